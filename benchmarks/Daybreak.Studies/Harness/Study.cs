using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Reporting;
using Daybreak.Results;

namespace Daybreak.Studies.Harness;

/// <summary>One run of a study: its seed, size and threads, and where its results go.</summary>
/// <param name="folder">For tables and figures.</param>
/// <param name="seed">All randomness comes from it.</param>
/// <param name="scale">The share of the replicates behind the docs that is wanted.</param>
/// <param name="threads">Results do not depend on it.</param>
internal sealed class Study(string folder, int seed, double scale, int threads) : IDisposable
{
    private readonly DirectoryInfo scratch = Directory.CreateTempSubdirectory("daybreak-studies");

    public int Seed { get; } = seed;

    public RandomKey Key { get; } = RandomKey.FromSeed(seed);

    public Workers Workers { get; } = new(threads);

    public int Failures { get; private set; }

    /// <summary>How many replicates to run, given how many the docs report.</summary>
    public int Replicates(int inDocs) => Math.Max(2, (int)Math.Round(scale * inDocs));

    /// <summary>A new empty folder, deleted at the end.</summary>
    public string Folder() => scratch.CreateSubdirectory(Path.GetRandomFileName()).FullName;

    /// <summary>Writes a table as its name plus <c>.csv</c>, and prints it as Markdown.</summary>
    public void Save(ResultTable table)
    {
        static string Cell(object? cell) =>
            cell is not double number ? ResultRow.Format(cell)
            : Math.Abs(number) >= 1000 ? $"{number:F0}"
            : $"{number:G3}";
        using var file = Create(table.Name + ".csv");
        CsvFile.Write(file, table);
        string[][] lines =
        [
            [.. table.Columns],
            [.. table.Columns.Select(_ => "---")],
            .. table.Rows.Select(row => row.Cells.Select(Cell).ToArray()),
        ];
        Console.WriteLine(
            $"\n{table.Name}\n\n{string.Join('\n', lines.Select(cells => $"| {string.Join(" | ", cells)} |"))}\n"
        );
    }

    /// <summary>Writes a figure as <paramref name="name"/> plus <c>.svg</c>.</summary>
    public void Save(string name, Figure figure)
    {
        using var file = Create(name + ".svg");
        figure.Write(file);
    }

    /// <summary>Prints a claim with its verdict. One that fails makes the program fail.</summary>
    public void Check(bool holds, string claim)
    {
        Console.WriteLine($"  {(holds ? "holds" : "FAILS")}: {claim}");
        Failures += holds ? 0 : 1;
    }

    public void Dispose() => scratch.Delete(recursive: true);

    private FileStream Create(string name) =>
        File.Create(Path.Combine(Directory.CreateDirectory(folder).FullName, name));
}
