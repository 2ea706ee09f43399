using System.Globalization;
using Sylvan.Data.Csv;

namespace Daybreak.Benchmarks.Harness;

/// <summary>The result files that the command wrote into a folder.</summary>
internal sealed class ResultFolder(string folder)
{
    /// <summary>The time that the sampler took over a day, without start-up, forecasts or files.</summary>
    public double Seconds(object day) => Number("diagnostics", "seconds", ("day", day));

    /// <summary>The number in a column, in the one row that has the given cells.</summary>
    public double Number(string table, string column, params (string Column, object Value)[] where) =>
        Numbers(table, column, where).Single();

    public List<double> Numbers(string table, string column, params (string Column, object Value)[] where) =>
        [
            .. Texts(table, column, where)
                .Where(text => text.Length > 0)
                .Select(text => double.Parse(text, CultureInfo.InvariantCulture)),
        ];

    public List<string> Texts(string table, string column, params (string Column, object Value)[] where)
    {
        using var reader = CsvDataReader.Create(Path.Combine(folder, table + ".csv"));
        var texts = new List<string>();
        while (reader.Read())
        {
            if (where.All(cell => reader.GetString(reader.GetOrdinal(cell.Column)) == $"{cell.Value}"))
            {
                texts.Add(reader.GetString(reader.GetOrdinal(column)));
            }
        }

        return texts;
    }
}
