using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood.Hazards;
using Daybreak.Models.Units.Likelihood.KernelSums;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <inheritdoc/>
internal sealed unsafe class HistoryLikelihood<TV, T> : IHistoryLikelihood
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly ModelStructure structure;
    private readonly LikelihoodContext<TV, T> context;
    private readonly Hazard<TV, T>[] hazards;
    private readonly EditableHistory<TV, T> editable;
    private CasePressures<TV, T> current,
        trial;
    private int listedFrom;

    public HistoryLikelihood(
        CompiledModel<T> model,
        Culls<T> culls,
        Neighbourhood neighbourhood,
        IReadOnlyList<KernelSumTable<TV, T>?> tables
    )
    {
        structure = model.Structure;
        context = new LikelihoodContext<TV, T>(model, culls, neighbourhood);
        hazards =
        [
            .. structure.Terms.Select(
                Hazard<TV, T> (term, index) =>
                    term.Kind switch
                    {
                        HazardTermKind.Spark => new SparkHazard<TV, T>(context, index),
                        HazardTermKind.Network or HazardTermKind.Groups => new SparseHazard<TV, T>(context, index),
                        _ => new DenseHazard<TV, T>(context, index, tables[index]),
                    }
            ),
        ];
        Periods = new PeriodDensities(structure.Model, Precision<T>.PeriodTail);
        (current, trial) = (new(context, structure.Scales.Parts), new(context, structure.Scales.Parts));
        editable = new EditableHistory<TV, T>(context, hazards);
        Conditional = new UnitConditional<TV, T>(context, editable, this);
    }

    public PeriodDensities Periods { get; }

    public ReadOnlySpan<Infection> Infections => context.InfectedUnits.Infections;

    public LikelihoodParts Current => current;

    public bool MissesTable => Array.Exists(hazards, hazard => hazard is DenseHazard<TV, T> { MissesTable: true });

    public IUnitConditional Conditional { get; }

    public void Load(ReadOnlySpan<Infection> history, TargetDensity target, int room = 0)
    {
        context.Target = target;
        context.InfectedUnits.Load(history, target.Data, room);
        listedFrom = int.MaxValue;
    }

    public bool IsInfected(int unit) => SlotOf(unit) >= 0;

    public Infection? InfectionOf(int unit) => IsInfected(unit) ? Infections[SlotOf(unit)] : null;

    private int SlotOf(int unit) => context.InfectedUnits.SlotOf(unit);

    [MethodImpl(Simd.Hot)]
    public bool Bind(ReadOnlySpan<double> values)
    {
        if (!Periods.Bind(values, context.Target) || !structure.Limit.Holds(values))
        {
            return false;
        }

        int firstOnset = Math.Min(context.LastInfectionDay, Periods.FirstOnset(context.Data));
        foreach (var infection in Infections)
        {
            firstOnset = Math.Min(firstOnset, infection.Onset);
        }

        // Rows begin a day before any source, so that the first one is empty and can stand for all earlier days.
        context.FirstOnset = firstOnset;
        context.FirstDay = Math.Min(context.LastInfectionDay, structure.Model.Start ?? firstOnset - 1);
        foreach (var hazard in hazards)
        {
            if (!hazard.Bind(values))
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(Simd.Hot)]
    public LikelihoodParts? Evaluate(ReadOnlySpan<double> values)
    {
        if (!Bind(values))
        {
            return null;
        }

        if (listedFrom != context.FirstDay)
        {
            context.ListEvents();
            listedFrom = context.FirstDay;
        }

        trial.Clear();
        for (int termIndex = 0; termIndex < hazards.Length; termIndex++)
        {
            int part = structure.Scales.PartOf[termIndex];
            trial.Exposure[part] += hazards[termIndex].Evaluate(trial.Part(part));
        }

        return trial;
    }

    public void Accept() => (current, trial) = (trial, current);

    public void Prepare(ReadOnlySpan<double> values)
    {
        if (!Bind(values))
        {
            throw new DaybreakException(
                Fault.Inference,
                "A particle's parameters make some rate negative or too large to compute. Check the formulas against the range of the priors."
            );
        }

        current.Combine();
        editable.Begin(current.Total, current.SourcelessCases);
        listedFrom = int.MaxValue;
    }

    public void DrawInfections(int day, double share, Rng rng, List<int> infected)
    {
        infected.Clear();
        foreach (var hazard in day > context.FirstDay ? hazards : [])
        {
            hazard.DrawInfections(day - 1, share, rng, infected);
        }

        infected.Sort();
        int kept = 0;
        for (int i = 0; i < infected.Count; i++)
        {
            if (SlotOf(infected[i]) < 0 && (kept == 0 || infected[kept - 1] != infected[i]))
            {
                infected[kept++] = infected[i];
            }
        }

        infected.RemoveRange(kept, infected.Count - kept);
    }

    public double PressureOn(int unit) =>
        editable.Pressures[SlotOf(unit)] < Precision<T>.Tiny
            ? 0
            : double.CreateTruncating(editable.Pressures[SlotOf(unit)]);
}
