using Daybreak.Models.Populations.Reading;
using Daybreak.Tests.Input;

namespace Daybreak.Tests.Populations;

/// <summary>A model of one stream whose table is written as an agency might publish it.</summary>
internal static class Published
{
    /// <param name="table">Its lines, parted by bars.</param>
    /// <param name="settings">Keys of the table's section.</param>
    /// <param name="data">Keys of <c>[data]</c>.</param>
    public static Sample Stream(string table, string settings = "", string data = "") =>
        Sample
            .Of(
                $$"""
                model = "population"
                [data]
                population = "people.csv"
                {{data}}
                [transmission]
                R0 = "r"
                latent_period = 2
                infectious_period = 3
                initial_infectious = 10
                [streams.confirmed]
                data = { file = "cases.csv"{{(settings == "" ? "" : ", ")}}{{settings}} }
                share = 0.5
                [parameters]
                r = "uniform(min = 1, max = 3)"
                """
            )
            .With("people.csv", "age_group,population\n0-14,2000000\n15-64,7000000\n65+,1500000\n")
            .With("cases.csv", table.Replace('|', '\n') + "\n");

    /// <summary>A table of numbered days. A dash is a day with no row.</summary>
    public static string Daily(string counts) =>
        string.Join(
            '|',
            counts
                .Split(' ')
                .Select((count, day) => count == "-" ? null : $"{day + 1},{count}")
                .OfType<string>()
                .Prepend("day,count")
        );

    /// <summary>The observed rows, as in <c>3..5 0-14=12; 6 all=0 to 4</c>.</summary>
    public static string Rows(this Sample sample)
    {
        var file = sample.Open(PopulationFile.Read);
        var calendar = file.Days.Calendar;
        return string.Join(
            "; ",
            file.Model.Rows.Select(row =>
                (row.Days.Length > 1 ? $"{calendar.Text(row.Days.First)}.." : "")
                + $"{calendar.Text(row.Days.Last)} {file.Labels.Of(row.Groups)}={row.CountInWords}"
            )
        );
    }

    public static Sample AssertQuiet(this Sample sample)
    {
        Assert.Empty(sample.Read().Warnings);
        return sample;
    }

    public static void AssertRows(this Sample sample, string expected) => Assert.Equal(expected, sample.Rows());
}
