using Daybreak.Inference;
using Daybreak.Inference.Proposals;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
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
/// With W = target / q, it is accepted with probability min(1, W(new) / W(old)). Nearly all of W cancels.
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

    /// <summary>The proposals in a sweep.</summary>
    private const int Attempts = 2;

    /// <summary>The length of the parameters' step, in standard deviations.</summary>
    private const double StepDeviations = 1.5;

    /// <summary>
    /// A history is overgrown with more occult infections than so many times the mean, plus the margin.
    /// </summary>
    private const int OvergrownMultiple = 40;

    private const int OvergrownMargin = 100;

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
        data = target.Data;
        scales = structure.Scales;
        hasScales = scales.Parts > 1;
        mostOccult = (int)(OvergrownMultiple * meanOccult) + OvergrownMargin;

        var allCoordinates = Enumerable.Range(0, structure.Model.Parameters.Dimension);
        coordinates = hasScales ? scales.Coordinates : [.. allCoordinates.Except(scales.PeriodOnly)];

        // The known cases alone hold the log of a rate to within about 1 / √cases.
        double mostDeviation = hasScales ? 1 / Math.Sqrt(data.Cases.Length) : double.PositiveInfinity;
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

    /// <summary>
    /// Fits the move to some draws. Null where it has nothing to do, or the plainer moves are quicker.
    /// </summary>
    public static OccultRegrowth? For(
        ModelStructure structure,
        TargetDensity target,
        double[][] positions,
        ParticleEditor editor,
        double meanOccult
    )
    {
        // A finished posterior has the share 0, and a day's last stage has 0 or 1.
        bool isMidDay = target.NonNotificationShare is > 0 and < 1;
        var data = target.Data;
        int dimension = structure.Model.Parameters.Dimension;
        bool lastDaysAreSummedOut = data.Today > data.LastInfectionDay;
        bool knownCasesDominate = meanOccult < (isMidDay ? MidDayOccultPerCase : 1) * data.Cases.Length;
        bool transmissionIsFixed = dimension == structure.Scales.PeriodOnly.Length;
        if (lastDaysAreSummedOut || knownCasesDominate || transmissionIsFixed)
        {
            return null;
        }

        double Mean(int coordinate) => positions.Average(position => position[coordinate]);
        double[] meanPosition = [.. Enumerable.Range(0, dimension).Select(Mean)];
        if (!editor.BindPeriods(meanPosition, target))
        {
            return null;
        }

        int daysSinceStart = data.LastInfectionDay - (structure.Model.Start ?? -Observations.Never);
        double[] unnotifiedByAge =
        [
            .. Enumerable
                .Range(0, Math.Min(Period.Longest, daysSinceStart))
                .Select(age => ChanceUnnotified(editor.Periods, age, target.NonNotificationShare))
                .TakeWhile(chance => chance > DeepestShare),
        ];
        return unnotifiedByAge.Length == 0
            ? null
            : new OccultRegrowth(structure, target, positions, unnotifiedByAge, meanOccult);
    }

    /// <summary>Moves a particle in place. It opens the editor itself.</summary>
    public void Sweep(ParticleEditor editor, UnitParticle particle, Rng rng, MoveTally tally)
    {
        int depth = rng.Next(depths.Length);
        var waived = depths[depth];
        double logWeight = LogWeight(editor, particle, waived);
        if (!double.IsFinite(logWeight))
        {
            return;
        }

        var proposal = editor.Spare;
        for (int attempt = 0; attempt < Attempts; attempt++)
        {
            particle.Position.CopyTo(proposal.Position, 0);
            proposal.SetInfections(particle.Infections);
            StepParameters(proposal.Position, rng);
            bool grew = Regrow(editor, proposal, waived, rng);
            double proposedLogWeight = grew ? LogWeight(editor, proposal, waived) : double.NaN;
            if (!double.IsFinite(proposedLogWeight))
            {
                tally.Count(Move.Regrow, accepted: false);
                continue;
            }

            bool accepted = rng.Accepts(proposedLogWeight - logWeight);
            tally.Count(Move.Regrow, accepted);
            if (accepted)
            {
                logWeight = proposedLogWeight;
                proposal.Position.CopyTo(particle.Position, 0);
                particle.SetInfections(proposal.Infections);
            }
        }
    }

    /// <summary>u for an infection so many days old: Σ over k of Prob(L = k) × Prob(H > age - k).</summary>
    private static double ChanceUnnotified(PeriodDensities periods, int age, double nonNotificationShare)
    {
        double chance = 0;
        for (int latent = 0; latent <= periods.Latent.Longest(TailDepth.Full); latent++)
        {
            double mass = Math.Exp(periods.Latent.LogMass(latent));
            chance += mass * periods.Notification.Unnotified(age - latent, nonNotificationShare);
        }

        return Math.Min(1, chance);
    }

    /// <summary>The log of the chance of a unit's test results with an infection, over their chance without.</summary>
    private static double LogTestRatio(UnitFacts facts, Infection infection) =>
        PeriodDensities.LogTests(facts, infection.Day, ofOnset: false)
        + PeriodDensities.LogTests(facts, infection.Onset, ofOnset: true)
        - PeriodDensities.LogUninfected(facts);

    private void StepParameters(double[] position, Rng rng)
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
    }

    /// <summary>Drops the last days' occult infections, and draws new ones. False if that fails or overgrows.</summary>
    private bool Regrow(ParticleEditor editor, UnitParticle particle, TargetDensity waived, Rng rng)
    {
        double[] unnotifiedByAge = waived.WaivedEscapes;
        int firstDay = FirstRegrownDay(waived);
        particle.Keep(infection => infection.Day < firstDay || data[infection.Unit].Record.IsCase);
        for (int day = firstDay; day <= data.LastInfectionDay; day++)
        {
            double share = unnotifiedByAge[data.LastInfectionDay - day];
            bool hasDensity = ForwardInfections.Infect(editor, particle, waived, day, share, rng);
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
            if (day >= firstDay && !facts.Record.IsCase)
            {
                if (facts.Record.CulledClean)
                {
                    return double.NaN;
                }

                double pressure = unnotifiedByAge[data.LastInfectionDay - day] * editor.PressureOnInfected(unit);
                double logProposal = LogSpace.LogChance(pressure) + editor.Periods.Latent.LogMass(onset - day);
                logWeight += LogTestRatio(facts, infection);
                logWeight -= logProposal;
            }
            else if (day > firstDay)
            {
                // The proposal never exposes a known case, so the waived share of its escapes is put back.
                editor.Conditional.SurveyAsTarget(unit, new InfectionWindow(firstDay, day, day, day, 0, 0));
                for (int escaped = firstDay; escaped < day; escaped++)
                {
                    double share = unnotifiedByAge[data.LastInfectionDay - escaped];
                    logWeight -= share * editor.Conditional.PressureBefore(escaped);
                }
            }
        }

        return logWeight;
    }
}
