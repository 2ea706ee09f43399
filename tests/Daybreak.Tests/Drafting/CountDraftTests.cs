using Daybreak.Models.Populations.Definition;
using Daybreak.Tests.Commands;
using static Daybreak.Tests.Drafting.Drafted;

namespace Daybreak.Tests.Drafting;

public sealed class CountDraftTests : IDisposable
{
    private static readonly string[] Ages = ["0-17", "18+"];

    private readonly Desk desk = new();

    public void Dispose() => desk.Dispose();

    [Fact]
    public void Counts_alone_run_with_a_population_that_is_marked_as_made_up()
    {
        desk.Write(
            "counts.csv",
            Table("fecha,casos", 30, i => $"{Day(i):O},{(int)(20 * Math.Exp(0.15 * i) * (i % 2 == 0 ? 1.1 : 0.9))}")
        );
        var draft = new Drafted(desk, "counts.csv");
        Assert.Contains(draft.Guesses, guess =>
            guess.StartsWith("THIS POPULATION IS MADE UP", StringComparison.Ordinal)
        );
        Assert.InRange(draft.Median("growth"), 0.12, 0.17);
        Assert.DoesNotContain("cumulative", draft.Text);
        desk.Run("update ~/draft --particles 100 --days 0 --from 2031-02-03");
        var growth = desk.Rows("draft/results/summary.csv").Last(row => row["variable"] == "growth");
        Assert.InRange(double.Parse(growth["mean"], System.Globalization.CultureInfo.InvariantCulture), 0.13, 0.2);
    }

    [Theory]
    [InlineData("who,0-17,18+\n0-17,8,4\n18+,1,6")]
    [InlineData("age of contact,age of respondent,mean\n0-17,0-17,8\n18+,0-17,4\n0-17,18+,1\n18+,18+,6")]
    public void Counts_people_and_contacts_by_age_are_told_apart(string matrix)
    {
        desk.Write("a.csv", matrix)
            .Write(
                "b.csv",
                Table("Woche,Altersgruppe,Fälle", 24, i => $"2031-W{1 + (i / 2):00},{Ages[i % 2]},{Wave(i / 2 * 7)}")
            )
            .Write("c.csv", "Alter,Einwohner\n0-17,20000\n18+,80000");
        var draft = new Drafted(desk, "a.csv", "b.csv", "c.csv");
        var model = draft.Population.Model;
        Assert.Equal([20000, 80000], model.Groups.Sizes);
        Assert.Equal(24, model.Rows.Count(row => row.Days.Length == 7));
        Assert.Equal(15, model.Rows.Min(row => row.Days.First));
        Assert.Equal([8, 4, 1, 6], model.Transmission.Contacts);
        Assert.Contains(draft.Guesses, guess => guess.Contains("ISO weeks"));
        Assert.Empty(draft.Unused);
        Assert.Empty(draft.Notes);
    }

    [Fact]
    public void One_place_is_kept_in_every_table_as_of_its_latest_version()
    {
        string Row(int week, int place, int version) =>
            $"{(place == 1 ? "North" : "South")},{Day(7 * week):O},{(place * Wave(7 * week)) + version},"
            + $"2031-06-0{1 + version}";
        desk.Write("counts.csv", Table("region,date,value,issue", 48, i => $"{Row(i / 4, 1 + (i % 2), i / 2 % 2)}"))
            .Write("people.csv", "name,population\nNorth,900000\nSouth,50000");
        var draft = new Drafted(desk, "counts.csv", "people.csv");
        var model = draft.Population.Model;
        Assert.Equal(50000, model.Groups.Total);
        Assert.Equal(
            Enumerable.Range(0, 12).Select(week => (2 * Wave(7 * week)) + 1),
            model.Rows.Select(row => row.Count)
        );
        Assert.Contains("week_starting = \"date\"", draft.Text);
        Assert.Contains(draft.Guesses, guess => guess.Contains("Only 'South' is kept"));
    }

    [Fact]
    public void A_population_beside_the_counts_is_used()
    {
        string Place(int row) => row % 2 == 0 ? "Ait,4321" : "Holm,98765";
        desk.Write(
            "counts.csv",
            Table("date,cases,country,pop2030", 120, i => $"{Day(i / 2):O},{Uneven(i / 2) * (1 + (i % 2))},{Place(i)}")
        );
        Assert.Equal(98765, new Drafted(desk, "counts.csv").Population.Model.Groups.Total);
    }

