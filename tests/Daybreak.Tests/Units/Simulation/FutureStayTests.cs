using Daybreak.Input;
using Daybreak.Models;
using Daybreak.Models.Units.Control;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Models.Units.Outputs;
using Daybreak.Models.Units.Reading;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Units.Simulation;

/// <summary>Today is day 30. Sites a to e stand a metre apart on a line.</summary>
public class FutureStayTests
{
    private const int Today = 30,
        Never = Observations.Never;

    /// <summary>Flocks stay 10 days at a and 6 at b, with gaps of 2 and 4. Site b is empty today.</summary>
    private const string Cycles = "a,1,11,\na,13,23,\na,25,,\nb,2,8,\nb,12,18,\nb,22,28,\n";

    private const string Spark = "[transmission]\ninfectivity = 1e-30\nspark = 0.05\n";

    [Fact]
    public void Each_site_goes_on_with_its_own_cycle()
    {
        var ahead = Futures(Cycles).Ahead(20).Situation;
        Assert.All(ahead.Timetables, timetable =>
        {
            Assert.Equal([(25, 35), (37, 47), (49, 59)], ToCome(ahead, timetable, "a"));
            Assert.Equal([(32, 38), (42, 48)], ToCome(ahead, timetable, "b"));
        });
    }

    [Fact]
    public void A_site_with_no_past_leaves_by_the_lengths_of_all_that_are_longer_than_its_age()
    {
        // Of five ended stays, three lasted 6 days and two 10. The one at a is 5 days old, so it tells nothing.
        var ahead = Futures(Cycles + "c,23,,\nd,29,,\n").Ahead(5).Situation;
        int[] Ends(string site) => [.. ahead.Timetables.Select(timetable => ToCome(ahead, timetable, site)[0].Left)];
        Assert.All(Ends("c"), left => Assert.Equal(33, left));
        Assert.Equal([(35, 8), (39, 8)], Ends("d").Order().CountBy(left => left).Select(one => (one.Key, one.Value)));
    }

    [Fact]
    public void Plans_come_first_and_a_culled_site_stays_empty()
    {
        var ahead = Futures(
                Cycles.Replace("a,25,,", "a,25,33,", StringComparison.Ordinal)
                    + "a,33,36,yes\nb,40,41,\nc,20,,\nd,20,,\n",
                culls: "c,29,\nd,32,yes\n"
            )
            .Ahead(9)
            .Situation;
        Assert.All(ahead.Timetables, timetable =>
        {
            Assert.Equal([(25, 33), (33, 36)], ToCome(ahead, timetable, "a").Take(2));
            Assert.Equal([(32, 38)], ToCome(ahead, timetable, "b"));
            Assert.Empty(ToCome(ahead, timetable, "c"));
            Assert.InRange(Assert.Single(ToCome(ahead, timetable, "d")).Left, 31, 32);
        });
    }

    [Fact]
    public void Where_ids_never_return_the_admissions_go_on()
    {
        string[] ids = [.. Enumerable.Range(0, 31).Select(day => $"p{day}")];
        string stays = string.Concat(ids.Select((id, day) => $"{id},{day},{(day + 4 <= Today ? day + 4 : null)},\n"));
        var ahead = Futures(stays + "later,35,39,yes\n", ids: [.. ids, "later"]).Ahead(40).Situation;
        int Present(Timetable timetable, int day) =>
            Enumerable.Range(0, ahead.Model.Units.Count).Count(unit => timetable.Has(unit, day));
        Assert.All(ahead.Timetables, timetable =>
            Assert.All(Enumerable.Range(Today, 41), day => Assert.Equal(4, Present(timetable, day)))
        );
    }

    [Fact]
    public void Undated_culls_are_worked_off_at_the_recent_rate()
    {
        // Two culls in the four days since the first make one every other day.
        var situation = Futures(stays: null, culls: "a,27,\nb,30,\nc,,\nd,,\ne,40,yes\n").Situation;
        Assert.All(situation.Timetables, timetable => Assert.Equal([27, 30, 31, 33, 40], timetable.Ends.Order()));
        Assert.Equal(0.5, situation.Timetables.Average(timetable => timetable.Ends[2] == 31 ? 1 : 0));
    }

