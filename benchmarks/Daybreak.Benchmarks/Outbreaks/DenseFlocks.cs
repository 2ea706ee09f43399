using System.Globalization;
using Daybreak.Numerics;

namespace Daybreak.Benchmarks.Outbreaks;

/// <summary>
/// The avian influenza challenge with several farms in place of each, and so as many times the stays.
/// </summary>
/// <remarks>
/// Each copy lies near its farm, has the same flocks, and trades with the like copies of its partners. The cases and
/// culls stay on the original farms. So the outbreak keeps its size while every source has more neighbours, and the
/// fitted rates fall to match.
/// </remarks>
internal static class DenseFlocks
{
    /// <summary>The standard deviation of a copy's distance from its farm along each axis, in metres.</summary>
    private const double Scatter = 500;

    /// <summary>Writes model.toml and its tables into an empty folder.</summary>
    /// <param name="folder">Where.</param>
    /// <param name="model">The challenge's model file.</param>
    /// <param name="data">The folder of its tables.</param>
    /// <param name="density">How many farms stand for each.</param>
    public static void Make(string folder, string model, string data, int density)
    {
        string text = File.ReadAllText(model)
            .Replace("../../../shared/data/hpai-challenge/", "", StringComparison.Ordinal);
        File.WriteAllText(Path.Combine(folder, "model.toml"), text);

        var rng = RandomKey.FromSeed(1).Stream();
        string Changed(string column, string cell, int copy) =>
            column.Trim('"') switch
            {
                "farm_id" or "source_farm" or "dest_farm" => $"{cell}-{copy}",
                "x" or "y" => FormattableString.Invariant(
                    $"{double.Parse(cell, CultureInfo.InvariantCulture) + (Scatter * rng.Normal()):F1}"
                ),
                _ => cell,
            };

        void Write(string table, int copies)
        {
            // No cell of these tables holds a comma.
            string[] lines = File.ReadAllLines(Path.Combine(data, table));
            string[] columns = lines[0].Split(',');
            var added =
                from copy in Enumerable.Range(1, copies)
                from line in lines.Skip(1)
                select string.Join(',', columns.Zip(line.Split(','), (column, cell) => Changed(column, cell, copy)));
            File.WriteAllLines(Path.Combine(folder, table), lines.Concat(added));
        }

        Write("population.csv", density - 1);
        Write("activity.csv", density - 1);
        Write("movement.csv", density - 1);
        Write("cases.csv", copies: 0);
        Write("prev_culls.csv", copies: 0);
    }
}
