using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood.Hazards;
using Daybreak.Models.Units.Likelihood.KernelSums;
using Daybreak.Numerics;
using Phase = Daybreak.Models.Units.Likelihood.CallOrder.Phase;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// <see cref="IHistoryLikelihood"/> in one precision <typeparamref name="T"/>, on vectors <typeparamref name="TV"/>.
/// The sums themselves are made by one <see cref="Hazard{TV, T}"/> for each hazard term, and added up here.
/// </summary>
internal sealed unsafe class HistoryLikelihood<TV, T> : IHistoryLikelihood
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly ModelStructure structure;
    private readonly LikelihoodContext<TV, T> context;

    /// <summary>The terms that were last bound: those that act on any day that counts.</summary>
    private readonly TermSelection<Hazard<TV, T>> bound;

    private readonly EditableHistory<TV, T> editable;
    private readonly CallOrder order = new();

    // The accepted evaluation and the latest one. Accepting swaps them, so nothing is copied.
    private CasePressures<TV, T> current;
    private CasePressures<TV, T> trial;

    public HistoryLikelihood(
        CompiledModel<T> model,
        Culls<T> culls,
        Neighbourhood neighbourhood,
        IReadOnlyList<KernelSumTable<TV, T>?> tables
    )
    {
        structure = model.Structure;
        context = new LikelihoodContext<TV, T>(model, culls, neighbourhood);
        Dictionary<Expr, FocalLinks<T>> links = [];
        Hazard<TV, T>[] hazards = [.. tables.Select((table, termIndex) => NewHazard(termIndex, table, links))];
        bound = new(hazards, hazard => hazard.Term.Route);
        current = new CasePressures<TV, T>(context, structure.Scales.Parts);
        trial = new CasePressures<TV, T>(context, structure.Scales.Parts);
        editable = new EditableHistory<TV, T>(context, hazards);
        Periods = new PeriodDensities(structure.Model, structure.Classes, Precision<T>.PeriodTail);
        Conditional = new UnitConditional<TV, T>(context, editable, Periods, order);
    }

    public PeriodDensities Periods { get; }

    public ReadOnlySpan<Infection> Infections => context.InfectedUnits.Infections;

    public LikelihoodParts Current
    {
        get
        {
            CallOrder.Require(order.HasCurrent, nameof(Accept));
            return current;
        }
    }

    public bool MissesTable
    {
        get
        {
            bool misses = false;
            foreach (var hazard in bound.Terms)
            {
                misses |= hazard is DenseHazard<TV, T> { MissesTable: true };
            }

            return misses;
        }
    }

    public IUnitConditional Conditional { get; }

    public void Load(ReadOnlySpan<Infection> history, TargetDensity target, int room = 0)
    {
        context.Target = target;
        context.InfectedUnits.Load(history, target.Data, room);
        context.Events.Invalidate();
        order.Reached = Phase.Loaded;
        order.HasTrial = false;
        order.HasCurrent = false;
    }

    public bool IsInfected(int unit) => context.InfectedUnits.SlotOf(unit).Exists;

    public Infection? InfectionOf(int unit)
    {
        var slot = context.InfectedUnits.SlotOf(unit);
        return slot.Exists ? context.InfectedUnits[slot] : null;
    }

    [MethodImpl(Simd.Hot)]
    public bool Bind(ReadOnlySpan<double> values)
    {
        order.Require(Phase.Loaded);
        order.Reached = Phase.Loaded;
        order.HasTrial = false;

        bool hasPeriods = Periods.Bind(values, context.Target);
        if (!hasPeriods || !structure.Limit.Holds(values))
        {
            return false;
        }

        context.SetFirstDays(Periods.FirstOnset);
        bound.Select(
            Math.Max(context.FirstDay, context.Evaluated.First),
            Math.Min(Math.Max(context.LastInfectionDay, context.Data.Today), context.Evaluated.End)
        );
        foreach (var hazard in bound.Terms)
        {
            bool hasRates = hazard.Bind(values);
            if (!hasRates)
            {
                return false;
            }
        }

        order.Reached = Phase.Bound;
        return true;
    }

    [MethodImpl(Simd.Hot)]
    public LikelihoodParts? Evaluate(ReadOnlySpan<double> values)
    {
        bool hasDensity = Bind(values);
        if (!hasDensity)
        {
            return null;
        }

        context.Events.List(context.FirstDay);
        trial.Clear();
        foreach (var hazard in bound.Terms)
        {
            int part = structure.Scales.PartOf[hazard.Index];
            double escaped = hazard.Evaluate(trial.Part(part));
            trial.Exposure[part] += escaped;
        }

        order.HasTrial = true;
        return trial;
    }

    public DaysLikelihood Evaluate(ReadOnlySpan<double> values, ExposureDays days)
    {
        context.Evaluated = days;
        bool hasDensity = Evaluate(values) is not null;
        context.Evaluated = ExposureDays.All;
        order.Reached = Phase.Loaded;
        order.HasTrial = false;
        return hasDensity ? trial.Of(days) : DaysLikelihood.Impossible;
    }

    public void Accept()
    {
        CallOrder.Require(order.HasTrial, nameof(Evaluate));
        (current, trial) = (trial, current);
        order.HasTrial = false;
        order.HasCurrent = true;
    }

    public void Prepare(ReadOnlySpan<double> values)
    {
        CallOrder.Require(order.HasCurrent, nameof(Accept));

        // The hazard terms may still hold a proposal that was refused, or an old value of a scale parameter.
        bool hasDensity = Bind(values);
        if (!hasDensity)
        {
            throw new DaybreakException(
                Fault.Inference,
                "A particle's parameters make some rate negative or too large to compute. "
                    + "Check the formulas against the range of the priors."
            );
        }

        current.Combine();
        editable.Begin(current.Total, current.SourcelessCases);
        context.Events.Invalidate();
        order.Reached = Phase.Prepared;
    }

    public void DrawInfections(int day, double share, Rng rng, List<int> infected)
    {
        order.Require(Phase.Bound);
        infected.Clear();
        int dayOfExposure = day - 1;
        if (dayOfExposure < context.FirstDay)
        {
            return;
        }

        // Hazards add, so each term can draw its own hits. A unit is infected if any term hits it.
        foreach (var hazard in bound.Terms)
        {
            if (hazard.Term.Route.FirstDay <= dayOfExposure && dayOfExposure < hazard.Term.Route.EndDay)
            {
                hazard.DrawInfections(dayOfExposure, share, rng, infected);
            }
        }

        KeepEachUninfectedOnce(infected);
    }

    public double PressureOn(int unit)
    {
        order.Require(Phase.Prepared);
        var slot = context.InfectedUnits.SlotOf(unit);
        if (!slot.Exists)
        {
            throw new ArgumentException("The unit is not infected.", nameof(unit));
        }

        return editable.IsSourceless(slot) ? 0 : double.CreateTruncating(editable.Pressures[slot.Index]);
    }

    /// <param name="termIndex">In <see cref="ModelStructure.Terms"/>.</param>
    /// <param name="table">The term's kernel sums, if they are tabulated.</param>
    /// <param name="links">By link, the room of the terms made so far.</param>
    private Hazard<TV, T> NewHazard(int termIndex, KernelSumTable<TV, T>? table, Dictionary<Expr, FocalLinks<T>> links)
    {
        var term = structure.Terms[termIndex];
        switch (term.Kind)
        {
            case HazardTermKind.Spark:
                return new SparkHazard<TV, T>(context, termIndex);
            case HazardTermKind.Network or HazardTermKind.Groups:
                return new SparseHazard<TV, T>(context, termIndex);
            default:
                var link = context.Model.Link(term, outgoing: true);
                links.TryAdd(link, new FocalLinks<T>());
                return new DenseHazard<TV, T>(context, termIndex, table, links[link]);
        }
    }

    /// <summary>Sorts some units, and drops the repeats and those that are infected already.</summary>
    private void KeepEachUninfectedOnce(List<int> units)
    {
        units.Sort();
        int kept = 0;
        for (int i = 0; i < units.Count; i++)
        {
            bool isRepeat = kept > 0 && units[kept - 1] == units[i];
            if (!isRepeat && !IsInfected(units[i]))
            {
                units[kept] = units[i];
                kept++;
            }
        }

        units.RemoveRange(kept, units.Count - kept);
    }
}
