using System.Globalization;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;
using Daybreak.Tests.Input;
using MathNet.Numerics.Distributions;

namespace Daybreak.Tests.Units.Likelihood;

/// <summary>A unit's columns. A farm that was not vaccinated has a day of infinity.</summary>
internal sealed record Farm(double X, double Y, double Size, int Owner, double Vaccinated);

/// <summary>The parameters of every <see cref="ChangingOutbreak"/>, whether or not its formulas have a use for them.</summary>
internal sealed record Rates(double Beta, double Early, double Late, double Waning, double Tau);

/// <summary>One source and one target on one day.</summary>
internal readonly record struct Exposure(Farm Source, Farm Target, int T, bool IsNotified, int Age)
{
    public double D => double.Hypot(Source.X - Target.X, Source.Y - Target.Y);
}

/// <summary>Some lines of a model file, and the same hazards written out by hand.</summary>
internal sealed record ChangingHazard(string Lines, Func<Rates, Exposure, double> Pair)
{
    public Func<Rates, Farm, int, double> Spark { get; init; } = (_, _, _) => 0;

    public bool HasStart { get; init; } = true;
}

/// <summary>
/// An outbreak that is simulated from hand-written hazards and then read from files, with its density summed plainly,
/// day by day and pair by pair. It shares no code with the formulas or the engine.
/// </summary>
internal sealed class ChangingOutbreak
{
    public const int Today = 24;

    private const int Count = 300;
    private const int Never = Observations.Never;
    private const double MeanWait = 3;

    private readonly ChangingHazard hazard;
    private readonly Farm[] farms;
    private readonly int[] notified = [.. Enumerable.Repeat(Never, Count)];
    private readonly int[] removed = [.. Enumerable.Repeat(Never, Count)];
    private readonly List<Infection> truth = [];
    private readonly Dictionary<(Rates, int Source, int Day, int Age), double[]> rows = [];

    public ChangingOutbreak(ChangingHazard hazard)
    {
        this.hazard = hazard;
        var rng = RandomKey.FromSeed(1).Stream();
        double Place() => rng.Next(20_000) / 1000.0;
        double Date() => rng.Next(3) == 0 ? double.PositiveInfinity : 4 + (3 * rng.Next(9));
        farms = [.. Enumerable.Range(0, Count).Select(i => new Farm(Place(), Place(), 1 + rng.Next(3), i / 4, Date()))];
        Simulate(rng);
        Model = Files().Units().AsOf(Today);
    }

    public static Rates True { get; } = new(Beta: 0.014, Early: 2, Late: 1.2, Waning: 0.08, Tau: 11.4);

    public UnitModel Model { get; }

    public Infection[] Truth => [.. truth];

    public double[] Values(Rates rates) =>
        [
            .. Model.Parameters.All.Select(parameter =>
                parameter.Name switch
                {
                    "beta" => rates.Beta,
                    "early" => rates.Early,
                    "late" => rates.Late,
                    "waning" => rates.Waning,
                    _ => rates.Tau,
                }
            ),
        ];

    /// <summary>The infections and the escapes. Those infected by day 0 are given.</summary>
    public double LogLikelihood(Rates rates, IReadOnlyList<Infection> history)
    {
        int[] infected = [.. Enumerable.Repeat(Never, Count)];
        foreach (var infection in history)
        {
            infected[infection.Unit] = infection.Day;
        }

        double sum = 0;
        for (int day = 0; day < Today; day++)
        {
            double[] pressures = Pressures(rates, history, day);
            for (int unit = 0; unit < Count; unit++)
            {
                bool escapes = infected[unit] > day + 1 && removed[unit] > day;
                sum += infected[unit] == day + 1 ? Math.Log(1 - Math.Exp(-pressures[unit])) : 0;
                sum -= escapes ? pressures[unit] : 0;
            }
        }

        return sum;
    }

    /// <summary>The chance of the unit's notification, or of none so far.</summary>
    public double LogNotification(Infection infection) =>
        notified[infection.Unit] <= Today
            ? Poisson.PMFLn(MeanWait, notified[infection.Unit] - infection.Onset - 1)
            : Math.Log(LongerThan(Math.Min(Today, removed[infection.Unit]) - infection.Onset));

    private static double LongerThan(int days) => Enumerable.Range(days, 60).Sum(count => Poisson.PMF(MeanWait, count));

    private double[] Pressures(Rates rates, IEnumerable<Infection> history, int day)
    {
        double[] pressures = Array.ConvertAll(farms, farm => hazard.Spark(rates, farm, day));
        foreach (var (source, _, onset) in history.Where(one => one.Onset <= day && day < removed[one.Unit]))
        {
            var key = (rates, source, day, day - onset);
            if (!rows.TryGetValue(key, out double[] row))
            {
                Exposure Of(Farm target) => new(farms[source], target, day, day >= notified[source], day - onset);
                row = Array.ConvertAll(farms, target => hazard.Pair(rates, Of(target)));
                rows[key] = row;
            }

            for (int target = 0; target < Count; target++)
            {
                pressures[target] += target == source ? 0 : row[target];
            }
        }

        return pressures;
    }

    /// <summary>It begins with one unit, or with several where a start lets them be given. One in ten is culled.</summary>
    private void Simulate(Rng rng)
    {
        void Infect(int unit, int day, int leastWait = 1)
        {
            truth.Add(new Infection(unit, day, day));
            int signs = day + leastWait + Poisson.Sample(rng, MeanWait);
            notified[unit] = signs <= removed[unit] ? signs : Never;
            removed[unit] = Math.Min(removed[unit], signs + 2);
        }

        for (int unit = 9; unit < Count; unit += 10)
        {
            removed[unit] = 6 + rng.Next(Today - 6);
        }

        for (int unit = 0; unit < (hazard.HasStart ? 6 : 1); unit++)
        {
            Infect(unit, 0, leastWait: hazard.HasStart ? 1 : 6);
        }

        for (int day = 0; day < Today; day++)
        {
            double[] pressures = Pressures(True, truth, day);
            var susceptible = Enumerable.Range(0, Count).Except(truth.Select(one => one.Unit)).ToArray();
            foreach (int unit in susceptible.Where(unit => removed[unit] > day && rng.Exponential() < pressures[unit]))
            {
                Infect(unit, day + 1);
            }
        }
    }

    private Sample Files()
    {
        static string Cell(double value) => value < Never ? value.ToString(CultureInfo.InvariantCulture) : "";
        string Row(Farm farm, int unit)
        {
            int given = hazard.HasStart && truth.Contains(new Infection(unit, 0, 0)) ? 0 : Never;
            double[] cells = [farm.X, farm.Y, farm.Size, farm.Owner, farm.Vaccinated];
            return $"u{unit:000},{string.Join(',', cells.Concat([given, notified[unit], removed[unit]]).Select(Cell))}\n";
        }

        string[] names = ["beta", "early", "late", "waning", "tau"];
        var priors = names
            .Where(hazard.Lines.Contains)
            .Select(name => $"{name} = 'lognormal(meanlog = -3, sdlog = 2)'");
        return Sample
            .Of(
                $"""
                [data]
                units = "units.csv"
                {(hazard.HasStart ? "start = 0" : "")}
                [periods]
                to_notification = "1 + poisson(3)"
                [parameters]
                {string.Join('\n', priors)}
                [transmission]
                {hazard.Lines}
                """
            )
            .With(
                "units.csv",
                "id,x,y,size,owner,vaccinated,infected,notified,removed\n" + string.Concat(farms.Select(Row))
            );
    }
}
