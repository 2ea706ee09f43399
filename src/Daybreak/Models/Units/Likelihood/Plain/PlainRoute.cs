using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Plain;

/// <summary>One route's or spark's hazards on one history, for <see cref="PlainLikelihood"/>.</summary>
/// <remarks>
/// Here the product <c>level * pair</c> of docs/unit-model.md is regrouped as <c>strength * link</c>. A source's
/// <i>strength</i> on a day is <c>level * infectivity(k)</c>. A pair's <i>link</i> is
/// <c>kernel(k, l) * susceptibility(l)</c>.
/// </remarks>
internal sealed class PlainRoute(PlainHistory history, HazardTerm term, PlainPairs pairs, double[] values)
{
    /// <summary>The most exposure, in all, that the units too far to be visited can have escaped.</summary>
    private const double Negligible = 1e-4;

    /// <summary>The unit of a <see cref="Source"/> that is not one unit.</summary>
    private const int NoUnit = -1;

    private readonly Route route = term.Route;
    private readonly UnitPopulation units = history.Model.Units;
    private readonly double[] susceptibility = pairs.ByUnit(term.Route.Susceptibility, values);
    private readonly double[] pairColumns = new double[Route.FirstGroup + history.Model.Units.Groupings.Count];
    private readonly bool isProbabilityForm =
        history.Model.Form == HazardForm.Probability && term.Kind != HazardTermKind.Spark;

    /// <summary>Returns the route's part of the escaped exposure.</summary>
    /// <param name="partners">Those of a route on a network or within groups, and otherwise null.</param>
    /// <param name="pressures">By unit. The route's part of each infected unit's <c>P(l, e - 1)</c> is added.</param>
    public double Expose(Partners? partners, double[] pressures)
    {
        Source[] sources =
            term.Kind == HazardTermKind.Spark
                ? [SparkSource()]
                : [.. history.Infections.Select(SourceOf).Where(source => source.Total > 0)];
        if (partners is not null)
        {
            return ExposePartners(sources, partners, pressures);
        }

        if (!isProbabilityForm && !route.Kernel.Uses(Scope.Column))
        {
            return ExposeEveryoneAlike(sources, pressures);
        }

        foreach (var infection in history.Infections)
        {
            pressures[infection.Unit] += PressureOn(infection.Unit, sources);
        }

        return EscapedByDistance(sources);
    }

    private Source SparkSource()
    {
        var days = Enumerable.Range(history.FirstDay, history.Data.LastInfectionDay - history.FirstDay);
        return new Source(NoUnit, history.FirstDay, [.. days.Select(day => route.ByDay.Evaluate(values, [day]))]);
    }

    private Source SourceOf(Infection infection)
    {
        var record = history.Data[infection.Unit].Record;
        int first = Math.Max(infection.Onset, history.FirstDay);
        int lastActive = route.Contacts is null ? record.Removed : record.EndOfContacts;
        int end = Math.Min(lastActive, history.Data.LastInfectionDay);
        double infectivity = route.Infectivity.Evaluate(values, units.CovariatesOf(infection.Unit));
        var strengths = new double[Math.Max(0, end - first)];
        for (int day = first; day < end; day++)
        {
            double level = route.ByDay.Evaluate(values, [day]) * route.ByAge.Evaluate(values, [day - infection.Onset]);
            double notified = day >= record.Notified ? route.Notified.Evaluate(values) : 1;
            strengths[day - first] = infectivity * level * notified;
        }

        return new Source(infection.Unit, first, strengths);
    }

    /// <summary>One day's hazard. A source that is not infectious has none, even if the kernel is infinite.</summary>
    private double Hazard(double strength, double link)
    {
        if (strength == 0)
        {
            return 0;
        }

        return isProbabilityForm ? -Apply.Compute(Op.Log1P, -strength * link, 0) : strength * link;
    }

