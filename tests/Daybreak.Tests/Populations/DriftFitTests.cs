using Daybreak.Inference;
using Daybreak.Input;
using Daybreak.Models.Populations.Likelihood.Plain;
using Daybreak.Models.Populations.Reading;
using Daybreak.Models.Populations.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Tests.Commands;
using Daybreak.Tests.Inference;

namespace Daybreak.Tests.Populations;

/// <summary>Small population models with drift, or with priors that use parameters, against a grid.</summary>
public sealed class DriftFitTests : IDisposable
{
    private const int Particles = 3000;
    private const int Days = 12;

    private const string Epidemic = """
        model = "population"
        data.population = 2000
        transmission = { R0 = 2, latent_period = 2, infectious_period = 3, initial_infectious = "seeds" }
        streams.confirmed = { data = "cases.csv", share = "0.2", dispersion = 0.5 }

        """;

    /// <summary>Its coordinates are the log of the step size, and three knots.</summary>
    private const string Drifting =
        Epidemic
        + """
            drift.wobble = { from = 2, every = 4, sd = "step", persistence = 0.7 }
            contacts.drifting.multiplier = "exp(wobble)"
            parameters = { seeds = 30, step = "lognormal(meanlog = -1, sdlog = 0.3)" }
            """;

    /// <summary>No data reads its first coordinate.</summary>
    private const string Nested =
        Epidemic
        + """
            [parameters]
            centre = "normal(mean = 2, sd = 0.6)"
            seeds = "lognormal(meanlog = centre, sdlog = 0.4)"
            """;

    private static readonly int[] Counts = [9, 16, 40, 52, 45, 49];
    private static readonly int[] Provisional = [9, 22, 25, 30];

    private readonly Desk desk = new();

    [Theory]
    [InlineData(Drifting)]
    [InlineData(Nested)]
    public void Daily_steps_and_chains_find_the_posterior_of_the_grid(string text)
    {
        var model = Read(text, Counts, Days);
        var exact = Integrate(model);
        new CarriedCloud(model, Particles).To(Days).AssertExact(All(model), exact);

        var (cloud, fit) = Smc.FirstFit(model, Days, Particles, new Workers(1), null, RandomKey.FromSeed(1));
        CarriedCloud.AssertMoments(cloud, fit.LowestEffectiveSize, All(model), exact.Means, exact.Deviations);
    }

    [Theory]
    [InlineData(Drifting, "share = \"0.2\"", "share = \"0.15\"")]
    [InlineData(Drifting, "meanlog = -1", "meanlog = -1.6")]
    [InlineData(Nested, "share = \"0.2\"", "share = \"0.15\"")]
    public void A_bridge_from_other_counts_and_constants_finds_it_too(string text, string now, string before)
    {
        var earlier = Read(text.Replace(now, before, StringComparison.Ordinal), Provisional, 8);
        var model = Read(text, Counts, Days);
        new CarriedCloud(earlier, Particles).To(8).Revise(model, Days).AssertExact(All(model), Integrate(model));
    }

    [Fact]
    public void There_is_no_bridge_from_other_parameters_or_knots()
    {
        var model = Read(Drifting, Counts, Days);
        var cloud = new CarriedCloud(model, 20).Cloud;
        foreach (string other in new[] { Nested, Drifting.Replace("every = 4", "every = 2", StringComparison.Ordinal) })
        {
            Assert.Null(Smc.StepFrom(model, Read(other, Provisional, 8), 8, cloud, Days, new(), default));
        }
    }

    [Fact]
    public void A_day_with_no_rows_and_no_new_knot_does_no_work()
    {
        var quiet = new CarriedCloud(Read(Drifting, Counts, Days), 100).To(5).Days[^1];
        Assert.Equal((0, 0, null), (quiet.LogPredictive, quiet.Sweeps, quiet.AuditError));
    }

