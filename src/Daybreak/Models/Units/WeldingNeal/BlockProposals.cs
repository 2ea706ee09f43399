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

    /// <summary>New infection days for some hidden cases.</summary>
    Hidden,

    /// <summary>Several hidden cases more, or fewer.</summary>
    Count,
}

/// <summary>
/// Proposals that draw several units' days from the periods alone, with no regard to pressure. Each changes a particle in
/// place, and returns the log of its whole acceptance ratio but for the likelihood.
/// </summary>
/// <remarks>
/// The thesis carries each hidden case's future notification day. Here it is summed out of the proposal, as it is out
/// of the density.
/// </remarks>
internal sealed class BlockProposals(UnitModel model, ConditioningData data)
{
    /// <summary>A known infection day with a fixed latent period leaves nothing to move.</summary>
    private readonly UnitRecord[] movable =
    [
        .. data.Cases.Where(record => model.Latent is not FixedPeriod || record.Earliest < record.Latest),
    ];

    public int MovableCases => movable.Length;

    /// <param name="block">What to change.</param>
    /// <param name="size">How many known cases; the chance for each hidden one; or the most to add or delete.</param>
    /// <param name="particle">With its known cases first, as a workspace holds them.</param>
    /// <param name="periods">Bound to the particle's parameters.</param>
    /// <param name="rng">The source of randomness.</param>
    /// <returns>Null if there was nothing to change.</returns>
    public double? Propose(Block block, double size, UnitParticle particle, PeriodDensities periods, Rng rng) =>
        block switch
        {
            Block.Cases => MoveCases(
                Math.Min((int)size, movable.Length),
                particle.Infections[..data.Cases.Length],
                periods,
                rng
            ),
            Block.Hidden => MoveHidden(size, particle.Infections[data.Cases.Length..], periods, rng),
            _ => rng.Next(2) == 0
                ? Add(1 + rng.Next((int)size), particle, periods, rng)
                : Delete(1 + rng.Next((int)size), particle, periods, rng),
        };

    /// <summary>Selection sampling: each in turn, with the chance that leaves every set of this size equally likely.</summary>
    private double? MoveCases(int wanted, Span<Infection> cases, PeriodDensities periods, Rng rng)
    {
        double? logRatio = null;
        for (int place = 0, passed = 0; wanted > 0; place++)
        {
            if (cases[place].Unit == movable[passed].Unit && rng.Next(movable.Length - passed++) < wanted)
            {
                logRatio = (logRatio ?? 0) + Redraw(ref cases[place], periods, rng);
                wanted--;
            }
        }

        return logRatio;
    }

    private double? MoveHidden(double chance, Span<Infection> hidden, PeriodDensities periods, Rng rng)
    {
        double? logRatio = null;
        foreach (ref var infection in hidden)
        {
            logRatio = rng.NextDouble() < chance ? (logRatio ?? 0) + Redraw(ref infection, periods, rng) : logRatio;
        }

        return logRatio;
    }

    /// <summary>Equation 3.3.6.</summary>
    private double Add(int count, UnitParticle particle, PeriodDensities periods, Rng rng)
    {
        int infected = particle.Infections.Length,
            susceptible = model.Units.Count - infected;
        if (count > susceptible)
        {
            return double.NegativeInfinity;
        }

        double logRatio =
            SpecialFunctions.BinomialLn(susceptible, count)
            - SpecialFunctions.BinomialLn(infected - data.Cases.Length + count, count);
        for (int added = 0; added < count; )
        {
            int unit = rng.Next(model.Units.Count);
            if (!IsInfected(unit, particle))
            {
                particle.Resize(infected + ++added);
                logRatio +=
                    Draw(unit, periods, rng, out particle.Infections[^1]) - PeriodDensities.LogUninfected(data[unit]);
            }
        }

        return logRatio;
    }

    /// <summary>Equation 3.3.7.</summary>
    private double Delete(int count, UnitParticle particle, PeriodDensities periods, Rng rng)
    {
        int known = data.Cases.Length,
            hidden = particle.Infections.Length - known;
        if (count > hidden)
        {
            return double.NegativeInfinity;
        }

        double logRatio =
            SpecialFunctions.BinomialLn(hidden, count)
            - SpecialFunctions.BinomialLn(model.Units.Count - particle.Infections.Length + count, count);
        for (int left = hidden; left > hidden - count; left--)
        {
            ref var gone = ref particle.Infections[known + rng.Next(left)];
            logRatio += PeriodDensities.LogUninfected(data[gone.Unit]) - LogWeight(gone, periods);
            gone = particle.Infections[^1];
            particle.Resize(known + left - 1);
        }

        return logRatio;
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

    private double Redraw(ref Infection infection, PeriodDensities periods, Rng rng)
    {
        double before = LogWeight(infection, periods);
        return Draw(infection.Unit, periods, rng, out infection) - before;
    }

    /// <summary>The periods end on a unit's notification. Without one, its last day so far is equally likely to be any of theirs.</summary>
    /// <returns>The infection's <see cref="LogWeight"/>, or minus infinity on a day that the data rules out.</returns>
    private double Draw(int unit, PeriodDensities periods, Rng rng, out Infection infection)
    {
        var record = data[unit].Record;
        int latent = periods.Latent.Draw(rng),
            length = latent + periods.Notification.Draw(rng);
        int day =
            record.Notified < Observations.Never
                ? record.Notified - length
                : Math.Min(data.LastInfectionDay, record.Removed) - rng.Next(length);
        infection = new Infection(unit, day, day + latent);
        return periods.WindowOf(data[unit], TailDepth.Full).Holds(infection)
            ? LogWeight(infection, periods)
            : double.NegativeInfinity;
    }

    /// <summary>The factors of the density that concern one infection alone, over the chance that <see cref="Draw"/> gives it.</summary>
    private double LogWeight(Infection infection, PeriodDensities periods)
    {
        var (facts, period) = (data[infection.Unit], periods.Notification);
        double logTests =
                PeriodDensities.LogTests(facts, infection.Day, ofOnset: false)
                + PeriodDensities.LogTests(facts, infection.Onset, ofOnset: true),
            chance = 0;
        if (facts.Record.Notified < Observations.Never)
        {
            return logTests;
        }

        int age = Math.Min(data.LastInfectionDay, facts.Record.Removed) - infection.Onset,
            latent = infection.Onset - infection.Day;
        for (
            int wait = Math.Max(1, age + 1);
            period.Unnotified(wait - 1, 0) is var left && left > 1e-12 * chance;
            wait++
        )
        {
            chance += (left - period.Unnotified(wait, 0)) / (latent + wait);
        }

        return logTests + periods.LogNotification(facts, infection.Onset) - Math.Log(chance);
    }
}
