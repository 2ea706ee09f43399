using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>An <see cref="LikelihoodParts"/>, as the pressure on each slot on its day of exit.</summary>
internal sealed unsafe class CasePressures<TV, T>(LikelihoodContext<TV, T> context, int parts) : LikelihoodParts(parts)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private Aligned<T> columns = new(0);
    private int stride;

    /// <summary>The sum of the parts, as of the last <see cref="Combine"/>. It is certain for a given unit and past the last slot.</summary>
    public T* Total => columns;

    /// <summary>How many slots had no source, as of the last <see cref="Combine"/>.</summary>
    public int SourcelessCases { get; private set; }

    private T* Logs => columns.Pointer + stride;

    public T* Part(int part) => columns.Pointer + ((2 + part) * stride);

    /// <summary>Starts afresh, for the history in the slots.</summary>
    [MethodImpl(Simd.Hot)]
    public void Clear()
    {
        var infectedUnits = context.InfectedUnits;
        stride = infectedUnits.Capacity + Simd.Block;
        columns = columns.AtLeast((2 + Factors.Length) * stride);
        for (int part = 0; part < Factors.Length; part++)
        {
            (Exposure[part], Factors[part]) = (0, 1);
            VectorLoops<TV, T>.Clear(Part(part), 0, infectedUnits.Count);
        }

        for (int slot = 0; context.Model.Structure.Model.Start is int start && slot < infectedUnits.KnownCount; slot++)
        {
            Part(0)[slot] = infectedUnits[slot].Day <= start ? Precision<T>.Certain : T.Zero;
        }

        foreach (int unit in context.Target.Unweighed)
        {
            Part(0)[infectedUnits.SlotOf(unit)] = Precision<T>.Certain;
        }
    }

    /// <summary>Sums the parts, each times its factor. False if some pressure is negative or not a number.</summary>
    [MethodImpl(Simd.Hot)]
    public bool Combine()
    {
        int count = context.InfectedUnits.Count;
        VectorLoops<TV, T>.Affine(T.Zero, T.One, Part(0), Total, 0, count);
        for (int part = 1; part < Factors.Length; part++)
        {
            VectorLoops<TV, T>.AddScaled(Total, T.CreateTruncating(Factors[part]), Part(part), Total, 0, count);
        }

        new Span<T>(Total + count, Simd.Block).Fill(Precision<T>.Certain);
        SourcelessCases = 0;
        for (int slot = 0; (slot = VectorLoops<TV, T>.FindBelow(Total, Precision<T>.Tiny, slot, count)) < count; slot++)
        {
            // A day raised to the power 0 demands nothing.
            SourcelessCases +=
                context.Target.LastDayPower > 0 || context.InfectedUnits[slot].Day < context.LastInfectionDay ? 1 : 0;
        }

        return VectorLoops<TV, T>.AreRates(Total, count);
    }

    [MethodImpl(Simd.Hot)]
    public override double LogLikelihood()
    {
        double escaped = 0,
            infected = 0;
        for (int part = 0; part < Factors.Length; part++)
        {
            escaped += Factors[part] * Math.Max(0, Exposure[part]);
        }

        if (!Combine() || !double.IsFinite(escaped))
        {
            return double.NegativeInfinity;
        }

        const int Chunk = 256;
        int count = context.InfectedUnits.Count;
        VectorLoops<TV, T>.LogChances(Total, Logs, count);
        for (int start = 0; start < count; start += Chunk)
        {
            infected += double.CreateTruncating(VectorLoops<TV, T>.Sum(Logs, start, Math.Min(count, start + Chunk)));
        }

        for (int slot = 0; context.Target.LastDayPower != 1 && slot < count; slot++)
        {
            infected -=
                context.InfectedUnits[slot].Day == context.LastInfectionDay
                    ? (1 - context.Target.LastDayPower) * double.CreateTruncating(Logs[slot])
                    : 0;
        }

        int excess = SourcelessCases - context.AllowedSourceless;
        return infected - escaped - (excess > 0 ? excess * context.Target.SourcelessPenalty : 0);
    }
}
