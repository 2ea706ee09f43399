using Daybreak.Parallelism;
using Daybreak.Storage;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Storage;

/// <summary>A folder of results never holds two days without saying so.</summary>
public sealed class FileSwapTests : IDisposable
{
    private const string Update = "update ~ --from 5 --particles 50 --threads 1";
    private const string Notice = $"results/{FileSwap.NoticeName}";

    private readonly Desk desk = Farms.Desk();

    public void Dispose() => desk.Dispose();

    [Fact]
    public void If_one_file_cannot_be_replaced_none_is()
    {
        desk.Run($"{Update} --until 6 --days 2");
        File.Delete(desk["results/risk.csv"]);
        Directory.CreateDirectory(desk["results/risk.csv"]);
        var before = Contents();

        string said = desk.Refused(3, $"{Update} --until 7 --days 0");

        Assert.Contains("risk.csv could not be written", said);
        Assert.Contains("No file was replaced: all are still of day 6.", said);
        Assert.Equal(before, Contents());

        Directory.Delete(desk["results/risk.csv"]);
        AssertMendedByTheNextRun();
    }

    [SkippableFact]
    public void A_kill_among_the_renames_leaves_a_notice_until_the_next_run()
    {
        desk.Run($"{Update} --until 6 --days 2");

        string risk = AtomicFiles.DraftOf(desk["results/risk.csv"]);
        desk.Trace($"{Update} --until 7 --days 0", "-P", risk, "--inject=/^rename:signal=KILL");

        Assert.Equal("7", desk.Rows("results/summary.csv")[^1]["day"]);
        Assert.True(File.Exists(risk));
        Assert.Contains("the files of day 7 over those of day 6", File.ReadAllText(desk[Notice]));
        AssertMendedByTheNextRun();
    }

    [Fact]
    public void If_a_file_cannot_be_put_back_either_the_days_of_all_are_stated()
    {
        string[] names = ["a.csv", "b.csv", "c.csv"];
        Array.ForEach(names, name => desk.Write($"results/{name}", "8"));
        var swap = new FileSwap(desk["results"])
        {
            OldLabel = "day 8",
            NewLabel = "day 9",

            // One program holds c.csv, and another opens a.csv as soon as it is new.
            Move = (from, to) =>
            {
                bool isHeld =
                    to == desk["results/c.csv"]
                    || (File.Exists(to) && to == desk["results/a.csv"] && File.ReadAllText(to) == "9");
                File.Move(isHeld ? throw new IOException("In use.") : from, to, overwrite: true);
            },
        };
        Action<Stream> nine = stream => stream.Write("9"u8);

        var refusal = Assert.Throws<DaybreakException>(() =>
            swap.Write([.. names.Select(name => (name, nine))], new Workers(1))
        );

        const string Days = "Of day 9: a.csv. Of day 8: b.csv and c.csv.";
        Assert.Equal(["9", "8", "8"], names.Select(name => File.ReadAllText(desk[$"results/{name}"])));
        Assert.Contains(Days, refusal.Message);
        Assert.Contains(Days, File.ReadAllText(desk[Notice]));
    }

    /// <summary>The day is already saved, so the run has nothing to fit. It also drops the older forecast.</summary>
    private void AssertMendedByTheNextRun()
    {
        Assert.DoesNotContain("Fitted", desk.Run($"{Update} --until 7 --days 0").Errors);
        desk.Run($"{Update} --until 7 --days 0 --out ~/fresh");
        desk.AssertSameResults("fresh", "results");
        Assert.False(File.Exists(desk[Notice]));
        Assert.Empty(Directory.GetFiles(desk["results"], "*.draft"));
    }

    private Dictionary<string, string> Contents() =>
        Directory
            .GetFiles(desk["results"])
            .Where(path => Path.GetFileName(path) != Store.StateName)
            .ToDictionary(path => path, File.ReadAllText);
}
