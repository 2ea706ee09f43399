using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using Daybreak.Input;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;
using Daybreak.Places;
using Daybreak.Tests.Commands;
using MathNet.Numerics.Statistics;

namespace Daybreak.Tests.Places;

public sealed class PlaceRunTests : IDisposable
{
    private const string Update = "update ~ --particles 50 --days 14 --threads 1";

    private readonly Desk desk = Regions.Sample.Desk();

    public void Dispose() => desk.Dispose();

    [Fact]
    public void The_total_is_the_sum_of_the_places_futures()
    {
        desk.Run($"{Update} --samples 1000");
        double[][] places = [Futures("01"), Futures("02"), Futures("A/<b>")];
        double[] sums = [.. Enumerable.Range(0, 1000).Select(future => places.Sum(place => place[future]))];
        Assert.Equal(sums, Futures("all"));
        Assert.Equal(Futures("all", "results/places/02"), places[1]);

        var total = desk.Rows("results/places.csv")[^1];
        Assert.Equal(sums.Order().ElementAt(974), Number(total["forecast_q97.5"]));
        string page = File.ReadAllText(desk["results/report.html"]);
        Assert.Contains($"""<a href="places/{new Place("A/<b>").Folder}/report.html">A/&lt;b&gt;</a>""", page);
    }

    [Fact]
    public void A_place_depends_neither_on_threads_nor_on_the_other_places()
    {
        desk.Run(Update);
        desk.Edit("regions.csv", "01,100000,10\n", "");
        desk.Run("update ~ --particles 50 --days 14 --threads 4 --out ~/fewer");
        desk.AssertSameResults("results/places/02", "fewer/places/02");
    }

    [Theory]
    [InlineData("cases.csv", "02,21,140", "02,21,many", 3)]
    [InlineData("regions.csv", "200000,20", "200000,0", 4)]
    public void A_place_that_fails_keeps_its_state_and_stops_no_other(string file, string old, string text, int code)
    {
        desk.Run($"{Update} --until 14");
        byte[] state = File.ReadAllBytes(desk["results/places/02/state.db"]);
        string good = File.ReadAllText(desk[file]);
        desk.Edit(file, old, text);
        var outcome = desk.Try($"{Update} --json");

        Assert.True(outcome.ExitCode == code, outcome.Errors);
        Assert.Contains("1 of 3 places failed: '02'", outcome.Errors);
        using var answer = JsonDocument.Parse(outcome.Output);
        Assert.Equal(outcome.ExitCode, answer.RootElement.GetProperty("exit_code").GetInt32());
        Assert.Equal(
            ["ok", "failed", "ok", "incomplete"],
            desk.Rows("results/places.csv").Select(row => row["status"])
        );
        Assert.Equal(["01", "A/<b>"], desk.Rows("results/forecast.csv").Select(row => row["location"]).Distinct());
        Assert.Contains("No total.", File.ReadAllText(desk["results/report.html"]));
        Assert.Equal(state, File.ReadAllBytes(desk["results/places/02/state.db"]));

        // Its state is of an earlier day, so it must not join the others' forecast.
        desk.Write(file, good);
        Assert.Contains("goes only to day 14", desk.Refused(2, "forecast ~ --threads 1"));
    }

    [Fact]
    public void A_place_that_cannot_be_read_is_left_out_of_what_is_shared()
    {
        Share("shared = ['r']");
        desk.Edit("cases.csv", "02,21,140", "02,21,many");
        Assert.Contains("fitted without '02'", desk.Refused(3, $"{Update} --until 21"));
        Assert.Equal([30 + 14, 52 + 25, 95 + 41], desk.Numbers("results/places/all/fit.csv", "observed"));
    }

    [Fact]
    public void A_shared_parameter_is_fixed_at_the_totals_or_spread_about_it()
    {
        Share("shared = ['r', 'step']\nspread = { r = 0.1 }");
        desk.Run("mcmc ~ --particles 100 --days 0 --threads 1");
        var total = desk.Numbers("results/places/all/draws.csv", "r").Select(r => Math.Log(r)).ToArray();
        double mean = total.Mean();
        double sd = Math.Sqrt(total.PopulationVariance() + 0.01);

        // The prior's text has a comma, so the row is read whole.
        string own = Assert.Single(File.ReadLines(desk["results/places/01/parameters.csv"]).Skip(1));
        double[] numbers = [.. Regex.Matches(own, @"= ([-\d.E]+)").Select(match => Number(match.Groups[1].Value))];
        Assert.StartsWith("r,\"lognormal", own);
        Assert.Equal(mean, numbers[0], 1e-4);
        Assert.Equal(sd, numbers[1], 1e-3);
    }

    [Fact]
    public async Task With_sharing_a_continued_run_and_a_run_over_ranks_match_a_fresh_one()
    {
        Share("");
        desk.Run($"{Update} --until 14");
        desk.Run($"{Update} --until 21");
        Assert.Empty(Directory.GetFiles(desk["results/places/01"], "*backup*"));

        var options = new UpdateOptions
        {
            Until = "21",
            Particles = 50,
            Threads = 2,
            Forecast = new() { Days = 14 },
        };
        using var barrier = new Barrier(2);
        var posted = new byte[2][];
        PlaceResults Run(int rank) =>
            new PlaceAnalysis(PlaceSet.Read(ModelFile.Load(desk["model.toml"])), desk["ranks"])
            {
                Cluster = new Pair(rank, barrier, posted),
            }.Update(options);
        await Task.WhenAll(
            Enumerable
                .Range(0, 2)
                .Select(rank => Task.Factory.StartNew(() => Run(rank), TaskCreationOptions.LongRunning))
        );

        desk.AssertSameResults("results/places/02", "ranks/places/02");
        Assert.All(["places.csv", "summary.csv", "forecast.csv"], name =>
            Assert.Equal(File.ReadAllText(desk[$"results/{name}"]), File.ReadAllText(desk[$"ranks/{name}"]))
        );
    }