    [Fact]
    public void Running_totals_are_read_as_such()
    {
        desk.Write("counts.csv", Table("day,cases", 70, i => $"{i + 1},{Enumerable.Range(0, i + 1).Sum(Uneven)}"));
        var rows = new Drafted(desk, "counts.csv").Population.Model.Rows;
        Assert.Equal(Uneven(40), rows.Max(row => row.Count));
    }

    [Fact]
    public void Steady_growth_is_not_taken_for_running_totals()
    {
        desk.Write("counts.csv", Table("day,cases", 30, i => $"{i + 1},{(int)(100 * Math.Exp(0.1 * i))}"));
        Assert.DoesNotContain("cumulative", new Drafted(desk, "counts.csv").Text);
    }

    [Fact]
    public void A_column_for_each_age_is_added_up_without_a_population()
    {
        desk.Write("counts.csv", Table("date,0-17,18+", 70, i => $"{Day(i):O},{Wave(i)},{2 * Wave(i)}"));
        Assert.Equal(3 * Wave(40), new Drafted(desk, "counts.csv").Population.Model.Rows.Max(row => row.Count));
    }

    [Fact]
    public void A_column_for_each_date_is_read_for_one_place()
    {
        var days = Enumerable.Range(0, 70).ToList();
        string dates = string.Join(',', days.Select(day => $"{Day(day):O}"));
        string Totals(int times) => string.Join(',', days.Select(day => times * days.Take(day + 1).Sum(Uneven)));
        desk.Write("counts.csv", $"country,Lat,Long,{dates}\nA,1.5,2.5,{Totals(1)}\nB,3.5,4.5,{Totals(2)}");
        Assert.Equal(2 * Uneven(40), new Drafted(desk, "counts.csv").Population.Model.Rows.Max(row => row.Count));
    }

    [Fact]
    public void Of_several_seasons_the_latest_is_kept()
    {
        desk.Write(
            "counts.csv",
            Table("year,week,cases", 130, i =>
                $"{2033 + (i / 52)},{1 + (i % 52)},{Wave((i % 52 * 7) - 70) * (1 + (i / 52))}"
            )
        );
        var rows = new Drafted(desk, "counts.csv").Population.Model.Rows;
        Assert.InRange(rows.Count, 12, 20);
        Assert.Equal(3 * Wave(42), rows.Max(row => row.Count));
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(1, true)]
    public void Only_a_second_wave_brings_changes_in_contacts(int second, bool changes)
    {
        desk.Write("counts.csv", Table("day,count", 170, i => $"{i + 1},{Wave(i) + (second * Wave(i - 90))}"));
        Assert.Equal(changes, new Drafted(desk, "counts.csv").Text.Contains("switch(1, 36, contacts_1"));
    }

    [Fact]
    public void Cases_with_nobody_at_risk_are_counted_by_day()
    {
        desk.Write(
            "cases.csv",
            Table("case_id,sex,onset", 60, i => $"c{i},{(i % 2 == 0 ? "m" : "w")},{Day((int)Math.Sqrt(i)):O}")
        );
        var rows = new Drafted(desk, "cases.csv").Population.Model.Rows;
        Assert.Equal([1, 3, 5, 7, 9, 11, 13, 11], rows.Select(row => row.Count).SkipWhile(count => count == 0));
    }

    [Fact]
    public void Consultations_with_swabs_make_two_streams()
    {
        desk.Write(
            "gp.csv",
            Table("week,ili,tested,positive", 12, i => $"{i + 1},{50 + Wave(7 * i)},20,{Wave(7 * i) / 20}")
        );
        var streams = new Drafted(desk, "gp.csv").Population.Model.Streams;
        Assert.Equal([StreamKind.Consultations, StreamKind.Swabs], streams.Select(stream => stream.Kind));
    }

    /// <summary>From a Monday.</summary>
    private static DateOnly Day(int index) => new DateOnly(2031, 1, 6).AddDays(index);

    /// <summary>The wave, with the ups and downs that tell real counts from a model's curve.</summary>
    private static int Uneven(int day) => Wave(day) * (day % 2 == 0 ? 3 : 2);

    /// <summary>It peaks on day 40.</summary>
    private static int Wave(int day) => 3 + (int)(300 * Math.Exp(-Math.Pow((day - 40) / 14.0, 2)));
}
