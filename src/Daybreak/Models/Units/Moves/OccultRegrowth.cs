using Daybreak.Inference;
using Daybreak.Inference.Proposals;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Likelihood.Own;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// A Metropolis-Hastings move that changes the rate of transmission, and simulates the occult infections of the last
/// few days afresh under the new rate.
/// </summary>
/// <remarks>
/// Early in an outbreak those infections may number anything from none to hundreds. The data says little about them,
/// yet they pin the rate, so moving each in turn crawls.
/// <para>
/// Let u(e) be the chance that a unit infected on day e is still not notified. The proposal takes a symmetric step in
/// the parameters, and then simulates each regrown day e with its pressure multiplied by u(e). Its density is
/// </para>
/// <code>
/// q = Π over regrown days e, and units l that escape on them and are not known cases   exp(-u(e) P(l, e - 1))
///   × Π over regrown infections                             (1 - exp(-u(e) P(l, e - 1))) × Prob(L = i - e)
/// </code>
/// With W = target / q, it is accepted with probability min(1, W(new) / W(old)). Nearly all of W cancels. In a model
/// that is not closed, <see cref="UnnoticedLatents"/> replaces Prob(L), and the step may be a <see cref="JointStep"/>.
/// <para>
/// Where transmission drifts, those infections pin the newest knots in the same way, however few they are beside the
/// known cases. So the step may instead be in the path, from a knot of the regrown days on.
/// </para>
/// </remarks>
internal sealed class OccultRegrowth
{
    /// <summary>A regrowth may stop short of the deepest only where it leaves out no day with u above this.</summary>
    private const double ShallowestShare = 0.8;

    /// <summary>No day with u as low as this is regrown.</summary>
    private const double DeepestShare = 0.3;

    /// <summary>
    /// Regrowing doubles a sweep's cost. The stages within a day need only rough mixing, which the plainer moves give
    /// more cheaply unless there are so many occult infections for each known case.
    /// </summary>
    private const double MidDayOccultPerCase = 4;

    /// <summary>Where u may never fall, at most so many days are regrown.</summary>
    private const int MostSilentDays = 16;

    /// <summary>The proposals in a sweep.</summary>
    private const int Attempts = 2;

    /// <summary>The length of the parameters' step, in standard deviations.</summary>
    private const double StepDeviations = 1.5;

    /// <summary>
    /// A history is overgrown with more occult infections than so many times the mean, plus the margin.
    /// </summary>
    private const int OvergrownMultiple = 40;

    private const int OvergrownMargin = 100;

    private readonly UnitModel model;
    private readonly ConditioningData data;
    private readonly ScaleParameters scales;

    /// <summary>If so all scales step together. Otherwise one of transmission's parameters steps, at random.</summary>
    private readonly bool hasScales;

    /// <summary>The coordinates that may step.</summary>
    private readonly int[] coordinates;

    private readonly double[] stepLengths;
    private readonly int mostOccult;

    /// <summary>
    /// For each number of days that may be regrown, the target with the share u of those days' escapes waived. That is
    /// the target divided by q's first product, but for the known cases. So its
    /// <see cref="TargetDensity.WaivedEscapes"/> is u by age: for the last infection day, and then each day before.
    /// </summary>
    private readonly TargetDensity[] depths;

    private OccultRegrowth(
        ModelStructure structure,
        TargetDensity target,
        double[][] positions,
        double[] unnotifiedByAge,
        double meanOccult
    )
    {
        model = structure.Model;
        data = target.Data;
        scales = structure.Scales;
        hasScales = scales.Parts > 1;
        mostOccult = (int)(OvergrownMultiple * meanOccult) + OvergrownMargin;

        var allCoordinates = Enumerable.Range(0, structure.Model.Parameters.NamedDimension);
        coordinates = hasScales ? scales.Coordinates : [.. allCoordinates.Except(scales.PeriodOnly)];

        // The known cases alone hold the log of a rate to within about 1 / √cases.
        double mostDeviation = hasScales
            ? 1 / Math.Sqrt(data.Cases.Length + data.Suspects.Length)
            : double.PositiveInfinity;
        var walk = new RandomWalk(positions, coordinates);
        stepLengths = [.. coordinates.Select((_, i) => StepDeviations * Math.Min(walk.Deviation(i), mostDeviation))];

        int mostDays = unnotifiedByAge.Length;
        depths =
        [
            .. Enumerable
                .Range(1, mostDays)
                .Where(days => days == mostDays || unnotifiedByAge[days] < ShallowestShare)
                .Select(days => target with { WaivedEscapes = unnotifiedByAge[..days] }),
        ];
    }

