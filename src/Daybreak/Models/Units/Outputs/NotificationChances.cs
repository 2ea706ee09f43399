using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Likelihood.Own;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// One thread's chances of notification on one day, under each unit's own periods, share and effort. See
/// <see cref="Detection"/> for <c>g</c> and <c>Q</c>.
/// </summary>
internal sealed class NotificationChances
{
    /// <summary>The chance of the longest periods, which <see cref="ByAgeOfInfection"/> leaves out.</summary>
    private const double NeglectedTail = 1e-6;

    private readonly UnitModel model;
    private readonly int day;
    private readonly UnitPeriods latent;
    private readonly UnitPeriods waits;
    private readonly Detection detection;

    /// <summary>That of a unit which is no index case.</summary>
    private readonly UnitRecord ordinary = UnitFacts.Blank.Record;

    public NotificationChances(UnitModel model, OwnClasses classes, int day)
    {
        this.model = model;
        this.day = day;
        latent = new(model.Latent, classes.Latent, NeglectedTail);
        waits = new(model.ToNotification ?? new FixedPeriod(1), classes.Wait, NeglectedTail);
        detection = new(model, classes, waits);
    }

    /// <summary>False if the values leave a period, a share or the effort undefined.</summary>
    public bool Bind(ReadOnlySpan<double> values) =>
        latent.Bind(values, 0, 0) && waits.Bind(values, 0, 0) && detection.Bind(values, day, day);

    /// <summary>
    /// For an infection that was not notified by the day before: <c>share Q(t) g(t + 1) / (1 - share + share Q(t))</c>.
    /// It is 1 for one that is overdue.
    /// </summary>
    public double Of(int unit, int onset)
    {
        double share = detection.ShareOf(unit, ordinary);
        double unnotified = 1 - share + (share * detection.Unnotified(unit, onset, day - 1));
        double notified = share * Math.Exp(detection.LogNotifiedOn(unit, onset, day));
        return unnotified > 0 ? Math.Min(1, notified / unnotified) : 1;
    }

    /// <summary>
    /// By days since a unit's infection, the chance that it becomes a case on just this day: the sum over latent
    /// periods of <c>Prob(L) share Q(t) g(t + 1)</c>. Where nothing is hidden, it does so at once.
    /// </summary>
    public double[] ByAgeOfInfection(int unit)
    {
        if (model.FullyObserved)
        {
            return [1];
        }

        var ofUnit = latent[unit];
        int longestLatent = ofUnit.Longest(TailDepth.Full);
        int longestWait = day - Math.Max(model.Start ?? int.MinValue, detection.FirstOnset(unit, day, TailDepth.Full));
        int oldest = Math.Min(longestWait + longestLatent, day - model.Start ?? int.MaxValue);
        double share = detection.ShareOf(unit, ordinary);
        var chances = new double[oldest + 1];
        for (int wait = 1; wait <= longestWait; wait++)
        {
            double ofWait = share * Math.Exp(detection.LogNotifiedOn(unit, day - wait, day));
            for (int days = ofUnit.Shortest; days <= Math.Min(longestLatent, oldest - wait); days++)
            {
                chances[wait + days] += ofWait * Math.Exp(ofUnit.LogMass(days));
            }
        }

        return chances;
    }
}
