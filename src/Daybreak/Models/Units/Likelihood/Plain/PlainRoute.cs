using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Plain;

/// <summary>One route's or spark's hazards on one history, for <see cref="PlainLikelihood"/>.</summary>
internal sealed class PlainRoute(PlainHistory history, HazardTerm term, PlainPairs pairs, double[] values)
{
    /// <summary>The most exposure, in all, that the units too far to be visited can have escaped.</summary>
    private const double Negligible = 1e-4;

    private readonly Route route = term.Route;
    private readonly UnitPopulation units = history.Model.Units;
    private readonly double[] susceptibility = pairs.ByUnit(term.Route.Susceptibility, values);
    private readonly double[] pair = new double[Route.FirstGroup + history.Model.Units.Groupings.Count];
    private readonly bool isChance = history.Model.Form == HazardForm.Probability && term.Kind != HazardTermKind.Spark;

    /// <summary>Adds, by unit, the pressure that infected it. Returns the exposure that was escaped.</summary>
    public double Expose(Partners? partners, double[] pressures)
    {
        Source[] sources =
            term.Kind == HazardTermKind.Spark
                ? [Outside()]
                : [.. history.Infections.Select(Inside).Where(source => source.Total > 0)];
        if (partners is not null)
        {
            return ExposePartners(sources, partners, pressures);
        }

        if (!isChance && !route.Kernel.Uses(Scope.Column))
        {
            return ExposeEveryoneAlike(sources, pressures);
        }

        foreach (var infection in history.Infections)
        {
            pressures[infection.Unit] += PressureOn(infection.Unit, sources);
        }

        return EscapedByDistance(sources);
    }

    private Source Outside()
    {
        var days = Enumerable.Range(history.FirstDay, history.Data.LastInfectionDay - history.FirstDay);
        return new Source(-1, history.FirstDay, [.. days.Select(day => route.ByDay.Evaluate(values, [day]))]);
    }

    private Source Inside(Infection infection)
    {
        var record = history.Data[infection.Unit].Record;
        int first = Math.Max(infection.Onset, history.FirstDay),
            end = Math.Min(record.Removed, history.Data.LastInfectionDay);
        double infectivity = route.Infectivity.Evaluate(values, units.CovariatesOf(infection.Unit));
        var strengths = new double[Math.Max(0, end - first)];
        for (int day = first; day < end; day++)
        {
            double level = route.ByDay.Evaluate(values, [day]) * route.ByAge.Evaluate(values, [day - infection.Onset]);
            strengths[day - first] =
                infectivity * level * (day >= record.Notified ? route.Notified.Evaluate(values) : 1);
        }

        return new Source(infection.Unit, first, strengths);
    }

    /// <summary>The hazard of <c>level × pair</c>. A day on which the source is not infectious has none, whatever the kernel.</summary>
    private double Hazard(double strength, double link) =>
        strength == 0 ? 0
        : isChance ? -Apply.Compute(Op.Log1P, -strength * link, 0)
        : strength * link;

    /// <summary>The hazard from a source summed over a range of days, where the link is kernel times susceptibility.</summary>
    private double HazardOver(Source source, double link, int firstDay, int endDay)
    {
        double sum = 0;
        for (int day = Math.Max(firstDay, source.FirstDay); day < Math.Min(endDay, source.EndDay); day++)
        {
            sum += Hazard(source.On(day), link);
        }

        return sum;
    }

    [MethodImpl(Simd.Hot)]
    private double Link(int source, int target, double weight = 1)
    {
        units.DescribePair(source, target, weight, pair);
        return route.Kernel.Evaluate(values, pair) * susceptibility[target];
    }

    private double ExposePartners(Source[] sources, Partners partners, double[] pressures)
    {
        var room = new Contact[partners.Most];
        double escaped = 0;
        foreach (var source in sources)
        {
            foreach (var contact in partners.Of(source.Unit, outgoing: true, room))
            {
                double link = Link(source.Unit, contact.To, contact.Weight);
                int until = history.EscapesUntil[contact.To];
                escaped += HazardOver(source, link, contact.FirstDay, Math.Min(until, contact.LastDay + 1));
                if (history.Infected[contact.To] && contact.FirstDay <= until && until <= contact.LastDay)
                {
                    pressures[contact.To] += Hazard(source.On(until), link);
                }
            }
        }

        return escaped;
    }

