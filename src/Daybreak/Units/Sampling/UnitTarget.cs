using Daybreak.Inference;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>The density that particles are being moved on, and the means to compute it. One serves a whole day's step or fit.</summary>
internal sealed class UnitTarget
{
    /// <summary>Tables are fitted again once they fail this share of the draws, unless they did so when new.</summary>
    private const double StaleShare = 0.05;

    private readonly Engines engines;
    private double missesWhenNew;

    /// <param name="engines">The model.</param>
    /// <param name="day">The data of the day being fitted.</param>
    /// <param name="present">The data that the draws have absorbed.</param>
    /// <param name="draws">The draws.</param>
    public UnitTarget(Engines engines, Knowledge day, Knowledge present, Cloud draws)
    {
        (this.engines, Day, Knowledge) = (engines, day, present);
        Cursors = engines.For(day, present, draws.Spread(Cursors.SampleSize), draws.Workers);
    }

    public ModelLayout Layout => engines.Layout;

    public UnitModel Model => engines.Model;

    /// <summary>All of the data of the day being fitted.</summary>
    public Knowledge Day { get; }

    /// <summary>The part of it that the density holds at present.</summary>
    public Knowledge Knowledge { get; set; }

    public Cursors Cursors { get; private set; }

    /// <summary>The likelihood at the present knowledge, which must hold all of the day's news.</summary>
    public IAuditedLikelihood Audited => new UnitAudit(engines, Cursors, Knowledge);

    /// <summary>Fits the reach tables again if the draws have left them behind.</summary>
    public void Suit(Cloud draws)
    {
        if (!Cursors.HasTables)
        {
            return;
        }

        var sample = draws.Spread(Cursors.SampleSize);
        double Misses()
        {
            var misses = new bool[sample.Count];
            draws.Workers.For(sample.Count, (i, worker) => misses[i] = Cursors[worker].Glance((UnitParticle)sample[i], Knowledge) && Cursors[worker].Space.MissesTable);
            return misses.Average(miss => miss ? 1 : 0);
        }

        if (Misses() is var share && share > StaleShare && (share > missesWhenNew + StaleShare || share > 0.5))
        {
            Cursors = engines.For(Day, Knowledge, sample, draws.Workers);
            missesWhenNew = Misses();
        }
    }
}
