using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>
/// Brings in "nobody else was notified" by removing the hidden cases that would have been. Merely weighting them, as
/// <see cref="NonNotificationWeight"/> does, lets the luck of their number and ages swamp a large day's weights.
/// </summary>
/// <remarks>
/// As the silence rises, a hidden case falls due with its hazard of notification, and is removed. The weight is exact for a
/// reverse process that offers each uninfected unit at the rate <c>(1 + L) m</c>, and infects it with probability
/// <c>d / (L m + d)</c>. Here <c>d</c> is the unit's odds of falling due, and <c>m</c> a guess at that. The refused offers are
/// drawn forward at the rate <c>L m</c>. So each offer and each removal gives a factor <c>(1 + L) / (L + d / m)</c>, and the
/// two rates leave <c>exp(-m)</c> for each unit while it is uninfected. A poor guess costs only variance.
/// </remarks>
internal sealed class Thinning
{
    /// <summary>A unit with a greater guess would be offered about once anyway, so it is better absorbed by itself.</summary>
    public const double OfferedOnce = 1 / Offers;

    /// <summary><c>L</c>. The variance of a log weight that comes from the choice of offers falls in proportion.</summary>
    private const double Offers = 16;

    /// <summary>The data may depend on a unit with a greater chance of being a hidden case, and removing it would then cost too much.</summary>
    private const double Likely = 0.5;

    private readonly TargetDensity target;
    private readonly ConditioningData data;

    /// <summary>Null if every unit is left to plain weights.</summary>
    private readonly AliasSampler? units;

    /// <summary>The sum of the guesses.</summary>
    private readonly double expected;

    private readonly UnitFacts blankIfDue;

    /// <param name="target">What the particles have absorbed.</param>
    /// <param name="guesses">From <see cref="Guesses"/>. A unit whose guess is infinite is left to plain weights.</param>
    public Thinning(TargetDensity target, double[] guesses)
    {
        this.target = target;
        data = target.Data;
        blankIfDue = UnitFacts.Blank with { Record = UnitFacts.Blank.Record with { Notified = data.Today + 1 } };
        bool[] eligible =
        [
            .. guesses.Select((guess, unit) => double.IsFinite(guess) && data.AwaitsNotification(data[unit])),
        ];
        double[] weights = [.. guesses.Select((guess, unit) => eligible[unit] ? guess : 0)];
        expected = weights.Sum();
        units = expected > 0 ? new AliasSampler(weights, eligible) : null;
    }

    /// <summary>By unit, its odds of falling due in a few of the draws. They are infinite for one that is likely or known to be infected.</summary>
    public static double[] Guesses(DayContext context, TargetDensity target, Cloud cloud)
    {
        // A look ignores what a unit does to others, so it misses one that is needed as a source. A count does not.
        var sample = cloud.EvenlySpaced(OccultRiskEstimate.Draws);
        var usual = sample
            .SelectMany(particle => ((UnitParticle)particle).Infections.ToArray())
            .CountBy(infection => infection.Unit)
            .Where(count => count.Value > Likely * sample.Count)
            .Select(count => count.Key)
            .ToHashSet();
        return
        [
            .. OccultRiskEstimate
                .Take(context.Model.Units.Count, cloud, context.Editors, target, DueShare)
                .Select(
                    (chance, unit) =>
                        chance.Whole < Likely && !usual.Contains(unit)
                            ? chance.Part / (1 - chance.Whole)
                            : double.PositiveInfinity
                ),
        ];
    }

    /// <summary>Starts on a prepared particle, at the silence of the knowledge that it was opened with.</summary>
    public Run Begin(ParticleEditor editor, Rng rng) => new(this, editor, rng);

    /// <summary>How fast an infection falls due, as a share of its present weight.</summary>
    [MethodImpl(Simd.Inline)]
    private static double Hazard(ParticleEditor editor, Infection infection) =>
        editor.Periods.Notification.Hazard(editor.Data.Today - infection.Onset, editor.Target.NonNotificationShare);

