using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;
using MathNet.Numerics;

namespace Daybreak.Models.Units.WeldingNeal;

/// <summary>The three ways in which Welding and Neal change a history (Welding 2020, 3.3.2).</summary>
internal enum Block
{
    /// <summary>New infection days for some known cases.</summary>
    Cases,

    /// <summary>New infection days for some occult infections.</summary>
    Occult,

    /// <summary>Several occult infections more, or fewer.</summary>
    Count,
}

/// <summary>
/// Proposals for <see cref="PublishedMoves"/> that draw several units' days from the periods alone, with no regard to
/// pressure. Each changes a particle in place, and returns the log of its whole acceptance ratio but for the likelihood
/// of the escapes and infections.
/// </summary>
/// <remarks>
/// The ratios are built from an infection's weight w: its factors of the density for periods and tests, over the chance
/// that it is drawn. A unit that is not infected has the weight u, the chance of its tests.
/// The thesis carries each occult infection's future notification day. Here it is summed out of the proposal, as it is
/// out of the density.
/// </remarks>
internal sealed class BlockProposals(UnitModel model, ConditioningData data)
{
    /// <summary>
    /// A sum over the time to notification stops when the tail's probability is this share of the sum.
    /// </summary>
    private const double NegligibleTail = 1e-12;

    /// <summary>
    /// The cases that can move. A known infection day with a fixed latent period leaves nothing to move.
    /// </summary>
    private readonly UnitRecord[] movable =
    [
        .. data.Cases.Where(record => model.Latent is not FixedPeriod || record.Earliest < record.Latest),
    ];

    public int MovableCases => movable.Length;

    /// <param name="block">What to change.</param>
    /// <param name="size">How many known cases; the chance for each occult one; or the most to add or delete.</param>
    /// <param name="particle">
    /// With its known cases first, in the data's order, as a particle editor stores them.
    /// </param>
    /// <param name="periods">Bound to the particle's parameters.</param>
    /// <param name="rng">The source of randomness.</param>
    /// <returns>Null if there was nothing to change.</returns>
    public double? Propose(Block block, double size, UnitParticle particle, PeriodDensities periods, Rng rng)
    {
        int known = data.Cases.Length;
        switch (block)
        {
            case Block.Cases:
                return MoveCases(Math.Min((int)size, movable.Length), particle.Infections[..known], periods, rng);
            case Block.Occult:
                return MoveOccult(size, particle.Infections[known..], periods, rng);
            default:
                bool adds = rng.Next(2) == 0;
                int count = 1 + rng.Next((int)size);
                return adds ? Add(count, particle, periods, rng) : Delete(count, particle, periods, rng);
        }
    }

    /// <summary>
    /// Redraws some movable cases, chosen by selection sampling: each in turn, with the chance that leaves every set of
    /// this size equally likely. The ratio is Π w(new) / w(old).
    /// </summary>
    private double? MoveCases(int count, Span<Infection> cases, PeriodDensities periods, Rng rng)
    {
        double? logRatio = null;
        int wanted = count;
        int passed = 0;
        foreach (ref var infection in cases)
        {
            if (wanted <= 0)
            {
                break;
            }

            if (infection.Unit != movable[passed].Unit)
            {
                continue;
            }

            bool isChosen = rng.Next(movable.Length - passed) < wanted;
            passed++;
            if (isChosen)
            {
                logRatio = (logRatio ?? 0) + Redraw(ref infection, periods, rng);
                wanted--;
            }
        }

        return logRatio;
    }

    /// <summary>Redraws each occult infection with some chance. The ratio is Π w(new) / w(old).</summary>
    private double? MoveOccult(double chance, Span<Infection> occult, PeriodDensities periods, Rng rng)
    {
        double? logRatio = null;
        foreach (ref var infection in occult)
        {
            bool isChosen = rng.NextDouble() < chance;
            if (isChosen)
            {
                logRatio = (logRatio ?? 0) + Redraw(ref infection, periods, rng);
            }
        }

        return logRatio;
    }

    /// <summary>
    /// Infects k uninfected units, chosen uniformly. The ratio is C(uninfected, k) / C(occult + k, k) × Π w / u
    /// (equation 3.3.6).
    /// </summary>
    private double Add(int count, UnitParticle particle, PeriodDensities periods, Rng rng)
    {
        int infected = particle.Infections.Length;
        int uninfected = model.Units.Count - infected;
        int occult = infected - data.Cases.Length;
        if (count > uninfected)
        {
            return double.NegativeInfinity;
        }

        double logRatio =
            SpecialFunctions.BinomialLn(uninfected, count) - SpecialFunctions.BinomialLn(occult + count, count);
        for (int added = 1; added <= count; added++)
        {
            int unit = DrawUninfected(particle, rng);
            particle.Resize(infected + added);
            double logWeight = Draw(unit, periods, rng, out particle.Infections[^1]);
            logRatio += logWeight - periods.Tests.LogUninfected(data[unit]);
        }

        return logRatio;
    }

