using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;

namespace Daybreak.Models.Units.Moves;

/// <summary>The density that particles are being moved on, and the means to compute it. One serves a whole day's step or fit.</summary>
internal sealed class DayContext
{
    /// <summary>Tables are fitted again once they fail this share of the draws, unless they did so when new.</summary>
    private const double StaleShare = 0.05;

    private readonly UnitEngines engines;
    private double missesWhenNew;

    /// <param name="engines">The model.</param>
    /// <param name="day">The data of the day being fitted.</param>
    /// <param name="present">The data that the draws have absorbed.</param>
    /// <param name="draws">The draws.</param>
    public DayContext(UnitEngines engines, ConditioningData day, TargetDensity present, Cloud draws)
    {
        this.engines = engines;
        AllData = day;
        Editors = engines.For(day, present, draws.EvenlySpaced(ParticleEditors.SampleSize), draws.Workers);
    }

    public ModelStructure Structure => engines.Structure;

    public UnitModel Model => engines.Model;

    /// <summary>All of the data of the day being fitted.</summary>
    public ConditioningData AllData { get; }

    public ParticleEditors Editors { get; private set; }

    /// <summary>The likelihood at the present knowledge, which must hold all of the day's news.</summary>
    public IAuditedLikelihood Audited(TargetDensity target) => new UnitAudit(engines, Editors, target);

    /// <summary>Fits the reach tables again if the draws have left them behind.</summary>
    public void RefitStaleTables(Cloud draws, TargetDensity target)
    {
        if (!Editors.HasTables)
        {
            return;
        }

        var sample = draws.EvenlySpaced(ParticleEditors.SampleSize);
        double Misses()
        {
            var misses = new bool[sample.Count];
            draws.Workers.For(sample.Count, (i, worker) =>
                misses[i] =
                    Editors[worker].OpenUnweighed((UnitParticle)sample[i], target)
                    && Editors[worker].Likelihood.MissesTable
            );
            return misses.Average(miss => miss ? 1 : 0);
        }

        if (Misses() is var share && share > StaleShare && (share > missesWhenNew + StaleShare || share > 0.5))
        {
            Editors = engines.For(AllData, target, sample, draws.Workers);
            missesWhenNew = Misses();
        }
    }
}
