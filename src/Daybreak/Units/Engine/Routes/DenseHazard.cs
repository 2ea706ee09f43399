using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Numerics;
using Daybreak.Units.Engine.Reach;

namespace Daybreak.Units.Engine.Routes;

/// <summary>
/// A channel that may link any two units. Pairs of infected units are summed in vector code. The rest of the population
/// enters only through each source's reach, from which the infected are then taken away.
/// </summary>
internal sealed unsafe class DenseHazard<TV, T> : SourceHazard<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly DenseReach<TV, T> reach;
    private readonly EscapingReach<TV, T> escapers;
    private Aligned<T> columns = new(0), levels = new(0);
    private double[] reachByDay = [], escapingByDay = [], powers = [];

    /// <summary>By slot: its infectivity, its susceptibility, and that times the multiplier on its day of exit.</summary>
    private T* infectivities, susceptibilities, exposures;

    /// <summary>By slot: the focal unit's links from it and to it, and the latter times <see cref="exposures"/>.</summary>
    private T* linksIn, linksOut, pairs;

    private T* scratch, ages, today, remaining;

    /// <summary>The columns of <see cref="levels"/> that have been filled. It has a row for each day, and is 0 past the last slot.</summary>
    private int filled;

    public DenseHazard(Frame<TV, T> frame, int index, ReachTable<TV, T>? table)
        : base(frame, index)
    {
        reach = new DenseReach<TV, T>(frame, index, Outgoing, Susceptibility, table);
        escapers = new EscapingReach<TV, T>(frame, reach);
    }

    /// <summary>Whether each source's reach costs a pass over its neighbours where a table could have served.</summary>
    public bool MissesTable => Channel.Kind == ChannelKind.Spatial && !reach.IsTabulated;

    private int Rows => Frame.Days + Loops<TV, T>.DayGroup;

    [MethodImpl(Simd.Hot)]
    public override bool Bind(ReadOnlySpan<double> values)
    {
        if (!base.Bind(values))
        {
            return false;
        }

        reach.Bind(values);
        Allocate();
        for (int slot = 0; slot < Slots.Count; slot++)
        {
            Describe(slot);
        }

        return true;
    }

    /// <summary>Goes back through the days, so that each source's level from that day on is one running sum.</summary>
    [MethodImpl(Simd.Hot)]
    public override double Evaluate(T* pressures)
    {
        int count = Slots.Count;
        double spared = 0;
        bool begun = false;
        Loops<TV, T>.Clear(remaining, 0, count);
        for (int day = Frame.Horizon - 1; day >= Frame.FirstDay; day--)
        {
            if (!(begun |= ByDay(day) > 0))
            {
                continue;
            }

            int from = Slots.ActiveFrom(day);
            Levels(day, today, from);
            Loops<TV, T>.AddScaled(remaining, T.CreateTruncating(powers[day - Frame.FirstDay] = PowerOn(day)), today, remaining, from, count);
            spared += reach.Uniform is null ? SumPairs(day, from, pressures) : SumUniform(day, from, pressures);
        }

        double gross = GrossExposure();
        double escaped = gross - spared;

        // A uniform reach is itself a difference: the population's total, less the source's own part.
        if (reach.Uniform is { } uniform && begun)
        {
            gross = uniform.Total(Frame.FirstDay) * double.CreateTruncating(Loops<TV, T>.Sum(remaining, 0, count));
        }

        return gross <= escapers.MostCancellation * escaped ? escaped : EscapedSourceBySource();
    }

    [MethodImpl(Simd.Hot)]
    public override void Prepare()
    {
        levels = levels.AtLeast(Rows * Slots.Capacity);
        filled = Simd.Pad(Slots.Count);
        for (int row = 0; row < Rows; row++)
        {
            T* output = levels.Pointer + (row * Slots.Capacity);
            int from = row < Frame.Days ? Slots.ActiveFrom(Frame.FirstDay + row) : filled;
            Loops<TV, T>.Clear(output, 0, from);
            Levels(Frame.FirstDay + row, output, from);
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
            Loops<TV, T>.Clear(LevelsOn(Frame.FirstDay + row), filled, filled + Simd.Block);
        }

        filled = Math.Max(filled, Simd.Pad(slot + 1));
        Describe(slot);
        var (first, end, notified) = Span(slot);
        for (int day = first; day < end; day++)
        {
            LevelsOn(day)[slot] = infectivities[slot] * T.CreateTruncating(Level(day, Slots[slot].Onset, notified));
        }
    }

    [MethodImpl(Simd.Hot)]
    public override void Survey(in Focus focus, bool asSource)
    {
        (asSource ? reach.Table : null)?.Expect(focus.Unit);
        Links(Incoming, focus.Unit, focus.Slot, linksIn, asSource ? 0 : Slots.ActiveFrom(focus.FirstDay), focus.EndSlot);
        if (asSource)
        {
            if (linksOut != linksIn)
            {
                Links(Outgoing, focus.Unit, focus.Slot, linksOut, 0, focus.EndSlot);
            }

            Loops<TV, T>.Multiply(linksOut, exposures, pairs, focus.FirstSlot, focus.EndSlot);
        }
    }

    [MethodImpl(Simd.Hot)]
    public override void AddPressure(in Focus focus, int firstDay, int days, T* pressures)
    {
        T own = Susceptibility[focus.Unit];
        for (int done = 0; done < days; done += Loops<TV, T>.DayGroup)
        {
            int day = firstDay + done;
            Loops<TV, T>.AddFourDots(linksIn, LevelsOn(day), Slots.Capacity, Slots.ActiveFrom(day), focus.EndSlot, own, pressures + done);
        }
    }

    public override double PressureWithout(int slot, int source)
    {
        int day = Slots[slot].Day - 1, from = Slots.ActiveFrom(day);
        Links(Incoming, Slots[slot].Unit, slot, scratch, from, Slots.Count);
        scratch[source] = T.Zero;
        return double.CreateTruncating(susceptibilities[slot] * Loops<TV, T>.Dot(scratch, LevelsOn(day), from, Slots.Count));
    }

    [MethodImpl(Simd.Hot)]
    public override void AddHazards(in Focus focus, int onset, T* hazards)
    {
        T infectivity = Infectivity[focus.Unit];
        T* strengths = Profile is null ? pairs : Aged(pairs, -Slots.Day(onset), T.One, Slots.Exit, focus.FirstSlot, focus.EndSlot);
        Loops<TV, T>.AddHazards(
            strengths, Slots.Exit, Slots.Day(Math.Max(onset, focus.FirstDay)), Slots.Day(focus.Notified), Slots.Day(focus.EndDay),
            infectivity * T.CreateTruncating(Before), infectivity * T.CreateTruncating(After), hazards, focus.FirstSlot, focus.EndSlot);
    }

    /// <summary>A source's neighbours are visited only if its reach says that it infects one.</summary>
    [MethodImpl(Simd.Hot)]
    public override void Spread(int day, double share, Rng rng, List<int> hits)
    {
        for (int slot = Slots.ActiveFrom(day); slot < Slots.Count; slot++)
        {
            double strength = share * Strength(slot, day), whole = 0;
            if (strength > 0)
            {
                reach.ByDay(Slots[slot].Unit, day, new Span<double>(ref whole));
                reach.Exact.Spread(Slots[slot].Unit, day, strength, whole, rng, hits);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    protected override void Escaping(in Focus focus, Span<double> escaping)
    {
        var gross = reachByDay.AsSpan(0, escaping.Length);
        Loops<TV, T>.Multiply(linksOut, susceptibilities, scratch, 0, focus.EndSlot);
        escapers.BySubtraction(focus, scratch, gross, escaping);
        if (KeepsItsDigits(focus, gross, escaping))
        {
            return;
        }

        int[] ends = Frame.EscapeEnds();
        bool tabulated = escapers.WithExactNearField(focus, ends, scratch, gross, escaping);
        if (!tabulated || !KeepsItsDigits(focus, gross, escaping))
        {
            reach.Exact.Escaping(focus.Unit, focus.FirstDay, ends, escaping);
        }
    }

    /// <summary>Whether each day's subtraction leaves an error that is small beside the result, or beside an exposure of 1.</summary>
    [MethodImpl(Simd.Inline)]
    private bool KeepsItsDigits(in Focus focus, ReadOnlySpan<double> gross, ReadOnlySpan<double> escaping)
    {
        double peak = double.CreateTruncating(Infectivity[focus.Unit]) * Math.Max(Before, After) * PeakProfile;
        double most = escapers.MostCancellation;
        for (int day = 0; day < gross.Length; day++)
        {
            if (!(gross[day] * peak * ByDay(focus.FirstDay + day) <= most || gross[day] <= most * escaping[day]))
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
        int[] ends = Frame.EscapeEnds();
        if (reach.IsTabulated)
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
        double far = 0, escaped = 0;
        for (int slot = 0; slot < Slots.Count; slot++)
        {
            if (T.IsZero(remaining[slot]))
            {
                continue;
            }

            var (first, end, _) = Span(slot);
            Span<double> gross = reachByDay.AsSpan(0, end - first), escaping = escapingByDay.AsSpan(0, end - first);
            if (useTable && TryExactNearField(slot, ends, gross, escaping))
            {
                far += ExposureFrom(slot, gross);
            }
            else
            {
                reach.Exact.Escaping(Slots[slot].Unit, first, ends, escaping);
            }

            escaped += ExposureFrom(slot, escaping);
        }

        return (far, escaped);
    }

    private bool TryExactNearField(int slot, int[] ends, Span<double> gross, Span<double> escaping)
    {
        var (first, end, _) = Span(slot);
        var focus = new Focus { Unit = Slots[slot].Unit, FirstDay = first, EndSlot = Slots.ExitsTo(end) };
        focus.FirstSlot = Math.Min(Slots.ExitsFrom(first), focus.EndSlot & -Simd.Block);
        Links(Outgoing, focus.Unit, slot, scratch, 0, focus.EndSlot);
        Loops<TV, T>.Multiply(scratch, susceptibilities, scratch, 0, focus.EndSlot);
        return escapers.WithExactNearField(focus, ends, scratch, gross, escaping);
    }

    /// <summary>A source's exposure of others, from its reach on each of its infectious days.</summary>
    [MethodImpl(Simd.Inline)]
    private double ExposureFrom(int slot, ReadOnlySpan<double> byDay)
    {
        var (first, end, notified) = Span(slot);
        double sum = 0;
        for (int day = first, onset = Slots[slot].Onset; day < end; day++)
        {
            sum += byDay[day - first] * powers[day - Frame.FirstDay] * Level(day, onset, notified);
        }

        return sum * double.CreateTruncating(infectivities[slot]);
    }

    [MethodImpl(Simd.Inline)]
    private T* LevelsOn(int day) => levels.Pointer + ((day - Frame.FirstDay) * Slots.Capacity);

    [MethodImpl(Simd.Inline)]
    private void Describe(int slot)
    {
        infectivities[slot] = Infectivity[Slots[slot].Unit];
        susceptibilities[slot] = Susceptibility[Slots[slot].Unit];
        exposures[slot] = susceptibilities[slot] * T.CreateTruncating(ByDay(Slots[slot].Day - 1));
    }

    private void Allocate()
    {
        int stride = Slots.Capacity + Simd.Block;
        columns = columns.AtLeast(10 * stride);
        if (reachByDay.Length < Rows)
        {
            (reachByDay, escapingByDay, powers) = (new double[2 * Rows], new double[2 * Rows], new double[2 * Rows]);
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
        link.Run(Frame.Model.Units.Row(unit), Slots.Features + from, Slots.Capacity, output + from, to - from);
        Loops<TV, T>.Seal(output + to);
        if (slot >= 0)
        {
            output[slot] = T.Zero;
        }
    }

    /// <summary>Multiplies values by the profile at the ages <c>offset + sign * days</c>.</summary>
    private T* Aged(T* values, T offset, T sign, T* days, int from, int to)
    {
        Loops<TV, T>.Affine(offset, sign, days, ages, from, to);
        Profile!.Run(null, ages + from, 0, ages + from, to - from);
        Loops<TV, T>.Multiply(values, ages, ages, from, to);
        return ages;
    }

    private void Levels(int day, T* output, int from)
    {
        int to = Simd.Pad(Slots.Count);
        T* strengths = Profile is null ? infectivities : Aged(infectivities, Slots.Day(day), -T.One, Slots.Onset, from, to);
        Loops<TV, T>.Levels(Slots, strengths, Slots.Day(day), T.CreateTruncating(Before * ByDay(day)), T.CreateTruncating(After * ByDay(day)), output, from, to);
    }

    /// <summary>Adds the pressure on those infected on a day, and returns the exposure that they are spared from then on.</summary>
    [MethodImpl(Simd.Hot)]
    private double SumPairs(int day, int from, T* pressures)
    {
        double spared = 0;
        foreach (int entry in Frame.EventsOn(day))
        {
            int slot = entry < 0 ? ~entry : entry;
            Links(Incoming, Slots[slot].Unit, slot, scratch, from, Slots.Count);
            var (pressure, later) = Loops<TV, T>.Dots(scratch, today, remaining, from, Slots.Count);
            spared += Credit(entry, pressure, later, pressures);
        }

        return spared;
    }

    /// <summary><see cref="SumPairs"/> where every link is the same.</summary>
    [MethodImpl(Simd.Hot)]
    private double SumUniform(int day, int from, T* pressures)
    {
        T link = T.CreateTruncating(reach.Uniform!.Link), pressure = link * Loops<TV, T>.Sum(today, from, Slots.Count), later = Loops<TV, T>.Sum(remaining, from, Slots.Count);
        double spared = 0;
        foreach (int entry in Frame.EventsOn(day))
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
        if (!Frame.Culls.Any && reach.Table is { } table)
        {
            return table.Total(Slots.Infections, remaining);
        }

        double gross = 0;
        for (int slot = 0; slot < Slots.Count; slot++)
        {
            if (T.IsZero(remaining[slot]))
            {
                continue;
            }

            if (!Frame.Culls.Any)
            {
                reach.ByDay(Slots[slot].Unit, Frame.FirstDay, reachByDay.AsSpan(0, 1));
                gross += reachByDay[0] * double.CreateTruncating(remaining[slot]);
                continue;
            }

            var (first, end, _) = Span(slot);
            reach.ByDay(Slots[slot].Unit, first, reachByDay.AsSpan(0, end - first));
            gross += ExposureFrom(slot, reachByDay);
        }

        return gross;
    }
}
