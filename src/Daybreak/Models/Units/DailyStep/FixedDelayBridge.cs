using System.Diagnostics.CodeAnalysis;
using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>
/// The exact daily step where every case is notified a fixed time after infection. Today's news then reveals one past
/// day's infections, and says nothing of later ones. So those are dropped, and drawn afresh after the last moves.
/// </summary>
/// <remarks>
/// The revealed day's cases join every history at once, so that none of them ever counts as having escaped. Their
/// chances of infection then come in one at a time, while the power of the other units' escapes rises to 1. A step's
/// weight is F after it over F before it, with F as in <see cref="RevealedDayPressures"/>, and 1 before the first step.
/// <para>
/// Only units culled before they could be notified may still be occult infections of that day. They are summed out of
/// the weights, and drawn before each round of moves. <see cref="DailyBridge"/> would be right too, but it would have
/// to weed out each particle's own guess at the revealed day by resampling.
/// </para>
/// </remarks>
internal sealed class FixedDelayBridge : IBridge
{
    /// <summary>The most that <see cref="StartingPower"/> can be.</summary>
    private const double HighestStartingPower = 0.9;

    /// <summary>Keeps k / n × n from rounding down to k - 1.</summary>
    private const double RoundingMargin = 1e-9;

    private readonly DayContext context;
    private readonly int revealedDay;
    private readonly int latentDays;

    /// <summary>Today's data, for histories that end on the revealed day.</summary>
    private readonly ConditioningData data;

    /// <summary>The units notified today, in the random order in which they are weighed.</summary>
    private readonly int[] notified;

    /// <summary>The units that could be infected on the revealed day, but were culled before that would show.</summary>
    private readonly int[] culled;

    /// <summary>How many of the notified units have been weighed.</summary>
    private int weighedCases;

    /// <summary>The power that the revealed day's escapes have reached.</summary>
    private double escapePower;

    private bool hasBegun;

    private FixedDelayBridge(UnitEngines engines, DayNews news, Cloud cloud, int revealedDay, RandomKey key)
    {
        var model = engines.Model;
        int today = news.Today.LastInfectionDay;
        int cullLead = MarginalisedInfections.CullLead(model);
        this.revealedDay = revealedDay;
        latentDays = ((FixedPeriod)model.Latent).Days;
        data = new ConditioningData(model, revealedDay, news.Today.Known) { Today = today, CullLead = cullLead };

        var allData = new ConditioningData(model, today, news.Today.Known) { CullLead = cullLead };
        context = new DayContext(engines, allData, new TargetDensity(news.Yesterday), cloud);

        notified = [.. news.Notifications.Select(item => item.Unit)];
        key.Stream().Shuffle(notified);
        culled = [.. data.Known.Where(WasCulledBeforeNotification).Select(facts => facts.Record.Unit)];
        Retarget();
    }

    public bool Arrived => weighedCases == notified.Length && escapePower == 1;

    public bool EndsWithMoves => true;

    public bool DefersMixing => true;

    public IMoves Moves { get; private set; }

    /// <summary>Null where the day needs the general step.</summary>
    public static FixedDelayBridge? For(UnitEngines engines, DayNews news, Cloud cloud, RandomKey key)
    {
        if (news.Evidence.Length > 0)
        {
            return null;
        }

        int? revealedDay = MarginalisedInfections.RevealedDay(engines.Model, news.Today);
        return revealedDay is int day ? new FixedDelayBridge(engines, news, cloud, day, key) : null;
    }

    public void Advance(Cloud cloud, RandomKey key)
    {
        var pressures = MeasurePressures(cloud, key);
        var steps = Steps(fromPower: hasBegun ? escapePower : StartingPower(pressures));
        double[] logFactorsNow = Array.ConvertAll(pressures, one => hasBegun ? one.LogFactor(0, escapePower) : 0);
        double[] LogIncrements(int step)
        {
            var (cases, power) = steps[step];
            double LogIncrement(RevealedDayPressures one, double now) =>
                double.IsFinite(now) ? one.LogFactor(cases, power) - now : double.NegativeInfinity;
            return [.. pressures.Zip(logFactorsNow, LogIncrement)];
        }

        int lastStep = EssSchedule.Stop(cloud, steps.Length, endsDay: true, LogIncrements).LastStep;
        cloud.Reweight(LogIncrements(lastStep));
        weighedCases += steps[lastStep].Cases;
        escapePower = steps[lastStep].EscapePower;
        hasBegun = true;

        DrawCulledInfections(cloud, pressures, key.With("culled"));
        Retarget();
    }

    /// <summary>Draws the infections that were summed out: see <see cref="MarginalisedInfections"/>.</summary>
    public void Extend(Cloud cloud, RandomKey key) =>
        cloud.Map(0, 1, key, (particles, streams, worker, _) => Moves.Complete(particles[0], streams[0], worker));

    /// <summary>The power from which the first steps rise.</summary>
    /// <remarks>
    /// At the power 0 a culled unit may escape for free, which raises the weight by about its pressure. Starting at the
    /// culled units' share of all exposure cancels most of that.
    /// </remarks>
    private static double StartingPower(RevealedDayPressures[] pressures)
    {
        RevealedDayPressures[] valid = [.. pressures.Where(one => one.HasDensity)];
        double ofCulled = valid.Sum(one => one.LogFactor(cases: 0, escapePower: 0));
        double ofOthers = valid.Sum(one => one.Escaped);
        return ofCulled > 0 ? Math.Min(HighestStartingPower, ofCulled / (ofCulled + ofOthers)) : 0;
    }

