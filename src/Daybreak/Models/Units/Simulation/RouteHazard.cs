using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Simulation;

/// <summary>One thread's view of one pathway at one set of parameter values: its hazards, a pair at a time.</summary>
/// <param name="setup">The model.</param>
/// <param name="index">The pathway's.</param>
/// <param name="recent">Its dated contacts, if they are carried forward.</param>
internal sealed unsafe class RouteHazard(SimulationSetup setup, int index, RecentContacts? recent = null)
{
    private readonly UnitPopulation units = setup.Model.Units;
    private readonly Route route = setup.Routes[index].Term.Route;
    private readonly BoundFormula<float> formula = new(setup.Routes[index].Susceptibility);
    private readonly Aligned<float> susceptibility = new(setup.Model.Units.Count);
    private readonly Contact[] partners = new Contact[setup.Routes[index].Partners?.Most ?? 0];
    private readonly double[] covariates = new double[setup.Model.Units.Covariates.Count],
        pair = new double[Route.FirstGroup + setup.Model.Units.Groupings.Count];
    private readonly int[][] groups = [.. setup.Model.Units.Groupings.Select(grouping => grouping.Group)];
    private readonly List<Contact> coming = [];
    private double phase;

    public int Index { get; } = index;

    public CompiledRoute Compiled { get; } = setup.Routes[index];

    public bool IsSpark => Compiled.Term.Kind == HazardTermKind.Spark;

    /// <summary>Whether <c>level * pair</c> is a probability rather than a hazard.</summary>
    public bool IsProbabilityForm { get; } =
        setup.Model.Form == HazardForm.Probability && setup.Routes[index].Term.Kind != HazardTermKind.Spark;

    public double[] Values { get; private set; } = [];

    /// <summary>What notification multiplies a source's level by.</summary>
    public double NotifiedFactor { get; private set; }

    /// <summary>Every unit's susceptibility, in the grid's order.</summary>
    public Span<float> Susceptibilities => susceptibility.Span;

    /// <summary>Changes whenever <see cref="Susceptibilities"/> do.</summary>
    public int Version { get; private set; }

    public void Bind(double[] values)
    {
        (Values, NotifiedFactor) = (values, route.Notified.Evaluate(values));
        if (formula.Bind(values))
        {
            formula.Run(null, setup.Columns.Columns, setup.Columns.Stride, susceptibility, units.Count);
            Version++;
        }
    }

    /// <summary>Binds values that no likelihood has vouched for, and says whether the formulas are then fit for hazards.</summary>
    public bool Admits(double[] values)
    {
        Bind(values);
        static bool IsRate(double value) => value is >= 0 and < double.PositiveInfinity;
        return IsRate(NotifiedFactor)
            && Compiled.Range.IsNonNegative(values)
            && Enumerable.Range(0, units.Count).All(unit => IsRate(Susceptibility(unit)) && IsRate(Infectivity(unit)));
    }

    [MethodImpl(Simd.Inline)]
    public double Susceptibility(int unit) => susceptibility[setup.Grid.PlaceOf[unit]];

    [MethodImpl(Simd.Hot)]
    public double Infectivity(int unit)
    {
        for (int i = 0; i < covariates.Length && unit >= 0; i++)
        {
            covariates[i] = units.Covariates[i].Values[unit];
        }

        return route.Infectivity.Evaluate(Values, covariates);
    }

    [MethodImpl(Simd.Hot)]
    public double Kernel(int source, int target, double weight = 1)
    {
        if (route.Kernel is Constant constant)
        {
            return constant.Value;
        }

        (pair[Route.Distance], pair[Route.Weight]) = (units.Distance(source, target), weight);
        for (int g = 0; g < groups.Length; g++)
        {
            pair[Route.FirstGroup + g] = groups[g][source] >= 0 && groups[g][source] == groups[g][target] ? 1 : 0;
        }

        return route.Kernel.Evaluate(Values, pair);
    }

    /// <summary>The level of a source that is infectious on the day, were it not notified.</summary>
    [MethodImpl(Simd.Inline)]
    public double LevelIfUnnotified(in InfectionTimeline source, int day) =>
        (route.ByDay is Constant byDay ? byDay.Value : route.ByDay.Evaluate(Values, [day]))
        * (route.ByAge is Constant byAge ? byAge.Value : route.ByAge.Evaluate(Values, [day - source.Onset]));

    [MethodImpl(Simd.Inline)]
    public double Level(in InfectionTimeline source, int day) =>
        source.InfectiousOn(day) ? LevelIfUnnotified(source, day) * (day >= source.Notified ? NotifiedFactor : 1) : 0;

    /// <summary>The hazard of a given <c>level * pair</c>.</summary>
    [MethodImpl(Simd.Inline)]
    public double Hazard(double product) =>
        !IsProbabilityForm ? product
        : product >= 1 ? double.PositiveInfinity
        : -Apply.Compute(Op.Log1P, -product, 0);

    /// <summary>Where the pathway links few pairs, a unit's contacts. They are valid until the next call.</summary>
    public ReadOnlySpan<Contact> Partners(int unit, bool outgoing) => Compiled.Partners!.Of(unit, outgoing, partners);

    /// <summary>Takes the future whose contacts <see cref="Targets"/> gives.</summary>
    public void BeginFuture(RandomKey future) => phase = recent is null ? 0 : future.With("contacts").Uniform();

    /// <summary>
    /// A source's <see cref="Partners"/>, and the contacts carried forward to the days from <paramref name="from"/> up
    /// to but not including <paramref name="end"/>. They are valid until the next call.
    /// </summary>
    public ReadOnlySpan<Contact> Targets(int source, int from, int end)
    {
        if (recent is null)
        {
            return Partners(source, outgoing: true);
        }

        coming.Clear();
        coming.AddRange(Partners(source, outgoing: true));
        recent.Add(source, phase, from, end, coming);
        return CollectionsMarshal.AsSpan(coming);
    }
}
