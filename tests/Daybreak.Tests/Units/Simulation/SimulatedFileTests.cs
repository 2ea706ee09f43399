using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Reading;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Units.Simulation;

/// <summary>The files of a simulation must read as the same model, with the events that its truth has.</summary>
public class SimulatedFileTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    public void A_site_has_a_case_in_each_of_its_stays_under_the_users_own_headers(int step)
    {
        string Day(int steps) => $"{(steps * step) - (step / 2)}";
        using var desk = new Desk()
            .Write(
                "model.toml",
                "[data]\nunits = 'farms.csv'\nstays = 'flocks.csv'\ncases = 'list.csv'\nculls = 'culls.csv'\n"
                    + $"start = 0\nstep = {step}\nstep_ends = 0\n"
                    + "[data.columns]\nid = 'Farm'\nentered = 'In'\nleft = 'Out'\nnotified = 'Seen'\n"
                    + "onset = 'Ill'\nremoved = 'Killed'\nplanned = 'Status'\n"
                    + "[transmission]\ninfectivity = '1e-9 * size'\nimported = 'q'\n"
                    + "[periods]\nlatent = 1\nto_notification = 2\n"
                    + "to_removal = 1\npresymptomatic = 1\n[parameters]\nq = 'beta(a = 1, b = 1)'\n"
            )
            .Write("farms.csv", "Farm\na\nb\nempty\n")
            .Write(
                "flocks.csv",
                $"Farm,In,Out,size\na,{Day(1)},{Day(6)},5\na,{Day(6)},{Day(9)},6\n"
                    + $"a,{Day(10)},{Day(12)},7\nb,{Day(2)},,8\nb,{Day(9)},,9\n"
            )
            .Write("list.csv", $"Farm,Ill,Seen,Killed\nb,{Day(5)},{Day(6)},{Day(7)}\n")
            .Write("culls.csv", "Farm,Killed,Status\nb,,planned\n");
        desk.Run($"simulate ~/model.toml --set q=1 --until {14 * step} --out ~/made");
        var (given, made) = (Read(desk, "model.toml"), Read(desk, "made/model.toml"));
        Assert.Equal(given.Units.Entered, made.Units.Entered);
        Assert.Equal(given.Units.Covariates[0].Values, made.Units.Covariates[0].Values);
        Assert.Empty(made.PlannedCulls);

        // Every flock comes infected. The second at a leaves on its day of notification, and the third before that.
        const int None = -1;
        static int Shown(int day) => Math.Abs(day) < Observations.Never ? day : None;
        Assert.Equal(
            [(2, 4, 5, false), (3, 5, 6, false), (7, 9, 9, true), (10, 12, 13, false), (None, None, 12, true)],
            made.Observed.Records.Select(one => (Shown(one.LatestOnset), Shown(one.Notified), one.Removed, one.Left))
        );
        Assert.Equal(
            Enumerable.Repeat("imported", 5),
            desk.Rows("made/true-infections.csv").Select(row => row["route"])
        );
    }

    [Theory]
    [InlineData(30, 3)]
    [InlineData(19, 2)]
    public void Households_keep_their_index_cases_and_their_follow_up_and_nobody_is_removed(int until, int households)
    {
        using var desk = new Desk()
            .Write(
                "model.toml",
                "[data]\nunits = 'people.csv'\ntests = 'swabs.csv'\nstart = 0\n"
                    + "follow_up = { group = 'home', before = 2, after = 7 }\n"
                    + "columns = { notified = 'ill', index = 'first', lasts = 'window' }\n"
                    + "[transmission]\ninfectivity = 50\nkernel = 'same(home)'\n"
                    + "[periods]\nlatent = 1\nto_notification = 1\n"
                    + "[tests]\nsensitivity = 'z'\n[parameters]\nz = 'beta(a = 1, b = 1)'\n"
            )
            .Write("people.csv", "id,home,first,ill\na1,a,yes,5\na2,a,,\nb1,b,yes,9\nb2,b,,\nc1,c,yes,20\nc2,c,,\n")
            .Write("swabs.csv", "id,day,result,window\na2,7,negative,3\na2,8,negative,3\nb2,15,negative,\n");
        desk.Run($"simulate ~/model.toml --set z=1 --until {until} --out ~/made");
        var made = UnitModelFile.Read(ModelFile.Load(desk["made/model.toml"])).Model;
        Assert.Equal(
            new[] { ("a1", 5, 12), ("a2", 7, 12), ("b1", 9, 16), ("b2", 11, 16), ("c1", 20, 27), ("c2", 22, 27) }.Take(
                2 * households
            ),
            made.Observed.Records.Select(one => (made.Units.Ids[one.Unit], one.Notified, one.Removed))
        );
        Assert.Equal(households, made.Observed.Records.Count(one => one.Index == IndexCase.Recruited));
        Assert.Equal(
            [(true, 3), (false, 3), (true, Observations.Never)],
            made.Observed.Tests.Select(test => (test.Positive, test.Lasts))
        );
        Assert.All(made.Observed.Tests, test => Assert.Equal(FieldTest.Estimated, test.Sensitivity));
    }

    [Theory]
    [InlineData("units = 'list.csv'\nat_risk = 41\n", "id,infected,notified\nx,0,2\n")]
    [InlineData(
        "units = 'parishes.csv'\ncases = 'list.csv'\ncolumns = { count = 'farms', pool = 'parish' }\n",
        "id,parish,infected,notified\nx,north,0,2\n"
    )]
    public void The_cases_of_a_pool_get_names_and_its_size_is_kept(string data, string list)
    {
        using var desk = new Desk()
            .Write(
                "model.toml",
                $"[data]\nstart = 0\n{data}[transmission]\ninfectivity = 0.04\n[periods]\nto_notification = 2\n"
            )
            .Write("parishes.csv", "id,farms\nnorth,30\nsouth,10\nmanor,1\n")
            .Write("list.csv", list);
        desk.Run("simulate ~/model.toml --until 4 --out ~/made");
        var (given, made) = (Read(desk, "model.toml"), Read(desk, "made/model.toml"));
        Assert.Equal(given.Units.Pools, made.Units.Pools);
        var truth = desk.Rows("made/true-infections.csv").Where(row => row["infected"] is "0" or "1" or "2").ToList();
        Assert.InRange(truth.Count, 2, 41);
        Assert.Equal(
            truth.Select(row => (row["id"], row["infected"])).Order(),
            made.Observed.Records.Select(one => (made.Units.Ids[one.Unit], $"{one.Notified - 2}")).Order()
        );
    }

    [Fact]
    public void A_chance_above_one_is_refused()
    {
        using var desk = new Desk();
        desk.Run("init ~/ --example ward");
        var refusal = Assert.Throws<DaybreakException>(() =>
            Outbreak.Load(desk["model.toml"]).Simulate(new Dictionary<string, double> { ["importation"] = 1.5 })
        );
        Assert.Contains("transmission.imported is not from 0 to 1", refusal.Message, StringComparison.Ordinal);
    }

    private static UnitModel Read(Desk desk, string name)
    {
        var file = UnitModelFile.Read(ModelFile.Load(desk[name]));
        Assert.All(file.Warnings, warning => Assert.Contains("units at risk seem to be missing", warning));
        return file.Model;
    }
}