    /// <summary>
    /// Deletes k occult infections, chosen uniformly. The ratio is C(occult, k) / C(uninfected + k, k) × Π u / w
    /// (equation 3.3.7).
    /// </summary>
    private double Delete(int count, UnitParticle particle, PeriodDensities periods, Rng rng)
    {
        int known = data.Cases.Length;
        int occult = particle.Infections.Length - known;
        int uninfected = model.Units.Count - particle.Infections.Length;
        if (count > occult)
        {
            return double.NegativeInfinity;
        }

        double logRatio =
            SpecialFunctions.BinomialLn(occult, count) - SpecialFunctions.BinomialLn(uninfected + count, count);
        for (int left = occult; left > occult - count; left--)
        {
            int index = known + rng.Next(left);
            var deleted = particle.Infections[index];
            logRatio += periods.Tests.LogUninfected(data[deleted.Unit]) - LogWeight(deleted, periods);
            particle.Infections[index] = particle.Infections[^1];
            particle.Resize(known + left - 1);
        }

        return logRatio;
    }

    private int DrawUninfected(UnitParticle particle, Rng rng)
    {
        int unit;
        do
        {
            unit = rng.Next(model.Units.Count);
        } while (IsInfected(unit, particle));

        return unit;
    }

    private bool IsInfected(int unit, UnitParticle particle)
    {
        foreach (var infection in particle.Infections[data.Cases.Length..])
        {
            if (infection.Unit == unit)
            {
                return true;
            }
        }

        return data[unit].Record.IsCase;
    }

    /// <summary>Draws an infection's days afresh, and returns log w(new) - log w(old).</summary>
    private double Redraw(ref Infection infection, PeriodDensities periods, Rng rng)
    {
        double before = LogWeight(infection, periods);
        double after = Draw(infection.Unit, periods, rng, out infection);
        return after - before;
    }

    /// <summary>
    /// Draws the periods L and H. A notified unit is infected on e = n - L - H. For any other, e is uniform over the
    /// L + H days that end with min(t, r), which are those that leave it not yet notified.
    /// </summary>
    /// <returns>The infection's <see cref="LogWeight"/>, or minus infinity on a day that the data rules out.</returns>
    private double Draw(int unit, PeriodDensities periods, Rng rng, out Infection infection)
    {
        var record = data[unit].Record;
        int latent = periods.Latent.Draw(rng);
        int toNotification = periods.Notification.Draw(rng);
        int length = latent + toNotification;
        int day = IsNotified(record) ? record.Notified - length : LastDayAtLarge(record) - rng.Next(length);
        infection = new Infection(unit, day, day + latent);
        bool isPossible = periods.WindowOf(unit, data[unit], TailDepth.Full).Holds(infection);
        return isPossible ? LogWeight(infection, periods) : double.NegativeInfinity;
    }

    /// <summary>
    /// log w: the factors of the density that concern one infection alone, over the chance that <see cref="Draw"/>
    /// gives it. With a = min(t, r) - i,
    /// <code>
    ///     notified:      w = the chance of its tests, since both periods cancel
    ///     not notified:  w = the chance of its tests × Prob(H > a) / Σ over h > a of Prob(H = h) / (L + h)
    /// </code>
    /// </summary>
    private double LogWeight(Infection infection, PeriodDensities periods)
    {
        var facts = data[infection.Unit];
        double logTests =
            periods.Tests.LogOf(facts, infection.Day, ofOnset: false)
            + periods.Tests.LogOf(facts, infection.Onset, ofOnset: true);
        if (IsNotified(facts.Record))
        {
            return logTests;
        }

        var period = periods.Notification;
        int age = LastDayAtLarge(facts.Record) - infection.Onset;
        int latent = infection.Onset - infection.Day;
        double chanceOfDay = 0;
        int wait = Math.Max(1, age + 1);

        // Prob(H ≥ wait).
        double tail = period.Unnotified(wait - 1, 0);
        while (tail > NegligibleTail * chanceOfDay)
        {
            double nextTail = period.Unnotified(wait, 0);
            chanceOfDay += (tail - nextTail) / (latent + wait);
            tail = nextTail;
            wait++;
        }

        return logTests + periods.LogNotification(infection.Unit, facts, infection.Onset) - Math.Log(chanceOfDay);
    }

    private static bool IsNotified(UnitRecord record) => record.Notified < Observations.Never;

    /// <summary>min(t, r): the last day so far on which a unit could have been infected or notified.</summary>
    private int LastDayAtLarge(UnitRecord record) => Math.Min(data.LastInfectionDay, record.Removed);
}