    [Fact]
    public void Sharing_recovers_a_common_path_and_moves_the_futures_together()
    {
        Share("");
        desk.Edit("model.toml", "step = \"lognormal(meanlog = -1.6, sdlog = 0.1)\"", "step = 0.2");
        desk.Edit("model.toml", "\"lognormal(meanlog = 0.3, sdlog = 0.2)\"", "1.15");
        desk.Edit("model.toml", "share = 0.5", "share = \"seen\"");
        desk.Edit("model.toml", "[parameters]", "[parameters]\nseen = 'lognormal(meanlog = -1, sdlog = 0.02)'");
        desk.Edit("model.toml", "total_population / 10000", "total_population / 1000");
        desk.Write("regions.csv", "place,population\n01,1000000\n02,2000000\nA/<b>,500000\n");

        // R0 is that of the first day's contacts, so a path that began then would have no level to recover.
        desk.Edit("model.toml", "shared = true", "shared = true\nfrom = 8");
        desk.Write("cases.csv", "place,day,count\n01,1,\n02,1,\nA/<b>,1,\n");
        desk.Run("simulate ~ --until 56 --out ~/simulated");
        desk.Run("mcmc ~/simulated --particles 200 --days 14 --weekly --samples 1000 --threads 1 --out ~/results");

        // The last knot has hardly shown in the counts. The others are known far better than their prior's 0.2.
        double[] truth =
        [
            .. desk.Rows("simulated/true-parameters.csv")
                .Where(row => row["place"] == "all")
                .Select(row => Number(row["value"])),
        ];
        var fitted = desk.Rows("results/places/all/drift.csv");
        Assert.Equal(7, truth.Length);
        Assert.All(Enumerable.Range(0, 6), knot =>
        {
            double sd = Number(fitted[knot]["sd"]);
            Assert.InRange(sd, 0, 0.07);
            Assert.Equal(truth[knot], Number(fitted[knot]["mean"]), 4 * sd);
        });

        // A place with no drift of its own follows its counts only by that path.
        double[] observed = desk.Numbers("results/places/02/fit.csv", "observed");
        double[] expected = desk.Numbers("results/places/02/fit.csv", "q50");
        Assert.All(observed.Zip(expected), day =>
            Assert.Equal(day.Second, day.First, (4 * Math.Sqrt(2 * day.Second)) + (0.04 * day.Second))
        );
        Assert.InRange(Correlation.Spearman(Futures("01"), Futures("02")), 0.9, 1);
    }

    [Fact]
    public void Doubt_about_the_level_of_a_shared_path_is_no_jump_in_a_forecast()
    {
        // Each draw is a flat path, at a level of its own, and takes steps of almost nothing.
        var space = new ParameterSpace([]).WithKnots(new KnotSchedule([new Drift("common", 1, 7, 1e-9)], 0), 50);
        double[][] flat = [.. Enumerable.Range(0, 5).Select(level => Enumerable.Repeat(1.0 * level, 8).ToArray())];
        double[][] futures = new SharedDrifts(space, flat, lastDataDay: 50, RandomKey.FromSeed(1)).Draws(until: 64);

        Assert.Equal(4, futures[0].Length);
        Assert.All(futures.SelectMany(knots => knots), knot => Assert.Equal(2, knot, 1e-6));
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private void Share(string keys)
    {
        desk.Edit("model.toml", "[places]", $"[places]\n{keys}");
        desk.Edit("model.toml", "\"seeded\"", "\"total_population / 10000\"");
        desk.Edit(
            "model.toml",
            "[parameters]",
            """
            [drift.common]
            sd = "step"
            persistence = 0.5
            shared = true
            [contacts.drifting]
            multiplier = "exp(common)"
            [parameters]
            step = "lognormal(meanlog = -1.6, sdlog = 0.1)"
            """
        );
    }

    /// <summary>The cases of the forecast's second week.</summary>
    private double[] Futures(string location, string folder = "results") =>
        [
            .. desk.Rows($"{folder}/samples.csv")
                .Where(row => row["target"] == "cases" && row["horizon"] == "2" && row["location"] == location)
                .Select(row => Number(row["value"])),
        ];

    /// <summary>One of two ranks that meet at a barrier.</summary>
    private sealed class Pair(int rank, Barrier barrier, byte[][] posted) : ICluster
    {
        public int Rank => rank;

        public int Size => 2;

        public byte[][] AllGather(byte[] mine)
        {
            posted[rank] = mine;
            Assert.True(barrier.SignalAndWait(TimeSpan.FromMinutes(1)));
            byte[][] all = [.. posted];
            Assert.True(barrier.SignalAndWait(TimeSpan.FromMinutes(1)));
            return all;
        }

        public byte[][] Exchange(byte[][] outgoing) => throw new NotSupportedException("Places exchange no particles.");
    }
}