    [MethodImpl(Simd.Hot)]
    private static double DueShare(ParticleEditor editor)
    {
        double share = 0;
        for (int index = 0; index < editor.Conditional.Count; index++)
        {
            var option = editor.Conditional[index];
            share += option.Share * Hazard(editor, option.Infection);
        }

        return share;
    }

    private double Guess(int unit) => units is null ? 0 : expected * units[unit];

    /// <summary>A unit's facts, were it notified on the next day.</summary>
    private UnitFacts IfDue(int unit) =>
        data[unit] is var facts && ReferenceEquals(facts, UnitFacts.Blank)
            ? blankIfDue
            : facts with
            {
                Record = facts.Record with { Notified = data.Today + 1 },
            };

    /// <summary>One particle's way through the silence.</summary>
    internal sealed class Run
    {
        private readonly Thinning plan;
        private readonly ParticleEditor editor;
        private readonly Rng rng;
        private readonly PriorityQueue<int, double> due = new();

        /// <summary>The hidden cases that cannot be removed, and are weighted in the plain way.</summary>
        private readonly List<Infection> plain = [];

        /// <summary>The sum of the guesses of the uninfected units.</summary>
        private double uninfected;

        private double level,
            logWeight;

        [MethodImpl(Simd.Hot)]
        public Run(Thinning plan, ParticleEditor editor, Rng rng)
        {
            (this.plan, this.editor, this.rng, level, uninfected) = (
                plan,
                editor,
                rng,
                plan.target.NonNotificationShare,
                plan.expected
            );
            foreach (var infection in editor.Likelihood.Infections)
            {
                double guess = plan.Guess(infection.Unit);
                uninfected -= guess;
                if (guess > 0 && editor.Periods.WindowOf(plan.IfDue(infection.Unit), TailDepth.Usual).Holds(infection))
                {
                    due.Enqueue(infection.Unit, level + (rng.NextDouble() / Hazard(editor, infection)));
                }
                else if (Hazard(editor, infection) > 0 && plan.data.AwaitsNotification(plan.data[infection.Unit]))
                {
                    plain.Add(infection);
                }
            }
        }

        /// <summary>The units removed so far, in order.</summary>
        public List<int> Removed { get; } = [];

        /// <summary>Raises the silence, and returns the log weight since the beginning.</summary>
        [MethodImpl(Simd.Hot)]
        public double To(double nonNotification)
        {
            while (plan.units is { } units && level < nonNotification && double.IsFinite(logWeight))
            {
                double offer = level + (rng.Exponential() / (Offers * plan.expected));
                bool removes = due.TryPeek(out _, out double falls) && falls <= offer;
                double next = Math.Min(nonNotification, removes ? falls : offer);
                (logWeight, level) = (logWeight - ((next - level) * uninfected), next);
                if (
                    level < nonNotification
                    && (removes ? due.Dequeue() : units.Draw(rng)) is var unit
                    && (removes || !editor.Likelihood.IsInfected(unit))
                )
                {
                    logWeight += Math.Log((1 + Offers) / (Offers + (Odds(unit) / plan.Guess(unit))));
                    if (removes)
                    {
                        editor.Conditional.Apply(null);
                        Removed.Add(unit);
                        uninfected += plan.Guess(unit);
                    }
                }
            }

            return logWeight
                + NonNotificationWeight.LogWeight(
                    editor.Periods,
                    CollectionsMarshal.AsSpan(plain),
                    plan.data,
                    nonNotification
                );
        }

        [MethodImpl(Simd.Inline)]
        private double Odds(int unit)
        {
            var facts = plan.IfDue(unit);
            if (!editor.Weigh(unit, facts, editor.Periods.WindowOf(facts, TailDepth.Usual)))
            {
                return 0;
            }

            double logDue = editor.Conditional.LogInfected;
            editor.Conditional.Weigh(plan.data[unit], InfectionWindow.Empty);
            return Math.Exp(logDue - editor.Conditional.LogUninfected);
        }
    }
}