    /// <summary>A source's hazard summed over the days from <paramref name="firstDay"/> and before the end.</summary>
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
        units.DescribePair(source, target, weight, pairColumns);
        return route.Kernel.Evaluate(values, pairColumns) * susceptibility[target];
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
                int from = Math.Max(contact.FirstDay, history.Model.EntryOf(contact.To));
                escaped += HazardOver(source, link, from, Math.Min(until, contact.LastDay + 1));
                if (history.Infected[contact.To] && contact.FirstDay <= until && until <= contact.LastDay)
                {
                    pressures[contact.To] += Hazard(source.On(until), link);
                }
            }
        }

        return escaped;
    }

    /// <summary>
    /// With one kernel for every pair, the sources of each day act as one. None of them is still exposed itself.
    /// </summary>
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

        var all = new Source(NoUnit, history.FirstDay, strengths);
        double kernel = route.Kernel.Evaluate(values);
        double escaped = 0;
        for (int unit = 0; unit < units.Count; unit++)
        {
            int until = history.EscapesUntil[unit];
            escaped += kernel * susceptibility[unit] * all.Between(history.Model.EntryOf(unit), until);
            if (history.Infected[unit])
            {
                pressures[unit] += kernel * susceptibility[unit] * all.On(until);
            }
        }

        return escaped;
    }

    /// <summary>The pressure on an infected unit on its last susceptible day.</summary>
    private double PressureOn(int target, Source[] sources)
    {
        int day = history.EscapesUntil[target];
        double pressure = 0;
        foreach (var source in sources)
        {
            if (source.On(day) > 0)
            {
                pressure += Hazard(source.On(day), Link(source.Unit, target));
            }
        }

        return pressure;
    }

    /// <summary>The escaped exposure, from each source to every unit that is near enough to matter.</summary>
    private double EscapedByDistance(Source[] sources)
    {
        var grid = pairs.Grid;
        double exposurePerKernel = sources.Sum(source => source.Total) * susceptibility.Sum();
        double radius = NegligibleBeyond(exposurePerKernel);
        double escaped = 0;
        double[] susceptibilityAt = Array.ConvertAll(grid.UnitAt, unit => susceptibility[unit]);
        double[] kernel = new double[PlainPairs.Chunk];
        var daysAt = Array.ConvertAll(grid.UnitAt, unit => (history.Model.EntryOf(unit), history.EscapesUntil[unit]));
        double[][] columns = pairs.NewColumns();
        var formula = new ArrayFormula(values, columns);
        var ranges = new PlaceRange[grid.MaxRanges];
        foreach (var source in sources)
        {
            int rangeCount = grid.Near(source.Unit, radius, ranges);
            foreach (var range in ranges.AsSpan(0, rangeCount))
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
                        daysAt.AsSpan(start)
                    );
                }
            }
        }

        return escaped;
    }

    /// <summary>The exposure to one source that a run of units escaped, each on its own days.</summary>
    private double Escaped(
        Source source,
        ReadOnlySpan<double> kernel,
        ReadOnlySpan<double> susceptibilities,
        ReadOnlySpan<(int From, int Until)> days
    )
    {
        double throughout = 0;
        double others = 0;
        int endDay = isProbabilityForm ? int.MaxValue : source.EndDay;
        for (int i = 0; i < kernel.Length; i++)
        {
            var (from, until) = days[i];

            // In the rate form, the many units that escape on all of the source's days share its total strength.
            if (until >= endDay && from <= source.FirstDay)
            {
                throughout += kernel[i] * susceptibilities[i];
            }
            else if (Math.Min(until, source.EndDay) > Math.Max(from, source.FirstDay))
            {
                // This skips the source itself and the other stays at its site, where the kernel may be infinite.
                double link = kernel[i] * susceptibilities[i];
                others += isProbabilityForm
                    ? HazardOver(source, link, from, until)
                    : link * source.Between(from, until);
            }
        }

        return (throughout * source.Total) + others;
    }

    /// <summary>
    /// A distance beyond which the kernel, times the exposure that it could at most multiply, is proved negligible.
    /// </summary>
    private double NegligibleBeyond(double exposure)
    {
        var grid = pairs.Grid;
        var range = new KernelRange(route.Kernel, units, grid, 0);
        const double Shrink = 0.9;
        const double LeastShareOfExtent = 1e-6;
        bool IsNegligibleBeyond(double distance) =>
            range.Bounds(values, distance, grid.Extent).High * exposure < Negligible;

        double radius = grid.Extent;
        while (radius > LeastShareOfExtent * grid.Extent && IsNegligibleBeyond(Shrink * radius))
        {
            radius *= Shrink;
        }

        return radius;
    }

    /// <summary>A source's strength on each day from its first, and before its end.</summary>
    private sealed class Source
    {
        private readonly double[] strengths;
        private readonly double[] sumsBefore;

        public Source(int unit, int firstDay, double[] strengths)
        {
            Unit = unit;
            FirstDay = firstDay;
            EndDay = firstDay + strengths.Length;
            this.strengths = strengths;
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

        /// <summary>The sum over the days from one and before another.</summary>
        public double Between(int from, int until) => until > from ? Before(until) - Before(from) : 0;

        private double Before(int day) => sumsBefore[Math.Clamp(day, FirstDay, EndDay) - FirstDay];
    }
}
