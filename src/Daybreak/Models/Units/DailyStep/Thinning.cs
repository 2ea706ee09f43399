using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>
/// Brings in "nobody else was notified" by removing the occult infections that would have been. Merely weighting them,
/// as <see cref="NonNotificationWeight"/> does, lets the luck of their number and ages swamp a large day's weights.
/// </summary>
/// <remarks>
/// Think of the non-notification share as a time that runs from 0 to 1. An occult infection falls due with its hazard
/// of notification, and is then removed. For each unit, let d be its odds of falling due given the rest of the history:
/// the weight of its being notified tomorrow over that of its being uninfected. Let m be a guess at d that all
/// particles share, and L be <see cref="OfferRate"/>.
/// <para>
/// The weight is exact for a reverse process that offers each uninfected unit at the rate (1 + L) m, and infects it
/// with probability d / (L m + d). The refused offers are drawn forward, at the rate L m. So
/// </para>
/// <code>
/// weight = exp(-∫ Σ over uninfected units of m) × Π over offers and removals of (1 + L) / (L + d / m)
/// </code>
/// A poor guess costs only variance. One instance serves all particles for one batch, and each has its own
/// <see cref="Run"/>.
/// </remarks>
internal sealed class Thinning
{
    /// <summary>A unit with a greater guess would be offered about once anyway, so is better absorbed alone.</summary>
    public const double OfferedOnce = 1 / OfferRate;

    /// <summary>L. The variance of a log weight that comes from the choice of offers falls in proportion.</summary>
    private const double OfferRate = 16;

    /// <summary>
    /// The data may depend on a unit with a greater chance of infection, so removing it costs too much.
    /// </summary>
    private const double LikelyInfected = 0.5;

    private readonly TargetDensity target;
    private readonly ConditioningData data;

    /// <summary>Draws a unit to offer, in proportion to m. Null if every unit is left to plain weights.</summary>
    private readonly AliasSampler? offers;

    /// <summary>Σ m over all units.</summary>
    private readonly double totalGuess;

    /// <summary><see cref="FactsIfDue"/> for all the units of which nothing is known.</summary>
    private readonly UnitFacts blankIfDue;

    /// <param name="target">The density that the particles are from.</param>
    /// <param name="guesses">From <see cref="Guesses"/>. A unit with an infinite one is left to plain weights.</param>
    public Thinning(TargetDensity target, double[] guesses)
    {
        this.target = target;
        data = target.Data;
        blankIfDue = NotifiedTomorrow(UnitFacts.Blank);

        bool CanBeThinned(double guess, int unit) => double.IsFinite(guess) && data.AwaitsNotification(data[unit]);
        bool[] eligible = [.. guesses.Select(CanBeThinned)];
        double[] weights = [.. guesses.Select((guess, unit) => eligible[unit] ? guess : 0)];
        totalGuess = weights.Sum();
        offers = totalGuess > 0 ? new AliasSampler(weights, eligible) : null;
    }

    /// <summary>
    /// By unit, its odds of falling due in a few of the draws: the chance of that over the chance of being uninfected.
    /// They are infinite for a unit that is likely or known to be infected.
    /// </summary>
    public static double[] Guesses(DayContext context, TargetDensity target, Cloud cloud)
    {
        // Where no hidden infection can be notified, none falls due.
        if (context.Model.NeverNotifies)
        {
            return new double[context.Model.Units.Count];
        }

        // A risk estimate ignores what a unit does to others, so it misses one that is needed as a source. A count of
        // the draws in which the unit is infected does not.
        var sample = cloud.EvenlySpaced(OccultRiskEstimate.Draws);
        var usuallyInfected = sample
            .SelectMany(particle => ((UnitParticle)particle).Infections.ToArray())
            .CountBy(infection => infection.Unit)
            .Where(count => count.Value > LikelyInfected * sample.Count)
            .Select(count => count.Key)
            .ToHashSet();

        double Odds(OccultRisk risk, int unit)
        {
            bool isUnlikely = risk.Total < LikelyInfected && !usuallyInfected.Contains(unit);
            return isUnlikely ? risk.Selected / (1 - risk.Total) : double.PositiveInfinity;
        }

        var risks = OccultRiskEstimate.Of(context.Model.Units.Count, cloud, context.Editors, target, MeanDueRate);
        return [.. risks.Select(Odds)];
    }

    /// <summary>Starts on a particle that was opened under this thinning's target, and prepared.</summary>
    public Run Begin(ParticleEditor editor, Rng rng) => new(this, editor, rng);

    /// <summary>The mean of <see cref="PeriodDensities.DueRate"/> over the possible infections of the unit just weighed.</summary>
    private static double MeanDueRate(ParticleEditor editor) =>
        editor.Conditional.MeanOverOnsets(onset => editor.Periods.DueRate(editor.Conditional.Unit, onset));

    /// <summary>m, at the very rate at which the unit is offered. It is 0 for a unit left to plain weights.</summary>
    private double Guess(int unit) => offers is null ? 0 : totalGuess * offers[unit];

    /// <summary>A unit's facts, were it to fall due.</summary>
    private UnitFacts FactsIfDue(int unit)
    {
        var facts = data[unit];
        return ReferenceEquals(facts, UnitFacts.Blank) ? blankIfDue : NotifiedTomorrow(facts);
    }

    private UnitFacts NotifiedTomorrow(UnitFacts facts)
    {
        var record = facts.Record with { Notified = data.Today + 1 };
        return facts with { Record = record };
    }

