using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The result of one evaluation: for each part of the hazard, the escaped exposure and a column that holds every
/// infected unit's case pressure <c>P(l, e - 1)</c>. The hazard terms add to these, and the log-likelihood follows
/// from them with no further pass over pairs.
/// </summary>
internal sealed unsafe class CasePressures<TV, T>(LikelihoodContext<TV, T> context, int parts) : LikelihoodParts(parts)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary><see cref="Total"/> and <see cref="LogChances"/> come before the parts' columns.</summary>
    private const int FirstPartColumn = 2;

    /// <summary>So many logs are summed in the engine's precision, and those sums in double precision.</summary>
    private const int LogsPerSum = 256;

    private readonly InfectedUnitColumns<T> infectedUnits = context.InfectedUnits;
    private Aligned<T> columns = new(0);
    private int stride;

    /// <summary>
    /// By slot, the whole case pressure, as of the last <see cref="Combine"/>. It is <see cref="Precision{T}.Certain"/>
    /// for a unit that needs no source, and past the last slot.
    /// </summary>
    public T* Total => columns;

    /// <summary>How many cases were sourceless, as of the last <see cref="Combine"/>.</summary>
    public int SourcelessCases { get; private set; }

    /// <summary>By slot, <c>log(1 - exp(-P(l, e - 1)))</c>.</summary>
    private T* LogChances => columns.Pointer + stride;

    /// <summary>By slot, one part's share of the case pressure, before its factor.</summary>
    public T* Part(int part) => columns.Pointer + ((FirstPartColumn + part) * stride);

    /// <summary>Starts an evaluation of the loaded history.</summary>
    [MethodImpl(Simd.Hot)]
    public void Clear()
    {
        stride = infectedUnits.Capacity + Simd.Block;
        columns = columns.AtLeast((FirstPartColumn + Factors.Length) * stride);
        for (int part = 0; part < Factors.Length; part++)
        {
            Exposure[part] = 0;
            Factors[part] = 1;
            VectorLoops<TV, T>.Clear(Part(part), 0, infectedUnits.Count);
        }

        // Given, imported and unweighed cases need no source. They are marked in part 0, which is never rescaled.
        var model = context.Model.Structure.Model;
        if (model.Start is not null)
        {
            foreach (var slot in new SlotRange(0, model.HasImports ? infectedUnits.Count : infectedUnits.KnownCount))
            {
                bool cameInfected = infectedUnits[slot].Day <= model.EntryOf(infectedUnits[slot].Unit);
                Part(0)[slot.Index] = cameInfected ? Precision<T>.Certain : T.Zero;
            }
        }

        foreach (int unit in context.Target.Unweighed)
        {
            Part(0)[infectedUnits.SlotOf(unit).Index] = Precision<T>.Certain;
        }
    }

    /// <summary>Sums the parts, each times its factor, and counts the sourceless cases.</summary>
    [MethodImpl(Simd.Hot)]
    public void Combine()
    {
        int count = infectedUnits.Count;
        VectorLoops<TV, T>.Affine(T.Zero, T.One, Part(0), Total, 0, count);
        for (int part = 1; part < Factors.Length; part++)
        {
            VectorLoops<TV, T>.AddScaled(Total, T.CreateTruncating(Factors[part]), Part(part), Total, 0, count);
        }

        new Span<T>(Total + count, Simd.Block).Fill(Precision<T>.Certain);
        SourcelessCases = CountSourceless();
    }

    [MethodImpl(Simd.Hot)]
    public override double LogLikelihood()
    {
        double escaped = 0;
        for (int part = 0; part < Factors.Length; part++)
        {
            escaped += Factors[part] * Math.Max(0, Exposure[part]);
        }

        Combine();
        if (!VectorLoops<TV, T>.AreRates(Total, infectedUnits.Count) || !double.IsFinite(escaped))
        {
            return double.NegativeInfinity;
        }

        return InfectionTerm() - escaped - context.SourcelessCost(SourcelessCases);
    }

    /// <summary>For an evaluation of these days alone, in which the other days' cases have no pressure.</summary>
    [MethodImpl(Simd.Hot)]
    public DaysLikelihood Of(ExposureDays days)
    {
        double sum = 0;
        foreach (double escaped in Exposure)
        {
            sum -= Math.Max(0, escaped);
        }

        int sourceless = 0;
        foreach (var slot in infectedUnits.Slots)
        {
            int day = infectedUnits[slot].Day;
            double power = day == context.LastInfectionDay ? context.Target.LastDayPower : 1;
            if (day <= days.First || day > days.End || power == 0)
            {
                continue;
            }

            T pressure = T.Zero;
            for (int part = 0; part < Factors.Length; part++)
            {
                pressure += Part(part)[slot.Index];
            }

            if (!T.IsFinite(pressure))
            {
                return DaysLikelihood.Impossible;
            }

            bool hasSource = pressure >= Precision<T>.Tiny;
            sum += hasSource ? power * LogSpace.LogChance(double.CreateTruncating(pressure)) : 0;
            sourceless += hasSource ? 0 : 1;
        }

        return double.IsFinite(sum) ? new(sum, sourceless) : DaysLikelihood.Impossible;
    }

    [MethodImpl(Simd.Inline)]
    private int CountSourceless()
    {
        // While the last day's power is 0, its infections have no factor, and so need no source.
        bool lastDayCounts = context.Target.LastDayPower > 0;
        int count = infectedUnits.Count;
        int sourceless = 0;
        int index = VectorLoops<TV, T>.FindBelow(Total, Precision<T>.Tiny, 0, count);
        while (index < count)
        {
            if (lastDayCounts || infectedUnits[new Slot(index)].Day < context.LastInfectionDay)
            {
                sourceless++;
            }

            index = VectorLoops<TV, T>.FindBelow(Total, Precision<T>.Tiny, index + 1, count);
        }

        return sourceless;
    }

    /// <summary>The sum of <c>v(e) × log(1 - exp(-P(l, e - 1)))</c> over the cases that have a source.</summary>
    [MethodImpl(Simd.Inline)]
    private double InfectionTerm()
    {
        int count = infectedUnits.Count;
        HazardLoops<TV, T>.LogChances(Total, LogChances, count);
        double sum = 0;
        for (int from = 0; from < count; from += LogsPerSum)
        {
            int to = Math.Min(count, from + LogsPerSum);
            sum += double.CreateTruncating(VectorLoops<TV, T>.Sum(LogChances, from, to));
        }

        double lastDayPower = context.Target.LastDayPower;
        if (lastDayPower == 1)
        {
            return sum;
        }

        foreach (var slot in infectedUnits.Slots)
        {
            if (infectedUnits[slot].Day == context.LastInfectionDay)
            {
                sum -= (1 - lastDayPower) * double.CreateTruncating(LogChances[slot.Index]);
            }
        }

        return sum;
    }
}
