using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Models.Units.Outputs;
using Daybreak.Models.Units.Reading;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Tests.Commands;
using MathNet.Numerics.Statistics;

namespace Daybreak.Tests.Units.Simulation;

/// <summary>
/// Five sites, read from files and simulated, against a coin for every stay and day. The coins are written from the
/// definitions, and share no code with the library.
/// </summary>
public class OpenEpidemicTests
{
    private const int Never = 999,
        Days = 9,
        Runs = 3000;

    [Flags]
    public enum Open
    {
        Stays = 1,
        Imports = 2,
        Movements = 4,
        Share = 8,
        Effort = 16,
        PeriodsByUnit = 32,
        Index = 64,
        Vaccination = 128,
        Recovery = 256,
        All = 511,
    }

    // By site. A site's x is its number, and its id that letter.
    private static readonly int[] Ducks = [0, 1, 0, 1, 0];
    private static readonly int[] Vaccinated = [Never, 2, Never, 5, Never];

    private static readonly (int Site, int Entered, int Left)[] Stays =
    [
        (0, -3, 4),
        (0, 6, Never),
        (1, 0, 3),
        (1, 3, 8),
        (2, 2, Never),
        (3, -1, 2),
        (3, 4, 4),
        (3, 5, Never),
        (4, 3, 7),
    ];

    /// <summary>Out of the first site on its day of leaving and the next two, and others.</summary>
    private static readonly (int From, int To, int Day)[] Moves =
    [
        (0, 2, 4),
        (0, 3, 5),
        (0, 4, 6),
        (0, 4, 1),
        (1, 4, 4),
        (2, 0, 7),
    ];

    [Theory]
    [InlineData(Open.Stays)]
    [InlineData(Open.Imports)]
    [InlineData(Open.Share)]
    [InlineData(Open.Effort)]
    [InlineData(Open.PeriodsByUnit)]
    [InlineData(Open.Index)]
    [InlineData(Open.Vaccination)]
    [InlineData(Open.Stays | Open.Movements)]
    [InlineData(Open.Stays | Open.Imports | Open.Share | Open.Recovery)]
    [InlineData(Open.All)]
    public void Every_stay_is_infected_notified_culled_and_found_as_often_as_by_coins(Open open)
    {
        using var desk = Files(open);
        var model = UnitModelFile.Read(ModelFile.Load(desk["model.toml"])).Model with { Horizon = Days };
        var setup = new SimulationSetup(model, new UnitGrid(model.Units));
        var stays = StaysOf(open);
        int[] unitOf = model.Roster is { } roster
            ? [.. roster.Stays.Select(stay => stay.Unit)]
            : [.. stays.Select(stay => model.Units.Ids.ToList().IndexOf(Id(stay.Site)))];
        double[] Fast(int run)
        {
            var outbreak = SimulatedOutbreak.Of(setup, [0.8], Days, RandomKey.FromSeed(run));
            IEnumerable<double> Of(int unit)
            {
                var record = outbreak.Observed.Records.SingleOrDefault(one => one.Unit == unit) ?? new(unit);
                int infected = outbreak
                    .Infections.Where(one => one.Unit == unit)
                    .Select(one => one.Day)
                    .FirstOrDefault(Never);
                bool positive = outbreak.Observed.Tests.Single(test => test.Unit == unit).Positive;
                return Summary(infected, record.Notified, record.Left ? Never : record.Removed, positive);
            }

            return [.. unitOf.SelectMany(Of)];
        }

        var random = new Random(1);
        double[][] fast = [.. Enumerable.Range(0, Runs).Select(Fast)];
        double[][] slow = [.. Enumerable.Range(0, Runs).Select(_ => ByCoins(open, random))];
        for (int i = 0; i < slow[0].Length; i++)
        {
            var (a, b) = (slow.Select(run => run[i]).MeanVariance(), fast.Select(run => run[i]).MeanVariance());
            Assert.True(
                Math.Abs(a.Mean - b.Mean) <= 4.2 * Math.Sqrt((a.Variance + b.Variance) / Runs),
                $"stay {i / 5}, figure {i % 5}: {b.Mean} for {a.Mean}"
            );
        }
    }