    /// <summary>The first infection day of the deepest regrowth.</summary>
    public int FirstDay => FirstRegrownDay(depths[^1]);

    private UnnoticedLatents? Latents { get; init; }

    private JointStep? Joint { get; init; }

    /// <summary>The drifts of transmission that have begun.</summary>
    private DriftKnots[] Drifts { get; init; } = [];

    /// <summary>Whether the named parameters step. Otherwise only the drifts do.</summary>
    private bool StepsRate { get; init; }

    /// <summary>
    /// Fits the move to some draws. Null where it has nothing to do, or the plainer moves are quicker.
    /// </summary>
    public static OccultRegrowth? For(
        ModelStructure structure,
        TargetDensity target,
        double[][] positions,
        ParticleEditor editor,
        double meanOccult,
        JointStep? joint = null
    )
    {
        // A finished posterior has the share 0, and a day's last stage has 0 or 1. A joint step pays at any stage.
        bool isMidDay = joint is null && target.NonNotificationShare is > 0 and < 1;
        var data = target.Data;
        int dimension = structure.Model.Parameters.Dimension;
        bool lastDaysAreSummedOut = data.Today > data.LastInfectionDay;
        bool knownCasesDominate =
            meanOccult < (isMidDay ? MidDayOccultPerCase : 1) * (data.Cases.Length + data.Suspects.Length);
        bool transmissionIsFixed = structure.Model.Parameters.NamedDimension == structure.Scales.PeriodOnly.Length;
        bool stepsRate = !knownCasesDominate && !transmissionIsFixed;
        var drifts = Array.FindAll(DriftKnots.Of(structure.Model), drift => drift.InTransmission);
        if (lastDaysAreSummedOut || !(stepsRate || (drifts.Length > 0 && !isMidDay)))
        {
            return null;
        }

        double Mean(int coordinate) => positions.Average(position => position[coordinate]);
        double[] meanPosition = [.. Enumerable.Range(0, dimension).Select(Mean)];
        if (!editor.BindPeriods(meanPosition, target))
        {
            return null;
        }

        double[] unnotifiedByAge = UnnotifiedByAge(structure.Model, editor.Periods, target);
        if (unnotifiedByAge.Length == 0)
        {
            return null;
        }

        int firstDay = data.LastInfectionDay + 1 - unnotifiedByAge.Length;
        return new OccultRegrowth(structure, target, positions, unnotifiedByAge, meanOccult)
        {
            Latents = structure.Model.IsClosed ? null : new UnnoticedLatents(editor.Periods, target, firstDay),
            Joint = joint,
            Drifts = drifts,
            StepsRate = stepsRate,
        };
    }

