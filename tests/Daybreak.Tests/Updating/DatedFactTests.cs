using Daybreak.Tests.Input;
using Daybreak.Updating;

namespace Daybreak.Tests.Updating;

/// <summary>From which day an edit of the files undoes a saved analysis. Nothing is fitted.</summary>
public class DatedFactTests
{
    private const string Refit = "a refit";
    private const string Nothing = "nothing";

    private static readonly Sample Herds = Sample
        .Of(
            """
            [data]
            units = "units.csv"
            start = 0

            [transmission]
            infectivity = "beta"
            susceptibility = "FORMULA"

            [periods]
            to_notification = "1 + poisson(2)"

            [parameters]
            beta = "exponential(mean = 0.1)"
            lag = "uniform(1, 5)"
            shift = "normal(mean = 0, sd = 1)"
            """
        )
        .With("units.csv", "id,notified,dose,boost\na,30,,\nb,,,\nc,,4,\nd,,,\n");

    private static readonly Sample Plain = Herds.Edit("FORMULA", "1");

    [Theory]
    [InlineData("if(t >= dose + 14, 0.2, 1)", "day 10")]
    [InlineData("if(t >= dose - 3, 0.2, 1)", "day 7")]
    [InlineData("if(t > dose - 3, 0.2, 1)", "day 8")]
    [InlineData("if(t >= dose + lag, 0.2, 1)", "day 10")]
    [InlineData("if(t >= dose - lag, 0.2, 1)", "day 5")]
    [InlineData("if(t >= dose + shift, 0.2, 1)", Refit)]
    [InlineData("exp(-lag * max(0, t - dose))", "day 10")]
    [InlineData("if(t >= dose, 1 - exp(-lag * (t - dose)), 1)", "day 10")]
    [InlineData("if(t >= min(dose, boost), 0.2, 1)", "day 10")]
    [InlineData("if(t >= dose, 0.2, 1) * if(dose < 20, 2, 1)", Refit)]
    [InlineData("if(t < dose, 1, 0.2) * if(t < boost - 6, 1, 0.5)", "day 10")]
    public void A_new_date_counts_from_the_first_day_on_which_a_formula_could_tell(string formula, string undone)
    {
        var before = Herds.Edit("FORMULA", formula);
        Assert.Equal(undone, Undone(before, before.Edit("units.csv", "b,,,", "b,,10,")));
    }

    [Fact]
    public void The_first_date_in_a_blank_column_is_news_too()
    {
        var before = Herds.Edit("FORMULA", "if(t >= dose, 0.5, 1) * if(t >= boost, 0.5, 1)");
        Assert.Equal("day 12", Undone(before, before.Edit("units.csv", "c,,4,", "c,,4,12")));
    }

    [Theory]
    [InlineData("transmission", "imported = 0.1", "0.1\n", "0.2\n")]
    [InlineData("detection", "share = 0.7", "0.7", "0.6")]
    [InlineData("detection", "effort = \"if(t >= 40, 2, 1)\"", "40", "41")]
    [InlineData("transmission", "hold = 7\nkernel = \"exp(-same(dose) * t / 90)\"", "= 7", "= 5")]
    public void Each_optional_part_is_in_the_model(string section, string lines, string old, string changed)
    {
        var with = Plain.Set(section, lines);
        Assert.Equal(Refit, Undone(Plain, with));
        Assert.Equal(Refit, Undone(with, with.Edit(old, changed)));
    }

    [Theory]
    [InlineData("sensitivity = \"lag / 5\"", "sensitivity = \"lag / 6\"", Refit)]
    [InlineData("sensitivity = 0.9", "sensitivity = 0.9\nspecificity = \"lag / 5\"", Refit)]
    [InlineData("sensitivity = 0.9", "sensitivity = 0.9\nlasts = 5", "day 12")]
    [InlineData("sensitivity = 0.9\nlasts = 4", "sensitivity = 0.9\nlasts = 5", "day 12")]
    public void What_a_test_can_find_is_compared(string old, string changed, string undone)
    {
        var tested = Plain.Set("data", "tests = \"tests.csv\"").With("tests.csv", "id,day,result\nb,12,negative\n");
        Assert.Equal(undone, Undone(tested.Set("tests", old), tested.Set("tests", changed)));
    }

    [Theory]
    [InlineData("a,30,27,,\n", "a,30,26,,\n", "day 30")]
    [InlineData("a,30,27,,\n", "a,30,,,\n", "day 30")]
    [InlineData("b,,,,\n", "b,,,,\naa,35,,yes,31\n", "day 31")]
    [InlineData("b,,,,\n", "b,35,,yes,31\n", Refit)]
    public void Onsets_and_index_cases_are_dated(string old, string changed, string undone)
    {
        var before = Plain
            .Set("data", "columns = { onset = \"ill\", index = \"first\" }")
            .With("units.csv", "id,notified,ill,first,infected\na,30,27,,\nb,,,,\nc,,,,\n");
        Assert.Equal(undone, Undone(before, before.Edit("units.csv", old, changed)));
    }

    [Theory]
    [InlineData("units.csv", "d,,,\n", "d,,,\naa,,,\n", Nothing)]
    [InlineData("stays.csv", "b,,\n", "b,,20\n", "day 20")]
    [InlineData("stays.csv", "c,5,\n", "c,5,\nd,21,\n", "day 21")]
    [InlineData("stays.csv", "c,5,\n", "c,5,\nd,-4,-1\n", Nothing)]
    [InlineData("stays.csv", "c,5,\n", "c,5,\nd,-4,\n", Refit)]
    public void Stays_change_no_earlier_contact(string file, string old, string changed, string undone)
    {
        var before = Plain
            .Set("data", "stays = \"stays.csv\"")
            .Set("transmission", "contacts = \"links.csv\"")
            .With("stays.csv", "id,entered,left\na,,\nb,,\nc,5,\n")
            .With("links.csv", "from,to,first_day,last_day\nb,a,,\nb,c,2,25\nb,d,,\nd,a,3,\n");
        Assert.Equal(undone, Undone(before, before.Edit(file, old, changed)));
    }

    [Fact]
    public void A_crowded_day_of_arrivals_is_one_fact_that_still_shows_a_change()
    {
        var ids = Enumerable.Range(0, 300);
        var before = Herds
            .Edit("FORMULA", "size")
            .Set("data", "stays = \"stays.csv\"")
            .With("units.csv", "id,size,notified\na,1,30\n" + string.Concat(ids.Select(id => $"u{id},2,\n")))
            .With("stays.csv", "id,entered,left\na,,\n" + string.Concat(ids.Select(id => $"u{id},6,\n")));

        Assert.Single(before.Read().Facts(), fact => fact.Day == 6);
        Assert.Equal("day 6", Undone(before, before.Edit("units.csv", "u77,2,", "u77,3,")));
    }

    private static string Undone(Sample before, Sample after)
    {
        var (old, now) = (before.Read(), after.Read());
        if (old.Fingerprints(0).Except(now.Fingerprints(0)).Any())
        {
            return Refit;
        }

        return new Corrections(old.Facts(), now.Facts()).FirstDay is int day ? $"day {day}" : Nothing;
    }
}