    /// <summary>With one kernel for every pair, the sources of each day act as one. None of them is still exposed itself.</summary>
    private double ExposeEveryoneAlike(Source[] sources, double[] pressures)
    {
        var strengths = new double[history.Data.LastInfectionDay - history.FirstDay];
        foreach (var source in sources)
        {
            for (int day = source.FirstDay; day < source.EndDay; day++)
            {
                strengths[day - history.FirstDay] += source.On(day);
            }
        }

        var all = new Source(-1, history.FirstDay, strengths);
        double kernel = route.Kernel.Evaluate(values),
            escaped = 0;
        for (int unit = 0; unit < units.Count; unit++)
        {
            int until = history.EscapesUntil[unit];
            escaped += kernel * susceptibility[unit] * all.Before(until);
            pressures[unit] += history.Infected[unit] ? kernel * susceptibility[unit] * all.On(until) : 0;
        }

        return escaped;
    }

    private double PressureOn(int target, Source[] sources)
    {
        int day = history.EscapesUntil[target];
        double pressure = 0;
        foreach (var source in sources)
        {
            pressure += source.On(day) > 0 ? Hazard(source.On(day), Link(source.Unit, target)) : 0;
        }

        return pressure;
    }

    private double EscapedByDistance(Source[] sources)
    {
        var grid = pairs.Grid;
        double radius = NegligibleBeyond(sources.Sum(source => source.Total) * susceptibility.Sum()),
            escaped = 0;
        double[] susceptibilityAt = Array.ConvertAll(grid.UnitAt, unit => susceptibility[unit]),
            kernel = new double[PlainPairs.Chunk];
        int[] untilAt = Array.ConvertAll(grid.UnitAt, unit => history.EscapesUntil[unit]);
        double[][] columns = pairs.NewColumns();
        var (formula, ranges) = (new ArrayFormula(values, columns), new PlaceRange[grid.MaxRanges]);
        foreach (var source in sources)
        {
            foreach (var range in ranges.AsSpan(0, grid.Near(source.Unit, radius, ranges)))
            {
                for (int start = range.Start; start < range.End; start += PlainPairs.Chunk)
                {
                    int count = Math.Min(PlainPairs.Chunk, range.End - start);
                    pairs.Describe(source.Unit, start, count, columns);
                    formula.Evaluate(route.Kernel, kernel.AsSpan(0, count));
                    escaped += Escaped(
                        source,
                        kernel.AsSpan(0, count),
                        susceptibilityAt.AsSpan(start),
                        untilAt.AsSpan(start)
                    );
                }
            }
        }

        return escaped;
    }

    private double Escaped(
        Source source,
        ReadOnlySpan<double> kernel,
        ReadOnlySpan<double> susceptibilities,
        ReadOnlySpan<int> until
    )
    {
        double throughout = 0,
            others = 0;
        int endDay = isChance ? int.MaxValue : source.EndDay;
        for (int i = 0; i < kernel.Length; i++)
        {
            // In the rate form, the many units that escape on all of the source's days share its total strength.
            if (until[i] >= endDay)
            {
                throughout += kernel[i] * susceptibilities[i];
            }
            else if (until[i] > source.FirstDay)
            {
                // This skips the source itself, whose kernel may be infinite.
                double link = kernel[i] * susceptibilities[i];
                others += isChance
                    ? HazardOver(source, link, source.FirstDay, until[i])
                    : link * source.Before(until[i]);
            }
        }

        return (throughout * source.Total) + others;
    }

    /// <summary>A distance beyond which the kernel, times the exposure that it could at most multiply, is proved negligible.</summary>
    private double NegligibleBeyond(double exposure)
    {
        var grid = pairs.Grid;
        var range = new KernelRange(route.Kernel, units, grid, 0);
        double radius = grid.Extent;
        while (
            radius > 1e-6 * grid.Extent && range.Bounds(values, 0.9 * radius, grid.Extent).High * exposure < Negligible
        )
        {
            radius *= 0.9;
        }

        return radius;
    }

    /// <summary>A source's level times its infectivity, on each day from its first.</summary>
    private sealed class Source
    {
        private readonly double[] strengths,
            sumsBefore;

        public Source(int unit, int firstDay, double[] strengths)
        {
            (Unit, FirstDay, EndDay, this.strengths) = (unit, firstDay, firstDay + strengths.Length, strengths);
            sumsBefore = new double[strengths.Length + 1];
            for (int i = 0; i < strengths.Length; i++)
            {
                sumsBefore[i + 1] = sumsBefore[i] + strengths[i];
            }
        }

        public int Unit { get; }

        public int FirstDay { get; }

        public int EndDay { get; }

        public double Total => sumsBefore[^1];

        public double On(int day) => day >= FirstDay && day < EndDay ? strengths[day - FirstDay] : 0;

        /// <summary>The sum over the days before this one.</summary>
        public double Before(int day) =>
            day >= EndDay ? Total
            : day > FirstDay ? sumsBefore[day - FirstDay]
            : 0;
    }
}