    [Fact]
    public void A_forecast_counts_the_infections_of_stays_to_come_and_a_risk_ends_with_the_stay()
    {
        var futures = Futures(Cycles, Spark + "imported = 0.2\n[detection]\nshare = 0\n");
        static double Chance(int days, double imported = 0) => 1 - ((1 - imported) * Math.Exp(-0.05 * days));

        // Exposure is on days 30 to 39: 5 of them for the flock at a, 3 for its next, and 6 for the next at b.
        var runs = UnitForecast.Run(futures, steps: 10, count: 8000);
        double expected = Chance(5) + Chance(3, 0.2) + Chance(6, 0.2);
        Assert.Equal(expected, runs.Average(run => run.Infections.Sum()), 4 * Math.Sqrt(0.75 / runs.Length));
        Assert.Equal(Chance(3, 0.2), runs.Average(run => run.Undetected[9]), 4 * Math.Sqrt(0.25 / runs.Length));

        // Each step has 80 futures, in which the flock is still susceptible or is not.
        var risk = FutureRisk.Of(futures, 7);
        Assert.Equal(futures.Model.Units.Count, risk.Infected.Length);
        Assert.Equal(Chance(5), risk.Infected[^1], 4 * 0.05 * Math.Sqrt(5 * 0.15 / 80));
        Assert.Equal(0, risk.Infected[..^1].Sum() + risk.Notified.Sum());
    }

    [Fact]
    public void A_formula_of_the_day_and_the_unit_goes_on_changing_after_today()
    {
        const string Model = "[transmission]\ninfectivity = 1e-30\nspark = '0.2 * exp(-(t - 30) * x / 10)'\n";
        var runs = UnitForecast.Run(Futures(stays: null, Model + "[periods]\nto_notification = 3\n"), 8, 4000);
        static double Pressure(int x) => Enumerable.Range(0, 8).Sum(days => 0.2 * Math.Exp(-days * x / 10.0));
        double expected = Enumerable.Range(0, 5).Sum(x => 1 - Math.Exp(-Pressure(x)));
        Assert.Equal(expected, runs.Average(run => run.Infections.Sum()), 4 * Math.Sqrt(5 * 0.25 / runs.Length));
    }

    [Fact]
    public void A_source_infects_stays_to_come_until_it_leaves_and_by_a_replayed_movement_just_after()
    {
        // The flock at a leaves on day 35, and the next at b enters on day 32. There is a movement every day.
        string moves = string.Concat(Enumerable.Range(17, 14).Select(day => $"a,b,{day}\n"));
        const string Routes =
            "[transmission]\ninfectivity = 0.1\n[routes.moves]\ninfectivity = 0.2\ncontacts = 'moves.csv'\n";
        var futures = Futures(Cycles, Routes + "[detection]\nshare = 0\n", moves: moves);
        var (epidemic, offspring) = (new Epidemic(futures.Situation), new OffspringSampler());
        epidemic.Bind([]);
        double mean = Enumerable
            .Range(0, 4000)
            .Average(run =>
            {
                epidemic.Load([new Infection(futures.Model.Units.Count - 1, 28, 28)], RandomKey.FromSeed(run));
                return offspring.Count(epidemic, epidemic.Infections[0], RandomKey.FromSeed(~run));
            });
        Assert.Equal(1 - Math.Exp(-((3 * 0.1) + (5 * 0.2))), mean, 4 * Math.Sqrt(0.25 / 4000));
    }

    [Fact]
    public void A_ring_culls_only_what_is_there_and_no_culled_site_restocks()
    {
        // The flock at a is notified tomorrow. Site b is then empty, and c has a flock.
        var ahead = Futures(
                Cycles + "c,28,,\n",
                "[transmission]\ninfectivity = 1e-30\n[periods]\nto_notification = 3\n"
            )
            .Ahead(20)
            .Situation;
        var (epidemic, campaign) = (new Epidemic(ahead), new Campaign(ahead, new Policy("") { Cull = new Ring(5) }));
        var ids = ahead.Model.Units.Ids;
        epidemic.Bind([]);
        epidemic.Run([new Infection(Array.IndexOf(ahead.Model.Units.Entered, 25), 28, 28)], 14, default, campaign);
        Assert.Equal(["c"], campaign.Culled.Select(unit => ids[unit]));
        Assert.Equal(["b"], Enumerable.Range(0, ids.Count).Where(epidemic.IsPresent).Select(unit => ids[unit]));
    }