    /// <summary>
    /// Moves a particle in place, and returns how many joint steps it took. It opens the editor itself.
    /// </summary>
    public int Sweep(ParticleEditor editor, UnitParticle particle, Rng rng, MoveTally tally)
    {
        int depth = rng.Next(depths.Length);
        var waived = depths[depth];
        double logWeight = LogWeight(editor, particle, waived);
        if (!double.IsFinite(logWeight))
        {
            return 0;
        }

        var proposal = editor.Spare;
        int jointSteps = 0;
        for (int attempt = 0; attempt < (Joint is null ? Attempts : JointStep.Attempts); attempt++)
        {
            particle.Position.CopyTo(proposal.Position, 0);
            proposal.SetInfections(particle.Infections);
            bool stepsDrift = Drifts.Length > 0 && (!StepsRate || rng.Next(2) == 0);
            bool isJoint = !stepsDrift && Joint is not null && rng.NextDouble() < JointStep.Share;
            double logRatio =
                stepsDrift ? StepDrift(proposal.Position, FirstRegrownDay(waived), rng)
                : isJoint ? Joint!.Take(proposal.Position, rng)
                : StepRate(proposal.Position, rng);
            bool grew = double.IsFinite(logRatio) && Regrow(editor, proposal, waived, rng);
            double proposedLogWeight = grew ? LogWeight(editor, proposal, waived) : double.NaN;
            if (!double.IsFinite(proposedLogWeight))
            {
                tally.Count(Move.Regrow, accepted: false);
                continue;
            }

            bool accepted = rng.Accepts(logRatio + proposedLogWeight - logWeight);
            tally.Count(Move.Regrow, accepted);
            if (accepted)
            {
                logWeight = proposedLogWeight;
                proposal.Position.CopyTo(particle.Position, 0);
                particle.SetInfections(proposal.Infections);
                jointSteps += isJoint ? 1 : 0;
            }
        }

        return jointSteps;
    }

    /// <summary>
    /// u for each day that may be regrown, from the last. Any u is exact, so the first unit's serves all.
    /// </summary>
    private static double[] UnnotifiedByAge(UnitModel model, PeriodDensities periods, TargetDensity target)
    {
        var data = target.Data;
        int start = model.Start ?? -Observations.Never;

        // With no notifications, it is the days since the last test that the data says nothing of.
        int lastTest = data.Tested.SelectMany(facts => facts.Tests).Select(test => test.Day).Append(start).Max();
        int days = data.LastInfectionDay - (model.NeverNotifies ? lastTest : start);

        // The share that is never notified is in u at any age, so it does not count towards the depth.
        double share = periods.Detection.ShareOf(0, data[0].Record);
        double deepest = share == 0 ? 0 : 1 - share + (share * DeepestShare);
        return
        [
            .. Enumerable
                .Range(
                    0,
                    Math.Clamp(days, 0, share == 0 || periods.Detection.HasEffort ? MostSilentDays : Period.Longest)
                )
                .Select(age => ChanceUnnotified(periods, data.Today - age, target.NonNotificationShare))
                .TakeWhile(chance => chance > deepest),
        ];
    }

    /// <summary>u(e): Σ over k of Prob(L = k) × the chance that an onset on day e + k is not notified.</summary>
    private static double ChanceUnnotified(PeriodDensities periods, int day, double nonNotificationShare)
    {
        double chance = 0;
        for (int latent = 0; latent <= periods.Latent.Longest(TailDepth.Full); latent++)
        {
            double mass = Math.Exp(periods.Latent.LogMass(latent));
            chance += mass * periods.Awaiting(0, day + latent, nonNotificationShare);
        }

        return Math.Min(1, chance);
    }

    /// <summary>
    /// The log of the chance of a unit's test results with an infection, over their chance without. It is 0 where
    /// their accuracy is estimated, since the density then has the whole test term.
    /// </summary>
    private static double LogTestRatio(TestResults tests, UnitFacts facts, Infection infection) =>
        tests.IsEstimated ? 0 : tests.LogOf(facts, infection) - tests.LogUninfected(facts);

    /// <summary>Whether an infection stays whatever its day: a known case, or one that was imported.</summary>
    private bool IsKept(Infection infection) =>
        data[infection.Unit].Record.IsCase || infection.Day <= model.EntryOf(infection.Unit);

    /// <summary>Returns the log of the ratio of the step's densities, which is 0 since it is symmetric.</summary>
    private double StepRate(double[] position, Rng rng)
    {
        double step = rng.Normal();
        int chosen = rng.Next(coordinates.Length);
        scales.Relate(position, -1);
        for (int i = 0; i < coordinates.Length; i++)
        {
            if (hasScales || i == chosen)
            {
                position[coordinates[i]] += step * stepLengths[i];
            }
        }

        scales.Relate(position, 1);
        return 0;
    }

