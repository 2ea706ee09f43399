using Daybreak.Models.Units.Definition;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// The tables that the particles' histories give by counting: when units were infected, and which was first.
/// </summary>
internal sealed class PastTables(SimulatedFutures futures, IDays days)
{
    /// <summary>More particles than this add nothing that shows.</summary>
    private const int MostParticles = 4000;

    private readonly UnitParticle[] particles = futures.EvenlySpaced(Math.Min(futures.Particles, MostParticles));
    private readonly IReadOnlyList<string> ids = futures.Model.Units.Ids;
    private readonly UnitNames names = new(futures.Model, days);

    /// <summary>The table <c>epidemic</c>, from the day by which one particle in a hundred has an infection.</summary>
    public ResultTable Epidemic()
    {
        int first = particles.Select(FirstDay).Order().ElementAt(particles.Length / 100);
        return new EpidemicTable(futures, particles, first).Table(days);
    }

    /// <summary>The table <c>infection_days</c>, of the known cases.</summary>
    public ResultTable InfectionDays()
    {
        var situation = futures.Situation;

        // By unit and particle, for the known cases alone.
        var infectionDays = new int[]?[ids.Count];
        foreach (int unit in situation.KnownCases)
        {
            infectionDays[unit] = new int[particles.Length];
        }

        for (int i = 0; i < particles.Length; i++)
        {
            foreach (var infection in particles[i].Infections)
            {
                infectionDays[infection.Unit]?[i] = infection.Day;
            }
        }

        string[] columns = ["id", "notified", "infected_q2.5", "infected_q50", "infected_q97.5"];
        var table = new ResultTable("infection_days", [.. columns, .. names.StayColumn()]);
        foreach (int unit in situation.KnownCases)
        {
            int[] sorted = infectionDays[unit]!;
            Array.Sort(sorted);
            object Quantile(double level) => days.Label(sorted[(int)Math.Ceiling(level * sorted.Length) - 1]);

            object? notified =
                situation.Notified[unit] == Observations.Never ? null : days.Label(situation.Notified[unit]);
            table.Add([ids[unit], notified, Quantile(0.025), Quantile(0.5), Quantile(0.975), .. names.StayCell(unit)]);
        }

        return table;
    }

    /// <summary>The table <c>introduction</c>: the day of the first infection.</summary>
    public ResultTable Introduction()
    {
        var particlesByDay = particles.Where(particle => particle.Infections.Length > 0).CountBy(FirstDay);
        var table = new ResultTable("introduction", "day", "probability");
        foreach (var (day, count) in particlesByDay.OrderBy(pair => pair.Key))
        {
            table.Add(days.Label(day), count / (double)particles.Length);
        }

        return table;
    }

    /// <summary>
    /// The table <c>first_case</c>. Units infected on the same first day share the probability, and the unnamed units
    /// of a pool have one row between them.
    /// </summary>
    public ResultTable FirstCase()
    {
        var sums = particles
            .Select(FirstUnits)
            .SelectMany(tied => tied.Select(unit => (Unit: unit, Share: 1.0 / tied.Length)))
            .AggregateBy(first => names.Representative(first.Unit), 0.0, (sum, first) => sum + first.Share)
            .OrderBy(pair => (-pair.Value, pair.Key));
        var table = new ResultTable("first_case", ["id", "probability", .. names.StayColumn()]);
        foreach (var (unit, sum) in sums)
        {
            table.Add([ids[unit], Math.Round(sum / particles.Length, 6), .. names.StayCell(unit)]);
        }

        return table;
    }

    private static int[] FirstUnits(UnitParticle particle)
    {
        int first = FirstDay(particle);
        var earliest = particle.Infections.ToArray().Where(infection => infection.Day == first);
        return [.. earliest.Select(infection => infection.Unit)];
    }

    private static int FirstDay(UnitParticle particle)
    {
        int first = Observations.Never;
        foreach (var infection in particle.Infections)
        {
            first = Math.Min(first, infection.Day);
        }

        return first;
    }
}
