using System.Text.RegularExpressions;
using Daybreak.Tests.Commands;
using Daybreak.Tests.Input;
using static Daybreak.Tests.Drafting.Drafted;

namespace Daybreak.Tests.Drafting;

/// <summary>The units lie on a grid of 10 by 10. The first 20 are cases, one on each day.</summary>
public sealed class UnitDraftTests : IDisposable
{
    private readonly Desk desk = new();

    public void Dispose() => desk.Dispose();

    [Fact]
    public void A_draft_runs_and_sees_tomorrows_data()
    {
        desk.Write("farms.csv", Grid("id,x,y,notified"));
        var draft = new Drafted(desk, "farms.csv");
        Assert.Contains("units = \"../farms.csv\"", draft.Text);
        Assert.Empty(draft.Notes);
        Assert.Empty(draft.Units.Model.Sparks);
        desk.Run("update ~/draft --particles 50 --days 0 --from 2031-05-19");

        desk.Edit("farms.csv", "F99,900,900,", "F99,900,900,2031-05-21");
        Assert.Equal(21, draft.Units.Model.Observed.Records.Count);
    }

    [Theory]
    [InlineData("Betriebsnummer,Rechtswert,Hochwert,Meldedatum")]
    [InlineData("Holding ID,Easting,Northing,Date confirmed")]
    [InlineData("código,coord_x,coord_y,Fecha de notificación")]
    [InlineData("k,x.pos,y.pos,when")]
    public void Columns_are_found_by_their_headers_or_cells(string header)
    {
        desk.Write("farms.csv", Grid(header));
        var model = new Drafted(desk, "farms.csv").Units.Model;
        Assert.Equal(20, model.Observed.Records.Count(record => record.IsCase));
        Assert.Equal((200, 100), (model.Units.X[12], model.Units.Y[12]));
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(5000)]
    public void Priors_follow_the_distances_and_centre_R_between_1_and_2(double spacing)
    {
        desk.Write("farms.csv", Grid("id,x,y,notified", spacing));
        var draft = new Drafted(desk, "farms.csv");
        double scale = draft.Median("scale");
        Assert.Equal(spacing, scale, spacing / 20);

        var units = draft.Units.Model.Units;
        double Exposed(int source) =>
            Enumerable.Range(0, 100).Sum(unit => Math.Exp(-units.Distance(source, unit) / scale)) - 1;
        Assert.InRange(draft.Median("beta") * 6 * Enumerable.Range(0, 20).Average(Exposed), 1.3, 1.7);
    }

    [Fact]
    public void A_case_far_from_all_others_brings_a_spark()
    {
        desk.Write("farms.csv", Grid("id,x,y,notified") + "\nG,90000,0,2031-05-15");
        var model = new Drafted(desk, "farms.csv").Units.Model;
        Assert.Single(model.Sparks);
        Assert.Equal("2031-04-13", model.DayText(model.Start.Value));
    }

    [Fact]
    public void Tables_are_told_apart_in_any_order_and_a_stranger_is_named()
    {
        desk.Write("a.csv", Table("farm,when,outcome", 6, i => $"F{50 + (i / 2)},{Day(i):O},negative"))
            .Write("b.csv", Table("farm,confirmed,culled", 20, i => $"F{i:00},{Day(i):O},{Day(i + 1):O}"))
            .Write("c.csv", Table("origin,destination,date", 9, i => $"F{i:00},F{i + 30},{Day(i):O}"))
            .Write(
                "d.csv",
                Table("farm,lon,lat", 100, i => $"F{i:00},{5 + (i % 10 * 0.01):F2},{50 + (i / 10 * 0.01):F2}")
            )
            .Write("e.csv", "vet,phone\nAnn,x1\nBo,x2");
        var draft = new Drafted(desk, "a.csv", "b.csv", "c.csv", "d.csv", "e.csv");
        var model = draft.Units.Model;
        Assert.True(model.Units.Geographic);
        Assert.Equal(6, model.Observed.Tests.Count);
        Assert.Equal(20, model.Observed.Records.Count(record => record.Removed == record.Notified + 1));
        Assert.Equal(
            9,
            model.Routes.Single(route => route.Name == "network").Contacts.Count(one => one.To == one.From + 30)
        );
        Assert.StartsWith("e.csv is not used: its role could not be told", Assert.Single(draft.Unused));

        string text = draft.Text;
        File.Delete(desk["draft/model.toml"]);
        Assert.Equal(text, new Drafted(desk, "e.csv", "d.csv", "c.csv", "b.csv", "a.csv").Text);
    }

    [Fact]
    public void Unnamed_events_are_told_by_their_order_and_households_by_their_place()
    {
        string Dated(int person, int later) => person < 20 ? $"{Day(person + later):O}" : "";
        desk.Write(
            "people.csv",
            Table("P,B,A,H,school,x,y", 90, i =>
                $"{i + 100},{Dated(i, 4)},{Dated(i, 0)},{i / 3},s{i % 2},{i / 3 % 6},{i / 18}"
            )
        );
        var draft = new Drafted(desk, "people.csv");
        Assert.All(draft.Units.Model.Observed.Records, record => Assert.Equal(4, record.Removed - record.Notified));

        // Each case has 2 housemates and 44 schoolmates, and each route has the same share of R.
        Assert.InRange(draft.Median("beta_household") / draft.Median("beta_school"), 20, 24);
    }