    [Fact]
    public void A_wait_so_far_makes_it_likelier_that_no_notification_will_come()
    {
        // The onset was on day 0, and today is day 2. Nothing could be notified on day 2, and effort doubles from day
        // 4.
        using var desk = Files(Open.Share | Open.Effort);
        var model = UnitModelFile.Read(ModelFile.Load(desk["model.toml"])).Model;
        var periods = new PeriodSampler(model, new FixedPeriod(0));
        Assert.True(periods.Bind([0.8]));
        double Unnotified(double q) => 0.4 + (0.6 * q);
        double[] q = [0.8, 0.8 * 0.4, 0];
        int[] drawn =
        [
            .. Enumerable
                .Range(0, 20_000)
                .Select(run =>
                    periods.Complete(InfectionTimeline.Undetected(0, 0, 0), 2, RandomKey.FromSeed(run)).Notified
                ),
        ];
        foreach (int days in new[] { 1, 2 })
        {
            double expected = 1 - (Unnotified(q[days]) / Unnotified(q[0]));
            Assert.Equal(expected, periods.NotifiedWithin(0, days, onset: 0, today: 2), 1e-12);
            Assert.Equal(expected, drawn.Average(day => day <= 2 + days ? 1 : 0), 4 * Math.Sqrt(0.25 / drawn.Length));
        }
    }

    private static string Id(int site) => $"{(char)('a' + site)}";

    private static string Cell(int day) => Math.Abs(day) == Never ? "" : $"{day}";

    private static (int Site, int Entered, int Left)[] StaysOf(Open open) =>
        open.HasFlag(Open.Stays) ? Stays : [.. Enumerable.Range(0, 5).Select(site => (site, -Never, Never))];

    /// <summary>Each stay is tested once, on its last day or on day 7.</summary>
    private static int TestDay((int Site, int Entered, int Left) stay) =>
        stay == (1, 0, 3) ? 2 : Math.Min(7, stay.Left);

    private static double[] Summary(int infected, int notified, int culled, bool positive) =>
        [
            infected <= Days ? 1 : 0,
            Math.Min(infected, Days),
            Math.Min(notified, Days + 1),
            culled <= Days ? 1 : 0,
            positive ? 1 : 0,
        ];

    private static Desk Files(Open open)
    {
        string If(Open feature, string text, string otherwise = "") => open.HasFlag(feature) ? text : otherwise;
        static string Table<T>(string header, IEnumerable<T> rows, Func<T, string> line) =>
            string.Join('\n', [header, .. rows.Select(line), ""]);

        string model = $$"""
            [data]
            units = "units.csv"
            cases = "cases.csv"
            tests = "tests.csv"
            start = 0
            {{If(Open.Stays, "stays = 'stays.csv'")}}
            {{If(Open.Index, "columns = { index = 'index' }")}}
            [transmission]
            infectivity = 0.3
            kernel = "1 / d"
            notified = 0.5
            {{If(Open.Vaccination, "susceptibility = 'if(t >= vaccinated + 1, 0.1, 1)'")}}
            {{If(Open.Imports, "imported = 'if(duck, 0.4, 0.1)'")}}
            {{If(Open.Recovery, "by_age = [1, 1, 0.5, 0]")}}
            {{If(Open.Movements, "[routes.moves]\ninfectivity = 1.5\ncontacts = 'moves.csv'")}}
            [periods]
            latent = "{{If(Open.PeriodsByUnit, "table(1 + 4 * duck, 1)", "table(0.5, 0.5)")}}"
            to_notification = "{{If(
                Open.PeriodsByUnit,
                "table(0.2, 0.3, 0.3, 0.2 + 2 * duck)",
                "table(0.2, 0.3, 0.3, 0.2)"
            )}}"
            to_removal = 2
            [detection]
            {{If(Open.Share, "share = 'if(duck, 0.2, 0.6)'")}}
            {{If(Open.Effort, "effort = 'if(t == 2, 0, if(t >= 4, 2, 1))'")}}
            [tests]
            sensitivity = "z"
            specificity = 0.9
            lasts = 3
            [parameters]
            z = "beta(a = 2, b = 2)"
            """;
        return new Desk()
            .Write("model.toml", model)
            .Write(
                "units.csv",
                Table("id,x,y,duck,vaccinated", Enumerable.Range(0, 5), i =>
                    $"{Id(i)},{i},0,{Ducks[i]},{Cell(Vaccinated[i])}"
                )
            )
            .Write(
                "stays.csv",
                Table("id,entered,left", Stays, stay => $"{Id(stay.Site)},{stay.Entered},{Cell(stay.Left)}")
            )
            .Write("moves.csv", Table("from,to,day", Moves, move => $"{Id(move.From)},{Id(move.To)},{move.Day}"))
            .Write(
                "tests.csv",
                Table("id,day,result", StaysOf(open), stay => $"{Id(stay.Site)},{TestDay(stay)},negative")
            )
            .Write("cases.csv", If(Open.Index, "id,infected,index\na,0,\ne,3,yes\n", "id,infected\na,0\n"));
    }