    private bool WasCulledBeforeNotification(UnitFacts facts) =>
        facts.Record is { Culled: true, IsCase: false }
        && data.ExposedUntil(facts) >= revealedDay
        && facts.Record.Removed < data.Today;

    /// <summary>
    /// The points at which the bridge may stop next, in order. Each goes one fraction of the remaining way, both
    /// through the cases and in the power. The fractions are those of the ladder, and one for each case.
    /// </summary>
    private (int Cases, double EscapePower)[] Steps(double fromPower)
    {
        int casesLeft = notified.Length - weighedCases;
        (int, double) StepAt(double fraction)
        {
            int cases = (int)((fraction * casesLeft) + RoundingMargin);
            double power = fraction == 1 ? 1 : double.Lerp(fromPower, 1, fraction);
            return (cases, power);
        }

        var oneForEachCase = Enumerable.Range(1, casesLeft).Select(k => (double)k / casesLeft);
        return [.. EssSchedule.Ladder.Union(oneForEachCase).Order().Select(StepAt)];
    }

    /// <summary>
    /// The pressures of every particle of the whole cloud. It leaves each history ending on the revealed day, with that
    /// day's cases and no occult infection on it.
    /// </summary>
    private RevealedDayPressures[] MeasurePressures(Cloud cloud, RandomKey key)
    {
        var revealedDayOnly = new TargetDensity(data) { LastDayOnly = true };
        int width = 1 + culled.Length + (notified.Length - weighedCases);
        double[] table = cloud.Map(width, 1, key, (particles, _, worker, row) =>
        {
            var particle = (UnitParticle)particles[0];
            KeepEarlierInfections(particle);
            InfectOnRevealedDay(particle, notified);
            WritePressures(context.Editors[worker], particle, revealedDayOnly, row);
        });
        return [.. table.Chunk(width).Select(row => RevealedDayPressures.FromRow(row, culled.Length))];
    }

    /// <summary>Drops the infections from the revealed day on, and those that a cull lets the target sum out.</summary>
    private void KeepEarlierInfections(UnitParticle particle) =>
        particle.Keep(infection =>
            infection.Day < revealedDay && infection.Day <= data.ExposedUntil(data[infection.Unit])
        );

    /// <summary>Writes the row that <see cref="RevealedDayPressures.FromRow"/> reads.</summary>
    private void WritePressures(ParticleEditor editor, UnitParticle particle, TargetDensity target, Span<double> row)
    {
        var infectedEarlier = particle.Infections.ToArray().Select(infection => infection.Unit).ToHashSet();

        // With the culled units infected for a moment, the escaped exposure is that of all the others.
        int length = particle.Infections.Length;
        InfectOnRevealedDay(particle, culled.Where(unit => !infectedEarlier.Contains(unit)));
        bool hasDensity = editor.Open(particle, target);
        particle.Resize(length);

        double escaped = hasDensity ? EscapedExposure(editor) : double.NaN;
        if (!double.IsFinite(escaped))
        {
            row[0] = double.PositiveInfinity;
            return;
        }

        row[0] = escaped;
        editor.Prepare();
        var onCulled = row.Slice(1, culled.Length);
        for (int i = 0; i < onCulled.Length; i++)
        {
            onCulled[i] = infectedEarlier.Contains(culled[i]) ? 0 : editor.PressureOnInfected(culled[i]);
        }

        var onCases = row[(1 + culled.Length)..];
        for (int i = 0; i < onCases.Length; i++)
        {
            onCases[i] = editor.PressureOnInfected(notified[weighedCases + i]);
        }
    }

    private double EscapedExposure(ParticleEditor editor) =>
        Enumerable.Range(0, context.Structure.Scales.Parts).Sum(part => Math.Max(0, editor.Exposure(part)));

    /// <summary>Puts back what the weights summed out: which of the culled units were infected on that day.</summary>
    private void DrawCulledInfections(Cloud cloud, RevealedDayPressures[] pressures, RandomKey key)
    {
        if (culled.Length == 0)
        {
            return;
        }

        for (int local = 0; local < cloud.Local.Count; local++)
        {
            var particle = (UnitParticle)cloud.Local[local];
            int index = cloud.Offset + local;
            var rng = key.With(index).Stream();
            for (int i = 0; i < culled.Length; i++)
            {
                bool isInfected = pressures[index].DrawIsInfected(i, escapePower, rng);
                if (isInfected)
                {
                    particle.AddInfection(OnRevealedDay(culled[i]));
                }
            }
        }
    }

    private void InfectOnRevealedDay(UnitParticle particle, IEnumerable<int> units)
    {
        foreach (int unit in units)
        {
            particle.AddInfection(OnRevealedDay(unit));
        }
    }

    private Infection OnRevealedDay(int unit) => new(unit, revealedDay, revealedDay + latentDays);

    /// <summary>Makes the moves for the point that has been reached.</summary>
    [MemberNotNull(nameof(Moves))]
    private void Retarget()
    {
        var target = new TargetDensity(data) { LastEscapePower = escapePower, Unweighed = notified[weighedCases..] };
        Moves = new UnitMoves(context, target);
    }
}
