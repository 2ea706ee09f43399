using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood.KernelSums;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Hazards;

/// <summary>
/// A channel that may link any two units. Pairs of infected units are summed in vector code. The rest of the population
/// enters only through each source's reach, from which the infected are then taken away.
/// </summary>
internal sealed unsafe class DenseHazard<TV, T> : SourceHazard<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly KernelSum<TV, T> kernelSum;
    private readonly EscapedKernelSum<TV, T> escapers;
    private Aligned<T> columns = new(0),
        levels = new(0);
    private double[] sumByDay = [],
        escapingByDay = [],
        powers = [];

    /// <summary>By slot: its infectivity, its susceptibility, and that times the multiplier on its day of exit.</summary>
    private T* infectivities,
        susceptibilities,
        exposures;

    /// <summary>By slot: the focal unit's links from it and to it, and the latter times <see cref="exposures"/>.</summary>
    private T* linksIn,
        linksOut,
        pairs;

    private T* scratch,
        ages,
        today,
        remaining;

    /// <summary>The columns of <see cref="levels"/> that have been filled. It has a row for each day, and is 0 past the last slot.</summary>
    private int filled;

    public DenseHazard(LikelihoodContext<TV, T> context, int index, KernelSumTable<TV, T>? table)
        : base(context, index)
    {
        kernelSum = new KernelSum<TV, T>(context, index, Outgoing, Susceptibility, table);
        escapers = new EscapedKernelSum<TV, T>(context, kernelSum);
    }

    /// <summary>Whether each source's reach costs a pass over its neighbours where a table could have served.</summary>
    public bool MissesTable => Term.Kind == HazardTermKind.Spatial && !kernelSum.IsTabulated;

    private int Rows => Context.Days + VectorLoops<TV, T>.DayGroup;

    [MethodImpl(Simd.Hot)]
    public override bool Bind(ReadOnlySpan<double> values)
    {
        if (!base.Bind(values))
        {
            return false;
        }

        kernelSum.Bind(values);
        Allocate();
        for (int slot = 0; slot < InfectedUnits.Count; slot++)
        {
            Describe(slot);
        }

        return true;
    }

    /// <summary>Goes back through the days, so that each source's level from that day on is one running sum.</summary>
    [MethodImpl(Simd.Hot)]
    public override double Evaluate(T* pressures)
    {
        int count = InfectedUnits.Count;
        double spared = 0;
        bool begun = false;
        VectorLoops<TV, T>.Clear(remaining, 0, count);
        for (int day = Context.LastInfectionDay - 1; day >= Context.FirstDay; day--)
        {
            if (!(begun |= ByDay(day) > 0))
            {
                continue;
            }

            int from = InfectedUnits.ActiveFrom(day);
            Levels(day, today, from);
            VectorLoops<TV, T>.AddScaled(
                remaining,
                T.CreateTruncating(powers[day - Context.FirstDay] = EscapePower(day)),
                today,
                remaining,
                from,
                count
            );
            spared += kernelSum.Uniform is null ? SumPairs(day, from, pressures) : SumUniform(day, from, pressures);
        }

        double gross = GrossExposure();
        double escaped = gross - spared;

        // A uniform reach is itself a difference: the population's total, less the source's own part.
        if (kernelSum.Uniform is { } uniform && begun)
        {
            gross =
                uniform.Total(Context.FirstDay) * double.CreateTruncating(VectorLoops<TV, T>.Sum(remaining, 0, count));
        }

        return gross <= escapers.MostCancellation * escaped ? escaped : EscapedSourceBySource();
    }

    [MethodImpl(Simd.Hot)]
    public override void Prepare()
    {
        levels = levels.AtLeast(Rows * InfectedUnits.Capacity);
        filled = Simd.Pad(InfectedUnits.Count);
        for (int row = 0; row < Rows; row++)
        {
            T* output = levels.Pointer + (row * InfectedUnits.Capacity);
            int from = row < Context.Days ? InfectedUnits.ActiveFrom(Context.FirstDay + row) : filled;
            VectorLoops<TV, T>.Clear(output, 0, from);
            Levels(Context.FirstDay + row, output, from);
        }
    }

    [MethodImpl(Simd.Hot)]
    public override void Erase(int slot)
    {
        var (first, end, _) = Span(slot);
        for (int day = first; day < end; day++)
        {
            LevelsOn(day)[slot] = T.Zero;
        }
    }

    [MethodImpl(Simd.Hot)]
    public override void Write(int slot)
    {
        for (int row = 0; slot >= filled && row < Rows; row++)
        {
            VectorLoops<TV, T>.Clear(LevelsOn(Context.FirstDay + row), filled, filled + Simd.Block);
        }

        filled = Math.Max(filled, Simd.Pad(slot + 1));
        Describe(slot);
        var (first, end, notified) = Span(slot);
        for (int day = first; day < end; day++)
        {
            LevelsOn(day)[slot] =
                infectivities[slot] * T.CreateTruncating(Level(day, InfectedUnits[slot].Onset, notified));
        }
    }

    [MethodImpl(Simd.Hot)]
    public override void Survey(in FocalUnit focal, bool asSource)
    {
        (asSource ? kernelSum.Table : null)?.Expect(focal.Unit);
        Links(
            Incoming,
            focal.Unit,
            focal.Slot,
            linksIn,
            asSource ? 0 : InfectedUnits.ActiveFrom(focal.FirstDay),
            focal.EndSlot
        );
        if (asSource)
        {
            if (linksOut != linksIn)
            {
                Links(Outgoing, focal.Unit, focal.Slot, linksOut, 0, focal.EndSlot);
            }

            VectorLoops<TV, T>.Multiply(linksOut, exposures, pairs, focal.FirstSlot, focal.EndSlot);
        }
    }

    [MethodImpl(Simd.Hot)]
    public override void AddPressure(in FocalUnit focal, int firstDay, int days, T* pressures)
    {
        T own = Susceptibility[focal.Unit];
        for (int done = 0; done < days; done += VectorLoops<TV, T>.DayGroup)
        {
            int day = firstDay + done;
            VectorLoops<TV, T>.AddFourDots(
                linksIn,
                LevelsOn(day),
                InfectedUnits.Capacity,
                InfectedUnits.ActiveFrom(day),
                focal.EndSlot,
                own,
                pressures + done
            );
        }
    }

    public override double PressureWithout(int slot, int source)
    {
        int day = InfectedUnits[slot].Day - 1,
            from = InfectedUnits.ActiveFrom(day);
        Links(Incoming, InfectedUnits[slot].Unit, slot, scratch, from, InfectedUnits.Count);
        scratch[source] = T.Zero;
        return double.CreateTruncating(
            susceptibilities[slot] * VectorLoops<TV, T>.Dot(scratch, LevelsOn(day), from, InfectedUnits.Count)
        );
    }

    [MethodImpl(Simd.Hot)]
    public override void AddHazards(in FocalUnit focal, int onset, T* hazards)
    {
        T infectivity = Infectivity[focal.Unit];
        T* strengths = Profile is null
            ? pairs
            : Aged(
                pairs,
                -InfectedUnits.Relative(onset),
                T.One,
                InfectedUnits.LastSusceptibleDay,
                focal.FirstSlot,
                focal.EndSlot
            );
        VectorLoops<TV, T>.AddHazards(
            strengths,
            InfectedUnits.LastSusceptibleDay,
            InfectedUnits.Relative(Math.Max(onset, focal.FirstDay)),
            InfectedUnits.Relative(focal.Notified),
            InfectedUnits.Relative(focal.EndDay),
            infectivity * T.CreateTruncating(Before),
            infectivity * T.CreateTruncating(After),
            hazards,
            focal.FirstSlot,
            focal.EndSlot
        );
    }

    /// <summary>A source's neighbours are visited only if its reach says that it infects one.</summary>
    [MethodImpl(Simd.Hot)]
    public override void DrawInfections(int day, double share, Rng rng, List<int> hits)
    {
        for (int slot = InfectedUnits.ActiveFrom(day); slot < InfectedUnits.Count; slot++)
        {
            double strength = share * Strength(slot, day),
                whole = 0;
            if (strength > 0)
            {
                kernelSum.ByDay(InfectedUnits[slot].Unit, day, new Span<double>(ref whole));
                kernelSum.Direct.DrawInfections(InfectedUnits[slot].Unit, day, strength, whole, rng, hits);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    protected override void Escaping(in FocalUnit focal, Span<double> escaping)
    {
        var gross = sumByDay.AsSpan(0, escaping.Length);
        VectorLoops<TV, T>.Multiply(linksOut, susceptibilities, scratch, 0, focal.EndSlot);
        escapers.BySubtraction(focal, scratch, gross, escaping);
        if (KeepsItsDigits(focal, gross, escaping))
        {
            return;
        }

        int[] ends = Context.EscapeEnds();
        bool tabulated = escapers.WithExactNearField(focal, ends, scratch, gross, escaping);
        if (!tabulated || !KeepsItsDigits(focal, gross, escaping))
        {
            kernelSum.Direct.Escaping(focal.Unit, focal.FirstDay, ends, escaping);
        }
    }

    /// <summary>Whether each day's subtraction leaves an error that is small beside the result, or beside an exposure of 1.</summary>
    [MethodImpl(Simd.Inline)]
    private bool KeepsItsDigits(in FocalUnit focal, ReadOnlySpan<double> gross, ReadOnlySpan<double> escaping)
    {
        double peak = double.CreateTruncating(Infectivity[focal.Unit]) * Math.Max(Before, After) * PeakProfile;
        double most = escapers.MostCancellation;
        for (int day = 0; day < gross.Length; day++)
        {
            if (!(gross[day] * peak * ByDay(focal.FirstDay + day) <= most || gross[day] <= most * escaping[day]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// The escaped exposure where the infected make up nearly all of the reach, as under a steep kernel. Near neighbours
    /// are then summed only while they escape, and if that is not enough, so is everyone.
    /// </summary>
    private double EscapedSourceBySource()
    {
        int[] ends = Context.EscapeEnds();
        if (kernelSum.IsTabulated)
        {
            var (far, escaped) = SumOverSources(ends, useTable: true);
            if (far <= escapers.MostCancellation * escaped)
            {
                return escaped;
            }
        }

        return SumOverSources(ends, useTable: false).Escaped;
    }

    /// <summary>The exposure that came from the table, before any subtraction, and the exposure that was escaped.</summary>
    private (double Far, double Escaped) SumOverSources(int[] ends, bool useTable)
    {
        double far = 0,
            escaped = 0;
        for (int slot = 0; slot < InfectedUnits.Count; slot++)
        {
            if (T.IsZero(remaining[slot]))
            {
                continue;
            }

            var (first, end, _) = Span(slot);
            Span<double> gross = sumByDay.AsSpan(0, end - first),
                escaping = escapingByDay.AsSpan(0, end - first);
            if (useTable && TryExactNearField(slot, ends, gross, escaping))
            {
                far += ExposureFrom(slot, gross);
            }
            else
            {
                kernelSum.Direct.Escaping(InfectedUnits[slot].Unit, first, ends, escaping);
            }

            escaped += ExposureFrom(slot, escaping);
        }

        return (far, escaped);
    }

    private bool TryExactNearField(int slot, int[] ends, Span<double> gross, Span<double> escaping)
    {
        var (first, end, _) = Span(slot);
        var focal = new FocalUnit
        {
            Unit = InfectedUnits[slot].Unit,
            FirstDay = first,
            EndSlot = InfectedUnits.EndSlotInfectedBefore(end),
        };
        focal.FirstSlot = Math.Min(InfectedUnits.FirstSlotInfectedFrom(first), focal.EndSlot & -Simd.Block);
        Links(Outgoing, focal.Unit, slot, scratch, 0, focal.EndSlot);
        VectorLoops<TV, T>.Multiply(scratch, susceptibilities, scratch, 0, focal.EndSlot);
        return escapers.WithExactNearField(focal, ends, scratch, gross, escaping);
    }

    /// <summary>A source's exposure of others, from its reach on each of its infectious days.</summary>
    [MethodImpl(Simd.Inline)]
    private double ExposureFrom(int slot, ReadOnlySpan<double> byDay)
    {
        var (first, end, notified) = Span(slot);
        double sum = 0;
        for (int day = first, onset = InfectedUnits[slot].Onset; day < end; day++)
        {
            sum += byDay[day - first] * powers[day - Context.FirstDay] * Level(day, onset, notified);
        }

        return sum * double.CreateTruncating(infectivities[slot]);
    }

    [MethodImpl(Simd.Inline)]
    private T* LevelsOn(int day) => levels.Pointer + ((day - Context.FirstDay) * InfectedUnits.Capacity);

    [MethodImpl(Simd.Inline)]
    private void Describe(int slot)
    {
        infectivities[slot] = Infectivity[InfectedUnits[slot].Unit];
        susceptibilities[slot] = Susceptibility[InfectedUnits[slot].Unit];
        exposures[slot] = susceptibilities[slot] * T.CreateTruncating(ByDay(InfectedUnits[slot].Day - 1));
    }

    private void Allocate()
    {
        int stride = InfectedUnits.Capacity + Simd.Block;
        columns = columns.AtLeast(10 * stride);
        if (sumByDay.Length < Rows)
        {
            (sumByDay, escapingByDay, powers) = (new double[2 * Rows], new double[2 * Rows], new double[2 * Rows]);
        }

        infectivities = columns;
        susceptibilities = infectivities + stride;
        exposures = susceptibilities + stride;
        pairs = exposures + stride;
        scratch = pairs + stride;
        ages = scratch + stride;
        today = ages + stride;
        remaining = today + stride;
        linksIn = remaining + stride;
        linksOut = Incoming == Outgoing ? linksIn : linksIn + stride;
    }

    /// <summary>A unit's links with some slots: 0 with itself, and past the last.</summary>
    [MethodImpl(Simd.Inline)]
    private void Links(BoundFormula<T> link, int unit, int slot, T* output, int from, int to)
    {
        link.Run(
            Context.Model.Units.Row(unit),
            InfectedUnits.Traits + from,
            InfectedUnits.Capacity,
            output + from,
            to - from
        );
        VectorLoops<TV, T>.Seal(output + to);
        if (slot >= 0)
        {
            output[slot] = T.Zero;
        }
    }

    /// <summary>Multiplies values by the profile at the ages <c>offset + sign * days</c>.</summary>
    private T* Aged(T* values, T offset, T sign, T* days, int from, int to)
    {
        VectorLoops<TV, T>.Affine(offset, sign, days, ages, from, to);
        Profile!.Run(null, ages + from, 0, ages + from, to - from);
        VectorLoops<TV, T>.Multiply(values, ages, ages, from, to);
        return ages;
    }

    private void Levels(int day, T* output, int from)
    {
        int to = Simd.Pad(InfectedUnits.Count);
        T* strengths = Profile is null
            ? infectivities
            : Aged(infectivities, InfectedUnits.Relative(day), -T.One, InfectedUnits.Onset, from, to);
        VectorLoops<TV, T>.Levels(
            InfectedUnits,
            strengths,
            InfectedUnits.Relative(day),
            T.CreateTruncating(Before * ByDay(day)),
            T.CreateTruncating(After * ByDay(day)),
            output,
            from,
            to
        );
    }

    /// <summary>Adds the pressure on those infected on a day, and returns the exposure that they are spared from then on.</summary>
    [MethodImpl(Simd.Hot)]
    private double SumPairs(int day, int from, T* pressures)
    {
        double spared = 0;
        foreach (int entry in Context.EventsOn(day))
        {
            int slot = entry < 0 ? ~entry : entry;
            Links(Incoming, InfectedUnits[slot].Unit, slot, scratch, from, InfectedUnits.Count);
            var (pressure, later) = VectorLoops<TV, T>.Dots(scratch, today, remaining, from, InfectedUnits.Count);
            spared += Credit(entry, pressure, later, pressures);
        }

        return spared;
    }

    /// <summary><see cref="SumPairs"/> where every link is the same.</summary>
    [MethodImpl(Simd.Hot)]
    private double SumUniform(int day, int from, T* pressures)
    {
        T link = T.CreateTruncating(kernelSum.Uniform!.Link),
            pressure = link * VectorLoops<TV, T>.Sum(today, from, InfectedUnits.Count),
            later = VectorLoops<TV, T>.Sum(remaining, from, InfectedUnits.Count);
        double spared = 0;
        foreach (int entry in Context.EventsOn(day))
        {
            spared += Credit(entry, pressure, link * (later - remaining[entry < 0 ? ~entry : entry]), pressures);
        }

        return spared;
    }

    /// <summary>A cull ends a unit's sparing, since from then on the reach leaves it out.</summary>
    [MethodImpl(Simd.Inline)]
    private double Credit(int entry, T pressure, T later, T* pressures)
    {
        if (entry < 0)
        {
            return -double.CreateTruncating(susceptibilities[~entry] * later);
        }

        pressures[entry] += susceptibilities[entry] * pressure;
        return double.CreateTruncating(susceptibilities[entry] * later);
    }

    /// <summary>The exposure if nobody were ever infected by it. <see cref="remaining"/> holds each source's total level.</summary>
    [MethodImpl(Simd.Hot)]
    private double GrossExposure()
    {
        if (!Context.Culls.Any && kernelSum.Table is { } table)
        {
            return table.Total(InfectedUnits.Infections, remaining);
        }

        double gross = 0;
        for (int slot = 0; slot < InfectedUnits.Count; slot++)
        {
            if (T.IsZero(remaining[slot]))
            {
                continue;
            }

            if (!Context.Culls.Any)
            {
                kernelSum.ByDay(InfectedUnits[slot].Unit, Context.FirstDay, sumByDay.AsSpan(0, 1));
                gross += sumByDay[0] * double.CreateTruncating(remaining[slot]);
                continue;
            }

            var (first, end, _) = Span(slot);
            kernelSum.ByDay(InfectedUnits[slot].Unit, first, sumByDay.AsSpan(0, end - first));
            gross += ExposureFrom(slot, sumByDay);
        }

        return gross;
    }
}