    /// <summary>Moves a path from a recent knot on, and returns log q(old | new) - log q(new | old).</summary>
    private double StepDrift(double[] position, int firstRegrownDay, Rng rng)
    {
        var drift = Drifts[rng.Next(Drifts.Length)];
        int oldest = Math.Max(0, drift.KnotOn(firstRegrownDay - 1));
        int newest = Math.Max(oldest, drift.KnotOn(data.LastInfectionDay - 1));
        var line = drift.Tail(rng.Next(oldest, newest + 1), position);

        // The knot caused at most the cases notified since it began, so they bound what is known of it.
        int since = drift.DaysOf(line).First;
        double information = rng.NextDouble() * data.Cases.Count(record => record.Notified > since);
        return drift.Propose(position, model.Parameters.ToValues(position), line, information, rng);
    }

    /// <summary>Drops the last days' occult infections, and draws new ones. False if that fails or overgrows.</summary>
    private bool Regrow(ParticleEditor editor, UnitParticle particle, TargetDensity waived, Rng rng)
    {
        double[] unnotifiedByAge = waived.WaivedEscapes;
        int firstDay = FirstRegrownDay(waived);
        particle.Keep(infection => infection.Day < firstDay || IsKept(infection));
        for (int day = firstDay; day <= data.LastInfectionDay; day++)
        {
            double share = unnotifiedByAge[data.LastInfectionDay - day];
            bool hasDensity = ForwardInfections.Infect(editor, particle, waived, day, share, rng, Latents);
            if (!hasDensity || IsOvergrown(particle))
            {
                return false;
            }
        }

        return true;
    }

    private int FirstRegrownDay(TargetDensity waived) => data.LastInfectionDay - waived.WaivedEscapes.Length + 1;

    /// <summary>Whether a history is beyond any plausible size, and so beyond any bearable cost.</summary>
    private bool IsOvergrown(UnitParticle particle) => particle.Infections.Length - data.Cases.Length > mostOccult;

    /// <summary>log W. It is not finite for a particle that the target or the proposal could not have made.</summary>
    private double LogWeight(ParticleEditor editor, UnitParticle particle, TargetDensity waived)
    {
        if (IsOvergrown(particle) || !editor.Open(particle, waived) || !double.IsFinite(editor.LogDensity))
        {
            return double.NaN;
        }

        editor.Prepare();
        double[] unnotifiedByAge = waived.WaivedEscapes;
        int firstDay = FirstRegrownDay(waived);

        // The editor leaves out the factors of periods with no free parameter, but here the history changes too.
        double logWeight = editor.LogDensity - editor.LogPeriods + editor.Periods.LogDensity(editor.Infections, data);
        foreach (var infection in editor.Infections)
        {
            var (unit, day, onset) = infection;
            var facts = data[unit];
            int firstExposed = Math.Max(firstDay, model.EntryOf(unit) + 1);
            if (day >= firstDay && !IsKept(infection))
            {
                if (facts.Record.CulledClean)
                {
                    return double.NaN;
                }

                double pressure = unnotifiedByAge[data.LastInfectionDay - day] * editor.PressureOnInfected(unit);
                var latent = editor.Periods.LatentOf(unit, facts);
                double logTilt = Latents is null ? 0 : Math.Log(Latents.Tilt(latent, day, onset));
                double logProposal = LogSpace.LogChance(pressure) + latent.LogMass(onset - day) + logTilt;
                logWeight += LogTestRatio(editor.Periods.Tests, facts, infection);
                logWeight -= logProposal;
            }
            else if (day > firstExposed)
            {
                // The proposal never exposes a known case, so the waived share of its escapes is put back.
                editor.Conditional.SurveyAsTarget(unit, new InfectionWindow(firstExposed, day, day, day, 0, 0));
                for (int escaped = firstExposed; escaped < day; escaped++)
                {
                    double share = unnotifiedByAge[data.LastInfectionDay - escaped];
                    logWeight -= share * editor.Conditional.PressureBefore(escaped);
                }
            }
        }

        return logWeight;
    }
}
