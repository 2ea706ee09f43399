using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// What all of the targets of one day's step or fit share: the engines, all of the day's data, and the threads'
/// editors with their kernel-sum tables, which are costly to make.
/// </summary>
internal sealed class DayContext
{
    /// <summary>Tables are stale once they miss this share of the draws more than they did when new.</summary>
    private const double StaleShare = 0.05;

    /// <summary>Tables that miss this share of the draws are stale, however they did when new.</summary>
    private const double UselessShare = 0.5;

    private readonly UnitEngines engines;
    private double missesWhenNew;

    /// <param name="engines">The model.</param>
    /// <param name="day">The data of the day being fitted.</param>
    /// <param name="present">The density that the draws are from.</param>
    /// <param name="draws">The draws that the editors are to suit.</param>
    public DayContext(UnitEngines engines, ConditioningData day, TargetDensity present, Cloud draws)
    {
        this.engines = engines;
        AllData = day;
        Editors = engines.For(day, present, draws.EvenlySpaced(ParticleEditors.SampleSize), draws.Workers);
    }

    public ModelStructure Structure => engines.Structure;

    public UnitModel Model => engines.Model;

    /// <summary>All of the data of the day being fitted. A target on the way there holds only part of it.</summary>
    public ConditioningData AllData { get; }

    /// <summary><see cref="RefitStaleTables"/> may replace them, so do not keep them across a tuning.</summary>
    public ParticleEditors Editors { get; private set; }

    /// <summary>The editors' likelihood under a target, which must hold all of the day's news.</summary>
    public IAuditedLikelihood Audited(TargetDensity target) => new UnitAudit(engines, Editors, target);

    /// <summary>Fits the kernel-sum tables again if the draws from a target have moved away from them.</summary>
    public void RefitStaleTables(Cloud draws, TargetDensity target)
    {
        if (!Editors.HasTables)
        {
            return;
        }

        var sample = draws.EvenlySpaced(ParticleEditors.SampleSize);
        double misses = ShareMissed(sample, target, draws.Workers);
        if (misses > missesWhenNew + StaleShare || misses > UselessShare)
        {
            Editors = engines.For(AllData, target, sample, draws.Workers);
            missesWhenNew = ShareMissed(sample, target, draws.Workers);
        }
    }

    /// <summary>The share of some draws that the tables cannot serve, and that therefore need direct sums.</summary>
    private double ShareMissed(IReadOnlyList<Particle> sample, TargetDensity target, Workers workers)
    {
        var missed = new bool[sample.Count];
        workers.For(sample.Count, (i, worker) =>
        {
            var editor = Editors[worker];
            bool isValid = editor.OpenUnweighed((UnitParticle)sample[i], target);
            missed[i] = isValid && editor.MissesTable;
        });
        return missed.Average(miss => miss ? 1 : 0);
    }
}
