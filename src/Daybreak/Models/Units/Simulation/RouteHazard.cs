using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// One thread's evaluation of one route at one set of parameter values, a pair of units at a time. For a source k and a
/// target l on day s,
/// <code>
/// pair   = infectivity(k) × susceptibility(l) × kernel(k, l)
/// level  = by_day(s) × by_age(s - i) × (notified, if s ≥ n)      on days i ≤ s &lt; z, and otherwise 0
/// hazard = level × pair, or in the probability form -log(1 - level × pair)
/// </code>
/// Whether the target is there on the day is for the caller to ask.
/// </summary>
/// <param name="setup">The model.</param>
/// <param name="index">The route's, in <see cref="SimulationSetup.Routes"/>.</param>
/// <param name="recent">Its dated contacts, if they are carried forward.</param>
/// <param name="sites">Set if its contacts to come are those between sites, and not the model's own.</param>
internal sealed unsafe class RouteHazard(
    SimulationSetup setup,
    int index,
    RecentContacts? recent = null,
    SiteNetwork? sites = null
)
{
    /// <summary>A network's contacts end with their source's stay, but for the movements out of it.</summary>
    private readonly int daysAfterLeaving =
        setup.Routes[index].Term.Kind == HazardTermKind.Network ? StayContacts.DaysAfterLeaving : 0;

    private readonly UnitPopulation units = setup.Model.Units;
    private readonly Route route = setup.Routes[index].Term.Route;
    private readonly BoundFormula<float> susceptibilityFormula = new(setup.Routes[index].Susceptibility);
    private readonly Aligned<float> susceptibility = new(setup.Model.Units.Count);

    /// <summary>By grouping and unit, its group, or a negative number for none.</summary>
    private readonly int[][] groups = [.. setup.Model.Units.Groupings.Select(grouping => grouping.Group)];

    /// <summary>By unit. Null unless the kernel is 0 between stays of one site.</summary>
    private readonly int[]? siteOf = CompiledRoute.SkipsOwnSite(setup.Routes[index].Term) ? setup.Grid.Sites : null;

    // Scratch space: the columns that the infectivity and the kernel read, and lists of contacts.
    private readonly double[] sourceColumns = new double[setup.Model.Units.Covariates.Count];
    private readonly double[] pairColumns = new double[Route.FirstGroup + setup.Model.Units.Groupings.Count];
    private readonly Contact[] partners = new Contact[setup.Routes[index].Partners?.Most ?? 0];
    private readonly List<Contact> targets = [];

    /// <summary>Where the present future joins the replay of recent contacts, from 0 to 1.</summary>
    private double replayPhase;

    private Timetable? timetable;

    public int Index { get; } = index;

    public CompiledRoute Compiled { get; } = setup.Routes[index];

    public bool IsSpark => Compiled.IsSpark;

    /// <summary>Whether level × pair is a probability rather than a hazard. A spark is always a hazard.</summary>
    public bool IsProbabilityForm { get; } = setup.Model.Form == HazardForm.Probability && !setup.Routes[index].IsSpark;

    /// <summary>The parameter values that were last bound.</summary>
    public double[] Values { get; private set; } = [];

    /// <summary>What notification multiplies a source's level by.</summary>
    public double NotifiedFactor { get; private set; }

    /// <summary>Every unit's susceptibility, by place.</summary>
    public Span<float> Susceptibilities => susceptibility.Span;

    /// <summary>Changes whenever <see cref="Susceptibilities"/> do.</summary>
    public int Version { get; private set; }

    public void Bind(double[] values)
    {
        Values = values;
        NotifiedFactor = route.Notified.Evaluate(values);
        bool susceptibilityChanged = susceptibilityFormula.Bind(values);
        if (susceptibilityChanged)
        {
            susceptibilityFormula.Run(null, setup.Columns.Columns, setup.Columns.Stride, susceptibility, units.Count);
            foreach (int unit in setup.Gone)
            {
                Susceptibilities[setup.Grid.PlaceOf[unit]] = 0;
            }

            Version++;
        }
    }

    /// <summary>
    /// Binds values that no likelihood has checked, such as a user's, and says whether the formulas are then finite and
    /// not negative.
    /// </summary>
    public bool Admits(double[] values)
    {
        static bool IsRate(double value) => value is >= 0 and < double.PositiveInfinity;

        Bind(values);
        return IsRate(NotifiedFactor)
            && Compiled.Range.IsNonNegative(values)
            && Enumerable.Range(0, units.Count).All(unit => IsRate(Susceptibility(unit)) && IsRate(Infectivity(unit)));
    }

    [MethodImpl(Simd.Inline)]
    public double Susceptibility(int unit) => susceptibility[setup.Grid.PlaceOf[unit]];

    /// <param name="unit">A unit, or -1 for the source of a spark, whose infectivity reads no covariate.</param>
    [MethodImpl(Simd.Hot)]
    public double Infectivity(int unit)
    {
        if (unit >= 0)
        {
            for (int i = 0; i < sourceColumns.Length; i++)
            {
                sourceColumns[i] = units.Covariates[i].Values[unit];
            }
        }

        return route.Infectivity.Evaluate(Values, sourceColumns);
    }

    [MethodImpl(Simd.Hot)]
    public double Kernel(int source, int target, double weight = 1)
    {
        if (route.Kernel is Constant constant)
        {
            return constant.Value;
        }

        if (siteOf is not null && siteOf[source] == siteOf[target])
        {
            return 0;
        }

        pairColumns[Route.Distance] = units.Distance(source, target);
        pairColumns[Route.Weight] = weight;
        for (int grouping = 0; grouping < groups.Length; grouping++)
        {
            int[] groupOf = groups[grouping];
            bool together = groupOf[source] >= 0 && groupOf[source] == groupOf[target];
            pairColumns[Route.FirstGroup + grouping] = together ? 1 : 0;
        }

        return route.Kernel.Evaluate(Values, pairColumns);
    }

    /// <summary>by_day(s) × by_age(s - i), for a source that is infectious on the day.</summary>
    [MethodImpl(Simd.Inline)]
    public double LevelIfUnnotified(in InfectionTimeline source, int day) =>
        Evaluate(route.ByDay, day) * Evaluate(route.ByAge, day - source.Onset);

    /// <summary>The first day on which a source can no longer infect along this route.</summary>
    [MethodImpl(Simd.Inline)]
    public int EndOf(in InfectionTimeline source) => source.Left ? source.Removed + daysAfterLeaving : source.Removed;

    [MethodImpl(Simd.Inline)]
    public double Level(in InfectionTimeline source, int day)
    {
        if (day < source.Onset || day >= EndOf(source))
        {
            return 0;
        }

        return LevelIfUnnotified(source, day) * (day >= source.Notified ? NotifiedFactor : 1);
    }

    /// <summary>The hazard of a given level × pair.</summary>
    [MethodImpl(Simd.Inline)]
    public double Hazard(double product)
    {
        if (!IsProbabilityForm)
        {
            return product;
        }

        return product >= 1 ? double.PositiveInfinity : -Apply.Compute(Op.Log1P, -product, 0);
    }

    /// <summary>Where the route links only some pairs, a unit's contacts. They are valid until the next call.</summary>
    public ReadOnlySpan<Contact> Partners(int unit, bool outgoing) => Compiled.Partners!.Of(unit, outgoing, partners);

    /// <summary>Takes the future whose contacts <see cref="Targets"/> gives.</summary>
    public void BeginFuture(RandomKey future, Timetable? stays)
    {
        replayPhase = recent is null ? 0 : future.With("contacts").Uniform();
        timetable = stays;
    }

    /// <summary>
    /// A source's <see cref="Partners"/>, and the contacts carried forward to the days from <paramref name="from"/> up
    /// to but not including <paramref name="end"/>. They are valid until the next call.
    /// </summary>
    public ReadOnlySpan<Contact> Targets(int source, int from, int end)
    {
        if (sites is not null)
        {
            return TargetsBySite(sites, source, from, end);
        }

        if (recent is null)
        {
            return Partners(source, outgoing: true);
        }

        targets.Clear();
        targets.AddRange(Partners(source, outgoing: true));
        recent.Add(source, replayPhase, from, end, targets);
        return CollectionsMarshal.AsSpan(targets);
    }

    private ReadOnlySpan<Contact> TargetsBySite(SiteNetwork network, int source, int from, int end)
    {
        targets.Clear();
        targets.AddRange(network.From(source, route.Name).Where(one => one.FirstDay < end && one.LastDay >= from));
        recent?.Add(network.SiteOf(source), replayPhase, from, end, targets);
        return targets.Count == 0 ? [] : CollectionsMarshal.AsSpan(network.BetweenStays(source, targets, timetable!));
    }

    /// <summary>A formula of a day or an age. Most are constant, and need no call.</summary>
    [MethodImpl(Simd.Inline)]
    private double Evaluate(Expr formula, int days) =>
        formula is Constant constant ? constant.Value : formula.Evaluate(Values, [days]);
}