    [Theory]
    [InlineData(4, 31)]
    [InlineData(3, Never)]
    public void A_visit_goes_to_a_stocked_site_and_finds_an_infection_only_while_it_lasts(int lasts, int notified)
    {
        // Every flock that has left seems likelier to be infected than the one at a. The first visit is on day 31.
        var ahead = Futures(Cycles, "[transmission]\ninfectivity = 1e-30\n[detection]\nshare = 0\n").Ahead(1).Situation;
        var visits = new Policy("") { Visit = new Visits(1, 1) { Lasts = lasts } };
        var (epidemic, campaign) = (new Epidemic(ahead), new Campaign(ahead, visits, new([1, 1, 1, 1, 1, 0.1], [])));
        epidemic.Bind([]);
        epidemic.Run([new Infection(5, 28, 28)], 1, default, campaign);
        Assert.Equal(notified, epidemic.Infections[0].Notified);
    }

    [Fact]
    public void Stays_after_today_change_no_result_unless_they_are_planned_and_a_departure_is_no_cull()
    {
        const string Model =
            Spark + "[detection]\nshare = 0\n[tests]\nsensitivity = 'z'\n[parameters]\nz = 'beta(a = 5, b = 2)'\n";
        string[] Results(string stays, string culls = "")
        {
            using var desk = Files(stays, Model, culls).Write("tests.csv", "id,day,result\na,30,negative\n");
            desk.Edit("model.toml", "start = 0", "start = 0\ntests = 'tests.csv'");
            desk.Write("policies.toml", "[[policy]]\nname = 'same'\n");
            desk.Run("update ~/model.toml --from 30 --until 30 --particles 50 --days 12 --policies ~/policies.toml");
            var culled = desk.Rows("results/policies.csv").First(row => row["outcome"] == "culled");
            Assert.Equal(culls == "" ? "0" : "1", culled["mean"]);
            Assert.Contains(
                "cycle of stays",
                File.ReadAllText(desk["results/assumptions.csv"]),
                StringComparison.Ordinal
            );
            return
            [
                .. new[] { "forecast", "policies", "reproduction" }.Select(name =>
                    File.ReadAllText(desk[$"results/{name}.csv"])
                ),
            ];
        }

        string[] known = Results(Cycles);
        Assert.Equal(
            known,
            Results(Cycles.Replace("a,25,,", "a,25,31,", StringComparison.Ordinal) + "a,32,,\nc,33,50,\n")
        );
        Assert.NotEqual(known[0], Results(Cycles + "c,33,50,yes\n")[0]);
        Assert.NotEqual(known[0], Results(Cycles, culls: "a,32,yes\n")[0]);
    }

    /// <summary>A site's stays that are not over today.</summary>
    private static (int Entered, int Left)[] ToCome(KnownSituation situation, Timetable timetable, string site) =>
        [
            .. Enumerable
                .Range(0, situation.Model.Units.Count)
                .Where(unit => situation.Model.Units.Ids[unit] == site)
                .Select(unit => (Entered: timetable.Entered[unit], Left: timetable.Ends[unit]))
                .Where(stay => stay.Left > Today && stay.Entered < Never),
        ];

    private static Desk Files(string stays, string model, string culls = "", string[] ids = null, string moves = "") =>
        new Desk()
            .Write(
                "model.toml",
                "[data]\nunits = 'units.csv'\nstart = 0\n"
                    + (stays is null ? "" : "stays = 'stays.csv'\n")
                    + (culls == "" ? "" : "culls = 'culls.csv'\n")
                    + model
            )
            .Write(
                "units.csv",
                "id,x,y\n" + string.Concat((ids ?? ["a", "b", "c", "d", "e"]).Select((id, x) => $"{id},{x},0\n"))
            )
            .Write("stays.csv", "id,entered,left,planned\n" + stays)
            .Write("culls.csv", "id,removed,planned\n" + culls)
            .Write("moves.csv", "from,to,day\n" + moves);

    /// <summary>Of one particle, with no infection.</summary>
    private static SimulatedFutures Futures(
        string stays,
        string model = Spark + "[periods]\nto_notification = 3\n",
        string culls = "",
        string[] ids = null,
        string moves = ""
    )
    {
        using var desk = Files(stays, model, culls, ids, moves);
        var known = UnitModelFile.Read(ModelFile.Load(desk["model.toml"])).Model.AsOf(Today);
        var posterior = new Posterior(Today, [new UnitParticle([], [])], new Workers(1), RandomKey.FromSeed(1));
        return new SimulatedFutures(new SimulationSetup(known, new UnitGrid(known.Units)), posterior);
    }
}
