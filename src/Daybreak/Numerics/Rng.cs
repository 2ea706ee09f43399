using System.Numerics;
using System.Runtime.CompilerServices;

namespace Daybreak.Numerics;

/// <summary>
/// A xoshiro256++ stream (Blackman and Vigna 2021). It is a <see cref="Random"/> so that MathNet's distributions can
/// draw from it; the framework's own seeded generator is slow and cannot be restarted in place.
/// </summary>
internal sealed class Rng : Random
{
    private ulong a,
        b,
        c,
        d;

    public Rng(RandomKey key)
        : base(0) => Restart(key);

    /// <summary>Turns this object into another stream. Much cheaper than making a new one.</summary>
    public Rng Restart(RandomKey key)
    {
        a = RandomKey.Mix(key.Value);
        b = RandomKey.Mix(a);
        c = RandomKey.Mix(b);
        d = RandomKey.Mix(c);
        return this;
    }

    /// <summary>Uniform in (0, 1): never 0 or 1, so its logarithm is finite.</summary>
    public override double NextDouble() => ToUniform(NextBits());

    public override int Next(int maxValue) => (int)Math.BigMul(NextBits(), (ulong)maxValue, out _);

    public override int Next(int minValue, int maxValue) => minValue + Next(maxValue - minValue);

    public override int Next() => Next(int.MaxValue);

    public double Exponential() => -Math.Log(NextDouble());

    /// <summary>A standard normal draw, by the Box-Muller transform.</summary>
    public double Normal() => Math.Sqrt(2 * Exponential()) * double.CosPi(2 * NextDouble());

    /// <summary>The Metropolis-Hastings decision. A ratio that is not a number is a rejection.</summary>
    public bool Accepts(double logRatio)
    {
        if (logRatio >= 0)
        {
            return true;
        }

        double logUniform = -Exponential();
        return logUniform < logRatio;
    }

    /// <summary>The middle of one of 2^52 equal steps from 0 to 1, chosen by the top 52 bits.</summary>
    internal static double ToUniform(ulong bits) => ((bits >> 12) + 0.5) * (1.0 / (1UL << 52));

    protected override double Sample() => NextDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong NextBits()
    {
        ulong result = BitOperations.RotateLeft(a + d, 23) + a;
        ulong shifted = b << 17;
        c ^= a;
        d ^= b;
        b ^= c;
        a ^= d;
        c ^= shifted;
        d = BitOperations.RotateLeft(d, 45);
        return result;
    }
}
