using Daybreak.Models.Units.Definition;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>The tables that the particles' histories give by counting: when units were infected, and which was first.</summary>
internal sealed class PastTables(SimulatedFutures futures, IDays days)
{
    /// <summary>More particles than this add nothing that shows.</summary>
    private const int MostParticles = 4000;

    private readonly UnitParticle[] particles = Math.Min(futures.Particles, MostParticles) is var count
        ? [.. Enumerable.Range(0, count).Select(draw => futures.Particle(draw, count))]
        : [];
    private readonly IReadOnlyList<string> ids = futures.Model.Units.Ids;

    /// <summary>The table <c>epidemic</c>, from the day by which one particle in a hundred has an infection.</summary>
    public ResultTable Epidemic()
    {
        int first = particles.Select(FirstDay).Order().ElementAt(particles.Length / 100),
            steps = Math.Max(0, futures.Today + 1 - first);
        var courses = new DailyCounts[particles.Length];
        futures.Posterior.Workers.For(courses.Length, (i, _) =>
            courses[i] = DailyCounts.Of(
                Array.ConvertAll(particles[i].Infections.ToArray(), futures.Situation.SoFar),
                first,
                steps
            )
        );
        (string Name, Func<DailyCounts, int[]> Counts)[] variables =
        [
            (UnitForecast.Infections, course => course.Infections),
            (UnitForecast.Notified, course => course.Notified),
            (UnitForecast.Undetected, course => course.Undetected),
        ];
        var table = new ResultTable("epidemic", ["day", "variable", .. Estimate.Columns]);
        for (int step = 0; step < steps; step++)
        {
            foreach (var (name, counts) in futures.Model.FullyObserved ? variables[..1] : variables)
            {
                table.Add([
                    days.Label(first + step),
                    name,
                    .. Estimate.Of(Array.ConvertAll(courses, course => (double)counts(course)[step])).Cells,
                ]);
            }
        }

        return table;
    }

    /// <summary>The table <c>infection_days</c>, of the known cases.</summary>
    public ResultTable InfectionDays()
    {
        var (known, notified) = (futures.Situation.KnownCases, futures.Situation.Notified);
        var infected = new int[]?[ids.Count];
        Array.ForEach(known, unit => infected[unit] = new int[particles.Length]);
        for (int i = 0; i < particles.Length; i++)
        {
            foreach (var infection in particles[i].Infections)
            {
                infected[infection.Unit]?[i] = infection.Day;
            }
        }

        var table = new ResultTable(
            "infection_days",
            "id",
            "notified",
            "infected_q2.5",
            "infected_q50",
            "infected_q97.5"
        );
        foreach (int unit in known)
        {
            int[] sorted = infected[unit]!;
            Array.Sort(sorted);
            object At(double level) => days.Label(sorted[(int)Math.Ceiling(level * sorted.Length) - 1]);
            table.Add(
                ids[unit],
                notified[unit] == Observations.Never ? null : days.Label(notified[unit]),
                At(0.025),
                At(0.5),
                At(0.975)
            );
        }

        return table;
    }

    /// <summary>The tables <c>introduction</c> and <c>first_case</c>. Units infected on the same first day share it.</summary>
    public IEnumerable<ResultTable> Beginning()
    {
        Infection[][] firsts =
        [
            .. particles.Select(particle =>
                FirstDay(particle) is var day
                    ? particle.Infections.ToArray().Where(infection => infection.Day == day).ToArray()
                    : []
            ),
        ];
        var shares = firsts
            .SelectMany(tied => tied.Select(infection => (infection.Day, infection.Unit, Share: 1.0 / tied.Length)))
            .ToArray();
        ResultTable introduction = new("introduction", "day", "probability"),
            firstCase = new("first_case", "id", "probability");
        foreach (var day in firsts.Where(tied => tied.Length > 0).CountBy(tied => tied[0].Day).OrderBy(day => day.Key))
        {
            introduction.Add(days.Label(day.Key), day.Value / (double)particles.Length);
        }

        foreach (
            var (unit, sum) in shares
                .AggregateBy(first => first.Unit, 0.0, (sum, first) => sum + first.Share)
                .OrderBy(first => (-first.Value, first.Key))
        )
        {
            firstCase.Add(ids[unit], Math.Round(sum / particles.Length, 6));
        }

        return [introduction, firstCase];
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
