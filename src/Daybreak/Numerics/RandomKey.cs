namespace Daybreak.Numerics;

/// <summary>
/// The name of a random stream. Keys form a tree (seed, day, stage, particle), so what is drawn never depends on
/// which thread or process draws it.
/// </summary>
internal readonly record struct RandomKey(ulong Value)
{
    public static RandomKey FromSeed(long seed) => new(Mix((ulong)seed));

    /// <summary>A child of this key. The offset keeps an index from being mixed as the same seed is.</summary>
    public RandomKey With(long index)
    {
        const ulong IndexOffset = 0x632BE59BD9B4E019;
        return new(Mix(Value ^ Mix((ulong)index + IndexOffset)));
    }

    public RandomKey With(string purpose)
    {
        var key = this;
        foreach (char letter in purpose)
        {
            key = key.With(letter);
        }

        return key;
    }

    public Rng Stream() => new(this);

    /// <summary>One uniform draw in (0, 1) that belongs to this key, for common random numbers.</summary>
    public double Uniform() => Rng.ToUniform(Mix(Value));

    /// <summary>One step of SplitMix64 (Steele, Lea and Flood 2014).</summary>
    internal static ulong Mix(ulong z)
    {
        z += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