    [Fact]
    public void Neither_threads_nor_room_for_later_knots_change_a_cloud()
    {
        string text =
            Drifting
                .Replace("share = \"0.2\"", "share = \"0.2 * exp(reported)\"", StringComparison.Ordinal)
                .Replace("seeds = 30", "seeds = \"lognormal(meanlog = 3, sdlog = 1)\"", StringComparison.Ordinal)
            + "\ndrift.reported = { every = 3, sd = \"step / 2\", shape = \"linear\" }";
        var unbroken = new CarriedCloud(Read(text, Counts, Days), 200).To(Days);
        var resumed = new CarriedCloud(Read(text, Counts, 5), 200, threads: 2)
            .To(5)
            .With(Read(text, Counts, Days))
            .To(Days);
        Assert.True(unbroken.Days.Take(5).Sum(day => day.Resamplings) > 0);
        Assert.Equal(unbroken.Cloud.Positions(), resumed.Cloud.Positions());
        Assert.Equal(unbroken.Days.Select(day => day.LogPredictive), resumed.Days.Select(day => day.LogPredictive));
    }

    [Theory]
    [InlineData("mcmc")]
    [InlineData("prior")]
    public void A_resumed_update_writes_the_results_of_an_unbroken_one(string start)
    {
        Read(Drifting, Counts, Days);
        string update = $"update ~/model.toml --particles 150 --days 3 --sampler start={start}";
        desk.Run($"{update} --threads 1 --out ~/whole");
        desk.Run($"{update} --threads 2 --out ~/parts --until 5");
        desk.Run($"{update} --threads 2 --out ~/parts");
        desk.AssertSameResults("whole", "parts");
    }

    public void Dispose() => desk.Dispose();

    private static int[] All(PopulationSampler model) => [.. Enumerable.Range(0, model.Parameters.Dimension)];

    /// <summary>By the plain likelihood, which does not read the first coordinate, and the space's own prior.</summary>
    private static (double LogEvidence, double[] Means, double[] Deviations) Integrate(PopulationSampler model)
    {
        static double[] Axis(double first, double last, int points) =>
            [.. Enumerable.Range(0, points).Select(i => double.Lerp(first, last, i / (points - 1.0)))];

        var space = model.Parameters;
        bool drifts = space.Knots.Count > 0;
        double[] outer = drifts ? Axis(-2.4, 0.6, 21) : Axis(-1, 6, 71);
        double[] inner = drifts ? Axis(-1.9, 1.9, 29) : Axis(1, 6, 501);
        var plain = new PlainPopulationLikelihood(model.Model, Days, _ => true);
        int dimension = space.Dimension;
        var position = new double[dimension];
        double total = 0;
        var sums = new double[dimension];
        var squares = new double[dimension];
        for (int cell = 0; cell < Math.Pow(inner.Length, dimension - 1); cell++)
        {
            for (int c = 1, rest = cell; c < dimension; c++, rest /= inner.Length)
            {
                position[c] = inner[rest % inner.Length];
            }

            double logLikelihood = plain.LogLikelihood(position);
            foreach (double first in outer)
            {
                position[0] = first;
                double weight = Math.Exp(logLikelihood + space.LogPrior(position));
                total += weight;
                for (int c = 0; c < dimension; c++)
                {
                    sums[c] += weight * position[c];
                    squares[c] += weight * position[c] * position[c];
                }
            }
        }

        double volume = (outer[1] - outer[0]) * Math.Pow(inner[1] - inner[0], dimension - 1);
        double[] means = [.. sums.Select(sum => sum / total)];
        double[] deviations = [.. squares.Zip(means, (square, mean) => Math.Sqrt((square / total) - (mean * mean)))];
        return (Math.Log(total * volume), means, deviations);
    }

    /// <summary>Each count covers two days.</summary>
    private PopulationSampler Read(string text, int[] counts, int today)
    {
        var rows = counts.Select((count, i) => $"{(2 * i) + 1},{(2 * i) + 2},{count}\n");
        desk.Write("cases.csv", "first_day,last_day,count\n" + string.Concat(rows)).Write("model.toml", text);
        return new PopulationSampler(PopulationFile.Read(ModelFile.Load(desk["model.toml"])).Model.AsOf(today));
    }
}
