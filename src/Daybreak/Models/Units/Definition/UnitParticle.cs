using Daybreak.Inference;

namespace Daybreak.Models.Units.Definition;

/// <summary>A unit's infection day and its first infectious day, which may lie in the future.</summary>
internal readonly record struct Infection(int Unit, int Day, int Onset);

/// <summary>
/// Parameters and a history: every infection so far, seen or not. Its size grows with cases, not with the population.
/// </summary>
internal sealed class UnitParticle(double[] position, ReadOnlySpan<Infection> infections) : Particle(position)
{
    private Infection[] store = infections.ToArray();
    private int count = infections.Length;

    /// <summary>In no particular order, but an order that is saved and restored.</summary>
    public Span<Infection> Infections => store.AsSpan(0, count);

    /// <summary>Reads what <see cref="LatentState"/> wrote.</summary>
    public static UnitParticle Restore(double[] position, ReadOnlySpan<byte> hidden)
    {
        using var reader = new BinaryReader(new MemoryStream(hidden.ToArray()));
        var infections = new Infection[reader.Read7BitEncodedInt()];
        int firstDay = reader.ReadInt32();
        for (int i = 0; i < infections.Length; i++)
        {
            int unit = reader.Read7BitEncodedInt();
            int day = firstDay + reader.Read7BitEncodedInt();
            int latentPeriod = reader.Read7BitEncodedInt();
            infections[i] = new Infection(unit, day, day + latentPeriod);
        }

        return new UnitParticle(position, infections);
    }

    /// <summary>Changes the number of infections, keeping the first ones.</summary>
    public void Resize(int length)
    {
        if (length > store.Length)
        {
            // Little room is kept spare, since a cloud has thousands of particles.
            int spare = 4 + (length / 8);
            Array.Resize(ref store, length + spare);
        }

        count = length;
    }

    /// <summary>Drops the other infections, and keeps the order.</summary>
    public void Keep(Func<Infection, bool> wanted)
    {
        int kept = 0;
        foreach (var infection in Infections)
        {
            if (wanted(infection))
            {
                store[kept] = infection;
                kept++;
            }
        }

        count = kept;
    }

    public override Particle Clone() => new UnitParticle([.. Position], Infections) { Step = Step };

    /// <summary>
    /// The number of infections; the earliest infection day as a little-endian 32-bit integer; then for each infection
    /// its unit, its day less the earliest, and its latent period. All but the earliest day are unsigned LEB128.
    /// </summary>
    public override byte[] LatentState()
    {
        int firstDay = count == 0 ? 0 : int.MaxValue;
        foreach (var infection in Infections)
        {
            firstDay = Math.Min(firstDay, infection.Day);
        }

        using var bytes = new MemoryStream(8 + (5 * count));
        using var writer = new BinaryWriter(bytes);
        writer.Write7BitEncodedInt(count);
        writer.Write(firstDay);
        foreach (var infection in Infections)
        {
            writer.Write7BitEncodedInt(infection.Unit);
            writer.Write7BitEncodedInt(infection.Day - firstDay);
            writer.Write7BitEncodedInt(infection.Onset - infection.Day);
        }

        return bytes.ToArray();
    }
}