    private static double[] ByCoins(Open open, Random random)
    {
        var stays = StaysOf(open);
        int[] Nevers() => [.. stays.Select(_ => Never)];
        int[] infected = Nevers(),
            onset = Nevers(),
            notified = Nevers(),
            culled = Nevers();
        var notifiable = new bool[stays.Length];
        bool Coin(double chance) => random.NextDouble() < chance;
        bool IsDuck(int k) => Ducks[stays[k].Site] == 1;
        bool IsIndex(int k) => open.HasFlag(Open.Index) && stays[k].Site == 4;
        int Entry(int k) => IsIndex(k) ? 3 : Math.Max(0, stays[k].Entered);
        int End(int k) => Math.Min(stays[k].Left, culled[k]);
        void Infect(int k, int day)
        {
            infected[k] = day;
            onset[k] = day + 1 + (Coin(open.HasFlag(Open.PeriodsByUnit) && IsDuck(k) ? 1 / 6.0 : 0.5) ? 1 : 0);
            notifiable[k] = !open.HasFlag(Open.Share) || Coin(IsDuck(k) ? 0.2 : 0.6);
        }

        double ChanceOfNotification(int k, int day)
        {
            double[] masses = [0.2, 0.3, 0.3, open.HasFlag(Open.PeriodsByUnit) && IsDuck(k) ? 2.2 : 0.2];
            int wait = day - onset[k];
            double hazard = wait >= masses.Length ? 1 : masses[wait - 1] / masses[(wait - 1)..].Sum();
            double effort = open.HasFlag(Open.Effort) ? (day == 2 ? 0 : (day >= 4 ? 2 : 1)) : 1;
            return 1 - Math.Pow(1 - hazard, effort);
        }

        double Hazard(int k, int l, int day)
        {
            if (onset[k] > day || stays[k].Site == stays[l].Site)
            {
                return 0;
            }

            double byAge = open.HasFlag(Open.Recovery) ? new[] { 1, 1, 0.5, 0 }[Math.Min(3, day - onset[k])] : 1;
            bool isProtected = open.HasFlag(Open.Vaccination) && day >= Vaccinated[stays[l].Site] + 1;
            double near = day < End(k) ? 0.3 * (isProtected ? 0.1 : 1) / Math.Abs(stays[k].Site - stays[l].Site) : 0;
            bool carries = day < End(k) || (culled[k] == Never && day <= stays[k].Left + 1);
            bool moves = open.HasFlag(Open.Movements) && Moves.Contains((stays[k].Site, stays[l].Site, day));
            return byAge * (day >= notified[k] ? 0.5 : 1) * (near + (moves && carries ? 1.5 : 0));
        }

        int[] all = [.. Enumerable.Range(0, stays.Length)];
        for (int day = 0; day <= Days; day++)
        {
            foreach (int k in all)
            {
                if (
                    Entry(k) == day
                    && (k == 0 || IsIndex(k) || (open.HasFlag(Open.Imports) && Coin(IsDuck(k) ? 0.4 : 0.1)))
                )
                {
                    Infect(k, day);
                }

                if (
                    notifiable[k]
                    && notified[k] == Never
                    && onset[k] < day
                    && day <= End(k)
                    && Coin(ChanceOfNotification(k, day))
                )
                {
                    notified[k] = day;
                    culled[k] = day + 2 <= stays[k].Left ? day + 2 : Never;
                }
            }

            int[] exposed = Array.FindAll(all, l => infected[l] == Never && Entry(l) <= day && day < End(l));
            foreach (int l in exposed.Where(l => day < Days && Coin(1 - Math.Exp(-all.Sum(k => Hazard(k, l, day))))))
            {
                Infect(l, day + 1);
            }
        }

        bool Positive(int k) => Coin(Math.Min(TestDay(stays[k]), End(k)) - infected[k] is >= 0 and < 3 ? 0.8 : 0.1);
        return [.. all.SelectMany(k => Summary(infected[k], notified[k], culled[k], Positive(k)))];
    }
}
