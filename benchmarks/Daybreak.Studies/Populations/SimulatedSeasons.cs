using Daybreak.Numerics;
using Daybreak.Reporting;
using Daybreak.Results;
using MathNet.Numerics.Distributions;

namespace Daybreak.Studies.Populations;

/// <summary>Two seasons of weekly admissions in six places, from a plain epidemic of its own.</summary>
internal static class SimulatedSeasons
{
    private const int WholeSeason = 26;
    private const int WeeksSoFar = 16;
    private const double NationalStep = 0.05;
    private const double LocalStep = 0.03;
    private const double Persistence = 0.6;
    private const double Size = 200;

    /// <summary>Of the admissions still unreported, the share that each weekly version adds.</summary>
    private static readonly double[] Reported = [0.85, 0.8, 1];

    private static readonly (string Id, int Population)[] Places =
    [
        ("north", 3_200_000),
        ("south", 5_100_000),
        ("east", 1_800_000),
        ("west", 2_400_000),
        ("coast", 900_000),
        ("hills", 400_000),
    ];

    public static void Write(string folder, RandomKey key)
    {
        var places = new ResultTable("places", "place", "population");
        Array.ForEach(Places, place => places.Add(place.Id, place.Population));

        var earlier = new ResultTable("earlier", "place", "week_ending", "count");
        foreach (var (place, week, count) in Season(WholeSeason, key.With("earlier")))
        {
            earlier.Add(place, new DateOnly(2024, 10, 5).AddDays(7 * week), count);
        }

        // A week is first published 7 days after its end.
        var rng = key.With("versions").Stream();
        var versions = new ResultTable("admissions", "as_of", "place", "week_ending", "count");
        foreach (var (place, week, count) in Season(WeeksSoFar, key.With("present")))
        {
            var end = new DateOnly(2025, 10, 4).AddDays(7 * week);
            int known = 0;
            foreach (var (age, share) in Reported.Take(WeeksSoFar - week).Index())
            {
                known += Binomial.Sample(rng, share, count - known);
                versions.Add(end.AddDays(7 * (age + 1)), place, end, known);
            }
        }

        foreach (var table in new[] { places, earlier, versions })
        {
            using var file = File.Create(Path.Combine(folder, table.Name + ".csv"));
            CsvFile.Write(file, table);
        }
    }

    private static IEnumerable<(string Place, int Week, int Count)> Season(int weeks, RandomKey key)
    {
        double[] national = Drift(weeks, NationalStep, key.With("national").Stream());
        foreach (var (id, population) in Places)
        {
            var rng = key.With(id).Stream();
            double[] local = Drift(weeks, LocalStep, rng);
            double reproduction = 1.2 * Math.Exp(0.02 * rng.Normal());
            double admitted = 0.004 * Math.Exp(0.15 * rng.Normal());
            double seed = 2e-4 * Math.Exp(0.4 * rng.Normal()) * population;

            // The infections of the last four days: two days latent, and then two infectious.
            double[] recent = [seed / 2, seed / 2, seed / 2, seed / 2];
            double susceptible = population - recent.Sum();
            for (int week = 0; week < weeks; week++)
            {
                double rate = reproduction / 2 * Math.Exp(national[week] + local[week]);
                double before = susceptible;
                for (int day = 0; day < 7; day++)
                {
                    double infected = susceptible * rate * (recent[2] + recent[3]) / population;
                    susceptible -= infected;
                    recent = [infected, .. recent[..3]];
                }

                double mean = admitted * (before - susceptible) * Gamma.Sample(rng, Size, Size);
                yield return (id, week, Poisson.Sample(rng, mean));
            }
        }
    }

    private static double[] Drift(int weeks, double step, Rng rng)
    {
        double[] path = new double[weeks];
        for (int week = 0; week < weeks; week++)
        {
            path[week] = (week == 0 ? 0 : Persistence * path[week - 1]) + (step * rng.Normal());
        }

        return path;
    }
}