    /// <summary>One particle's way through the non-notification. It edits the history that its editor holds.</summary>
    internal sealed class Run
    {
        private readonly Thinning thinning;
        private readonly ParticleEditor editor;
        private readonly Rng rng;

        /// <summary>The units that can be removed, by the share at which each falls due. That may be past 1.</summary>
        private readonly PriorityQueue<int, double> due = new();

        /// <summary>The infections that await notification but cannot be removed, and get plain weights.</summary>
        private readonly List<Infection> plainlyWeighted = [];

        /// <summary>Σ m over the uninfected units.</summary>
        private double uninfectedGuess;

        /// <summary>The non-notification share that the offers and removals have reached.</summary>
        private double share;

        /// <summary>The log of the thinning's weight so far, without the plain weights.</summary>
        private double logWeight;

        [MethodImpl(Simd.Hot)]
        public Run(Thinning thinning, ParticleEditor editor, Rng rng)
        {
            this.thinning = thinning;
            this.editor = editor;
            this.rng = rng;
            share = thinning.target.NonNotificationShare;
            uninfectedGuess = thinning.totalGuess;
            foreach (var infection in editor.Infections)
            {
                double guess = thinning.Guess(infection.Unit);
                uninfectedGuess -= guess;
                if (guess > 0 && ReverseCanRestore(infection))
                {
                    // S falls in a straight line, so the share at which an infection falls due is uniform.
                    double wait = rng.NextDouble() / editor.Periods.DueRate(infection.Unit, infection.Onset);
                    due.Enqueue(infection.Unit, share + wait);
                }
                else if (
                    editor.Periods.DueRate(infection.Unit, infection.Onset) > 0
                    && AwaitsNotification(infection.Unit)
                )
                {
                    plainlyWeighted.Add(infection);
                }
            }
        }

        /// <summary>The units removed so far, in order.</summary>
        public List<int> Removed { get; } = [];

        /// <summary>Raises the non-notification share, and returns the log weight since the run began.</summary>
        [MethodImpl(Simd.Hot)]
        public double AdvanceTo(double endShare)
        {
            if (thinning.offers is { } offers)
            {
                while (share < endShare && double.IsFinite(logWeight))
                {
                    AdvanceToNextEvent(offers, endShare);
                }
            }

            var plain = CollectionsMarshal.AsSpan(plainlyWeighted);
            return logWeight + NonNotificationWeight.LogWeight(editor.Periods, plain, thinning.data, endShare);
        }

        /// <summary>Goes to the next offer or removal and makes it, unless the end comes first.</summary>
        [MethodImpl(Simd.Inline)]
        private void AdvanceToNextEvent(AliasSampler offers, double endShare)
        {
            // Offers are drawn for all units, and one that lands on an infected unit is ignored.
            double waitForOffer = rng.Exponential() / (OfferRate * thinning.totalGuess);
            double nextOffer = share + waitForOffer;
            bool anyIsDue = due.TryPeek(out _, out double nextRemoval);
            bool removalIsFirst = anyIsDue && nextRemoval <= nextOffer;

            double next = Math.Min(endShare, removalIsFirst ? nextRemoval : nextOffer);
            logWeight -= (next - share) * uninfectedGuess;
            share = next;
            if (share == endShare)
            {
                return;
            }

            if (removalIsFirst)
            {
                Remove(due.Dequeue());
                return;
            }

            int offered = offers.Draw(rng);
            if (!editor.IsInfected(offered))
            {
                logWeight += WeighEvent(offered);
            }
        }

        [MethodImpl(Simd.Inline)]
        private void Remove(int unit)
        {
            logWeight += WeighEvent(unit);
            editor.Conditional.Apply(null);
            Removed.Add(unit);
            uninfectedGuess += thinning.Guess(unit);
        }

        /// <summary>log((1 + L) / (L + d / m)). It leaves the editor's conditional on the unit.</summary>
        [MethodImpl(Simd.Hot)]
        private double WeighEvent(int unit)
        {
            double oddsOverGuess = OddsOfFallingDue(unit) / thinning.Guess(unit);
            return Math.Log((1 + OfferRate) / (OfferRate + oddsOverGuess));
        }

        /// <summary>d.</summary>
        [MethodImpl(Simd.Inline)]
        private double OddsOfFallingDue(int unit)
        {
            var ifDue = thinning.FactsIfDue(unit);
            var window = editor.Periods.WindowOf(unit, ifDue, TailDepth.Usual);
            if (!editor.Weigh(unit, ifDue, window))
            {
                return 0;
            }

            // A notified unit cannot be uninfected, so that weight needs the unit's real facts.
            var conditional = editor.Conditional;
            double logDue = conditional.LogInfected;
            conditional.Weigh(thinning.data[unit], InfectionWindow.Empty);
            return Math.Exp(logDue - conditional.LogUninfected);
        }

        /// <summary>Whether an infection is among those that d sums over. No other may be removed.</summary>
        [MethodImpl(Simd.Inline)]
        private bool ReverseCanRestore(Infection infection) =>
            editor
                .Periods.WindowOf(infection.Unit, thinning.FactsIfDue(infection.Unit), TailDepth.Usual)
                .Holds(infection);

        [MethodImpl(Simd.Inline)]
        private bool AwaitsNotification(int unit) => thinning.data.AwaitsNotification(thinning.data[unit]);
    }
}
