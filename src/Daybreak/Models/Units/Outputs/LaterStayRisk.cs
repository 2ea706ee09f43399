using Daybreak.Models.Units.Simulation;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// What a site's stays that begin after today add to its <see cref="FutureRisk"/>. Each chance is of the event in a
/// later stay and not in the present one, so the two add. It is counted in simulated futures.
/// </summary>
/// <param name="Infected">By site: that such a stay is infected within the steps, even on arrival.</param>
/// <param name="Notified">By site: that one is notified within them.</param>
internal sealed record LaterStayRisk(double[] Infected, double[] Notified) : IPortable<LaterStayRisk>
{
    private const int Futures = 1000;

    public Array[] Parts => [Infected, Notified];

    public static LaterStayRisk From(Array[] parts) => new((double[])parts[0], (double[])parts[1]);

    /// <summary>Null where no site has a stay to come.</summary>
    public static LaterStayRisk? Of(SimulatedFutures fitted, int steps)
    {
        if (fitted.Model.Roster is not { } roster)
        {
            return null;
        }

        var futures = fitted.Ahead(steps);
        bool[] isLater = LaterStays(fitted.Situation, futures.Situation, fitted.Today + steps);
        if (!isLater.Contains(true))
        {
            return null;
        }

        var sites = futures.Situation.Sites!;
        void Count(ReadOnlySpan<InfectionTimeline> infections, Func<InfectionTimeline, int> dayOf, double[] bySite)
        {
            var soon = infections
                .ToArray()
                .Where(one => dayOf(one) > fitted.Today && dayOf(one) <= fitted.Today + steps);
            int[] units = [.. soon.Select(infection => infection.Unit)];
            var counted = units.Where(unit => unit < fitted.Model.Units.Count).Select(sites.SiteOf);
            foreach (int site in units.Where(unit => isLater[unit]).Select(sites.SiteOf).Except(counted))
            {
                bySite[site]++;
            }
        }

        void AddFuture(ParticleDraw draw, LaterStayRisk tally)
        {
            draw.Epidemic.Run(draw.Particle.Infections, steps, draw.Key);
            Count(draw.Epidemic.Infections, infection => infection.Day, tally.Infected);
            Count(draw.Epidemic.Infections, infection => infection.Notified, tally.Notified);
        }

        LaterStayRisk Blank() => new(new double[roster.SiteIds.Count], new double[roster.SiteIds.Count]);

        var tallies = futures.Tally("later stays", Futures, Blank, AddFuture);
        return new(
            ArraySums.Of(tallies.Select(tally => tally.Infected), 1.0 / Futures),
            ArraySums.Of(tallies.Select(tally => tally.Notified), 1.0 / Futures)
        );
    }

    /// <summary>
    /// By unit of the futures, whether it is a later stay of its site. An admission that only repeats a recent one is
    /// somebody new, though it has that one's site.
    /// </summary>
    private static bool[] LaterStays(KnownSituation fitted, KnownSituation ahead, int lastDay)
    {
        var stays = new FutureStays(fitted.Model, fitted.Known, fitted.Today, lastDay);
        bool IsOwn(NewStay stay) =>
            stays.Turnover == Turnover.Cycles || stays.Roster!.Stays[stay.Like].Entered > fitted.Today;

        return [.. new bool[ahead.Model.Units.Count - stays.Added.Count], .. stays.Added.Select(IsOwn)];
    }
}
