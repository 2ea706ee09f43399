using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>
/// Brings in "nobody else was notified" by removing the hidden cases that would have been. Merely weighting them, as
/// <see cref="Silence"/> does, lets the luck of their number and ages swamp a large day's weights.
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

    private readonly Knowledge knowledge;

    /// <summary>Null if every unit is left to plain weights.</summary>
    private readonly UnitLottery? units;

    /// <summary>The sum of the guesses.</summary>
    private readonly double expected;

    private readonly UnitFacts blankIfDue;

    /// <param name="knowledge">What the particles have absorbed.</param>
    /// <param name="guesses">From <see cref="Guesses"/>. A unit whose guess is infinite is left to plain weights.</param>
    public Thinning(Knowledge knowledge, double[] guesses)
    {
        this.knowledge = knowledge;
        blankIfDue = UnitFacts.Blank with { Record = UnitFacts.Blank.Record with { Notified = knowledge.Today + 1 } };
        bool[] eligible = [.. guesses.Select((guess, unit) => double.IsFinite(guess) && knowledge.KeepsSilent(knowledge[unit]))];
        double[] weights = [.. guesses.Select((guess, unit) => eligible[unit] ? guess : 0)];
        expected = weights.Sum();
        units = expected > 0 ? new UnitLottery(weights, eligible) : null;
    }

    /// <summary>By unit, its odds of falling due in a few of the draws. They are infinite for one that is likely or known to be infected.</summary>
    public static double[] Guesses(UnitTarget target, Cloud cloud)
    {
        // A look ignores what a unit does to others, so it misses one that is needed as a source. A count does not.
        var sample = cloud.Spread(Looks.Draws);
        var usual = sample.SelectMany(particle => ((UnitParticle)particle).Infections.ToArray()).CountBy(infection => infection.Unit)
            .Where(count => count.Value > Likely * sample.Count).Select(count => count.Key).ToHashSet();
        return [.. Looks.Take(target.Model.Units.Count, cloud, target.Cursors, target.Knowledge, DueShare)
            .Select((chance, unit) => chance.Whole < Likely && !usual.Contains(unit) ? chance.Part / (1 - chance.Whole) : double.PositiveInfinity)];
    }

    /// <summary>Starts on a prepared particle, at the silence of the knowledge that it was opened with.</summary>
    public Run Begin(Cursor cursor, Rng rng) => new(this, cursor, rng);

    /// <summary>How fast an infection falls due, as a share of its present weight.</summary>
    [MethodImpl(Simd.Inline)]
    private static double Hazard(Cursor cursor, Infection infection) => cursor.Periods.Notification.Hazard(cursor.Knowledge.Today - infection.Onset, cursor.Knowledge.Silence);

    [MethodImpl(Simd.Hot)]
    private static double DueShare(Cursor cursor)
    {
        double share = 0;
        for (int index = 0; index < cursor.Options.Count; index++)
        {
            var option = cursor.Options[index];
            share += option.Share * Hazard(cursor, option.Infection);
        }

        return share;
    }

    private double Guess(int unit) => units is null ? 0 : expected * units[unit];

    /// <summary>A unit's facts, were it notified on the next day.</summary>
    private UnitFacts IfDue(int unit) =>
        knowledge[unit] is var facts && ReferenceEquals(facts, UnitFacts.Blank) ? blankIfDue : facts with { Record = facts.Record with { Notified = knowledge.Today + 1 } };

    /// <summary>One particle's way through the silence.</summary>
    internal sealed class Run
    {
        private readonly Thinning plan;
        private readonly Cursor cursor;
        private readonly Rng rng;
        private readonly PriorityQueue<int, double> due = new();

        /// <summary>The hidden cases that cannot be removed, and are weighted in the plain way.</summary>
        private readonly List<Infection> plain = [];

        /// <summary>The sum of the guesses of the uninfected units.</summary>
        private double uninfected;

        private double level, logWeight;

        [MethodImpl(Simd.Hot)]
        public Run(Thinning plan, Cursor cursor, Rng rng)
        {
            (this.plan, this.cursor, this.rng, level, uninfected) = (plan, cursor, rng, plan.knowledge.Silence, plan.expected);
            foreach (var infection in cursor.Space.Infections)
            {
                double guess = plan.Guess(infection.Unit);
                uninfected -= guess;
                if (guess > 0 && cursor.Periods.WindowOf(plan.IfDue(infection.Unit), Depth.Usual).Holds(infection))
                {
                    due.Enqueue(infection.Unit, level + (rng.NextDouble() / Hazard(cursor, infection)));
                }
                else if (Hazard(cursor, infection) > 0 && plan.knowledge.KeepsSilent(plan.knowledge[infection.Unit]))
                {
                    plain.Add(infection);
                }
            }
        }

        /// <summary>The units removed so far, in order.</summary>
        public List<int> Removed { get; } = [];

        /// <summary>Raises the silence, and returns the log weight since the beginning.</summary>
        [MethodImpl(Simd.Hot)]
        public double To(double silence)
        {
            while (plan.units is { } units && level < silence && double.IsFinite(logWeight))
            {
                double offer = level + (rng.Exponential() / (Offers * plan.expected));
                bool removes = due.TryPeek(out _, out double falls) && falls <= offer;
                double next = Math.Min(silence, removes ? falls : offer);
                (logWeight, level) = (logWeight - ((next - level) * uninfected), next);
                if (level < silence && (removes ? due.Dequeue() : units.Draw(rng)) is var unit && (removes || cursor.Space.SlotOf(unit) < 0))
                {
                    logWeight += Math.Log((1 + Offers) / (Offers + (Odds(unit) / plan.Guess(unit))));
                    if (removes)
                    {
                        cursor.Options.Apply(null);
                        Removed.Add(unit);
                        uninfected += plan.Guess(unit);
                    }
                }
            }

            return logWeight + Silence.LogWeight(cursor.Periods, CollectionsMarshal.AsSpan(plain), plan.knowledge, silence);
        }

        [MethodImpl(Simd.Inline)]
        private double Odds(int unit)
        {
            var facts = plan.IfDue(unit);
            if (!cursor.Weigh(unit, facts, cursor.Periods.WindowOf(facts, Depth.Usual)))
            {
                return 0;
            }

            double logDue = cursor.Options.LogInfected;
            cursor.Options.Weigh(plan.knowledge[unit], Window.Empty);
            return Math.Exp(logDue - cursor.Options.LogUninfected);
        }
    }
}