    [Fact]
    public void Each_sheet_of_a_workbook_is_a_table()
    {
        static string[][] Cells(string table) => [.. table.Split('\n').Select(line => line.Split(','))];
        string farms = Table("id,x,y,culled", 100, i => $"F{i:00},{i % 10},{i / 10},{(i == 50 ? "2031-05-09" : "")}");
        string cases = Table("id,confirmed", 20, i => $"F{i:00},{Day(i):O}");
        byte[] book = Xlsx.Of(
            (
                "Read me",
                [
                    ["Made up"],
                ]
            ),
            ("Cases", Cells(cases)),
            ("Farms", Cells(farms))
        );
        File.WriteAllBytes(desk["book.xlsx"], book);
        var draft = new Drafted(desk, "book.xlsx");
        var records = draft.Units.Model.Observed.Records;
        Assert.Equal(20, records.Count(record => record.IsCase));
        Assert.Contains("'Read me'", Assert.Single(draft.Unused));

        // With these culls as the only removals, no case would ever stop infecting.
        Assert.All(records, record => Assert.Equal(record.Notified, record.Removed));
    }

    [Fact]
    public void Headers_stay_text()
    {
        string header = "\"Farm \"\"id\"\" # \\\",x,y,\"notified\n[data]\",\"cattle `all` 'n' = 1\",beta";
        desk.Write("farms.csv", Table(header, 100, i => $"F{i:00},{i % 10},{i / 10},{Notified(i)},{i},z"));
        var draft = new Drafted(desk, "farms.csv");
        Assert.Equal(57, Assert.Single(draft.Units.Model.Units.Covariates).Values[57]);
        Assert.Equal(20, draft.Units.Model.Observed.Records.Count);
        Assert.Single(Regex.Matches(draft.Text, @"^\[data\]", RegexOptions.Multiline));
    }

    [Theory]
    [InlineData("dd/MM/yyyy", "day-first")]
    [InlineData("MM/dd/yyyy", "month-first")]
    [InlineData("yy-MM-dd", "year-first")]
    public void Ambiguous_dates_are_read_the_way_that_keeps_them_together(string format, string order)
    {
        string Written(int farm) =>
            farm < 10 ? Day(farm).ToString(format, System.Globalization.CultureInfo.InvariantCulture) : "-99";
        desk.Write("farms.csv", Table("id,x,y,notified", 100, i => $"F{i:00},{i % 10},{i / 10},{Written(i)}"));
        var draft = new Drafted(desk, "farms.csv");
        var model = draft.Units.Model;
        Assert.Equal("2031-05-10", model.DayText(model.Observed.Records.Max(record => record.Notified)));
        Assert.Contains(draft.Guesses, guess => guess.Contains($"read {order}"));
        Assert.Contains(draft.Guesses, guess => guess.Contains("'-99' means not known"));
    }

    [Fact]
    public void Every_guess_is_in_the_file_and_on_the_terminal_with_the_periods_first()
    {
        desk.Write("farms.csv", Grid("id,x,y,notified"));
        var draft = new Drafted(desk, "farms.csv");
        string said = desk.Run("init ~/again --from ~/farms.csv").Output;
        Assert.StartsWith("EDIT THIS FIRST. Periods", draft.Guesses[0]);
        Assert.All(draft.Guesses, guess => Assert.Contains(guess, draft.Text.Replace("\n# ", " ")));
        Assert.All(draft.Guesses, guess => Assert.Contains(guess, said));
    }

    [Fact]
    public void Nothing_is_overwritten()
    {
        desk.Write("farms.csv", Grid("id,x,y,notified")).Write("model.toml", "mine");
        Assert.Contains("overwrites nothing", desk.Refused(2, "init ~ --from ~/farms.csv"));
        Assert.Equal("mine", File.ReadAllText(desk["model.toml"]));
        Assert.Contains("not both", desk.Refused(2, "init ~/new --example farms --from ~/farms.csv"));
    }

    [Fact]
    public void Units_without_cases_are_refused_with_advice()
    {
        desk.Write("farms.csv", Table("x,y,time", 12, i => $"{i / 3},0,{2030 + (i % 3)}"));
        Assert.Contains("no table says on which days", desk.Refused(3, "init ~/draft --from ~/farms.csv"));
        Assert.False(Directory.Exists(desk["draft"]));
    }

    [Fact]
    public void A_fault_in_a_table_is_named_and_leaves_a_draft_to_mend()
    {
        desk.Write("farms.csv", Grid("id,x,y,notified")).Edit("farms.csv", "2031-05-07", "2031-05-77");
        Assert.Contains("'2031-05-77' in row 8", desk.Refused(3, "init ~/draft --from ~/farms.csv"));
        Assert.Contains("NOT scaled", File.ReadAllText(desk["draft/model.toml"]));
    }

    private static DateOnly Day(int index) => new DateOnly(2031, 5, 1).AddDays(index);

    private static string Notified(int farm) => farm < 20 ? $"{Day(farm):O}" : "";

    private static string Grid(string header, double spacing = 100) =>
        Table(header, 100, i => $"F{i:00},{i % 10 * spacing:0.#},{i / 10 * spacing:0.#},{Notified(i)}");
}
