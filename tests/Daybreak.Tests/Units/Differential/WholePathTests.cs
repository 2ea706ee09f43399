using System.Diagnostics;
using System.Globalization;
using Daybreak.Studies.Differential;
using Daybreak.Tests.Commands;
using Xunit.Abstractions;
using static System.FormattableString;

namespace Daybreak.Tests.Units.Differential;

/// <summary>
/// The quick part of the differential study: an outbreak of each awkward kind, from files to results.
/// </summary>
public class WholePathTests(ITestOutputHelper output)
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(120);

    /// <summary>What a kind leaves open comes from its seed, which is its place in this list.</summary>
    private static readonly Dictionary<string, Recipe> Kinds = new()
    {
        ["power law in metres on a grid"] = Kind(1, Layout.Grid, KernelKind.PowerLaw) with { Length = "m" },
        ["power law in centimetres along a river"] = Kind(2, Layout.River, KernelKind.PowerLaw) with
        {
            Length = "cm",
            WidePriors = true,
        },
        ["offset power law at shared addresses"] = Kind(3, Layout.SharedAddresses, KernelKind.OffsetPowerLaw),
        ["size exponent among twins"] = Kind(4, Layout.Twins, KernelKind.FixedPowerLaw) with { SkewedHerds = true },
        ["power tail beside a town"] = Kind(5, Layout.Town, KernelKind.PowerTail) with { NationalGrid = true },
        ["free radius"] = Kind(6, Layout.Scatter, KernelKind.CutOff) with { Spark = true },
        ["cut-off tied with the lattice"] = Kind(7, Layout.Grid, KernelKind.TiedCutOff) with { Length = "km" },
        ["table on the globe"] = Kind(8, Layout.Globe, KernelKind.Table) with { Culls = true },
        ["plots in the probability form"] = Kind(9, Layout.Rows, KernelKind.SamePlot) with
        {
            ProbabilityForm = true,
            Units = 150,
        },
        ["size threshold in villages"] = Kind(10, Layout.Villages, KernelKind.SizeThreshold),
        ["power law in villages"] = Kind(11, Layout.Villages, KernelKind.PowerLaw) with { Length = "km" },
        ["exponential along rows"] = Kind(12, Layout.Rows, KernelKind.Exponential) with { Culls = true },
    };

    public static TheoryData<string> InProcess => [.. Kinds.Keys.Take(10)];

    [Theory]
    [MemberData(nameof(InProcess))]
    public void AFitAgreesWithTheExactPosterior(string kind)
    {
        using var desk = new Desk();
        var outbreak = PlainOutbreak.Draw(Kinds[kind]);
        AssertPasses(outbreak, Verdict.Reach(outbreak, desk[""], Timeout));
    }

    [Theory]
    [InlineData("power law in villages", 256)]
    [InlineData("exponential along rows", 128)]
    public async Task TheCommandAgreesWithNarrowerVectors(string kind, int bits)
    {
        using var desk = new Desk();
        var outbreak = PlainOutbreak.Draw(Kinds[kind]);
        var scene = outbreak.Scene;
        string days = Invariant($"--from {scene.FirstFit} --until {scene.LastDay} --days 0");
        string sampler = Invariant($"--particles {Tolerances.Particles} --seed {scene.Recipe.Seed} --threads 1");
        string[] words = ["update", OutbreakFiles.Write(outbreak, desk[""]), .. $"{days} {sampler}".Split(' ')];
        await Finish(VectorWidth.Start(bits, Path.Combine(AppContext.BaseDirectory, "daybreak.dll"), words));
        var answer = Answer.Read(scene, (table, column) => Numbers(desk.Rows($"results/{table}.csv"), column));
        AssertPasses(outbreak, Verdict.Compare(outbreak, answer));
    }

    /// <summary>
    /// The first has a wide minor mode, where most climbs end. The second has a small peak beside its main one.
    /// </summary>
    [Theory]
    [InlineData(139)]
    [InlineData(35)]
    public void AFirstFitFindsEveryPeakThatMatters(int seed)
    {
        using var desk = new Desk();
        var outbreak = PlainOutbreak.Draw(Recipe.Of(seed));
        AssertPasses(outbreak, Verdict.Reach(outbreak, desk[""], Timeout));
    }

    [Fact]
    public void AFitThatIsWrongInAnyOneWayFails()
    {
        using var desk = new Desk();
        var outbreak = PlainOutbreak.Draw(Kinds["exponential along rows"]);
        var right = Answer.Fit(outbreak.Scene, OutbreakFiles.Write(outbreak, desk[""]), CancellationToken.None);
        AssertPasses(outbreak, Verdict.Compare(outbreak, right));
        void AssertFails(string check, Answer wrong)
        {
            var verdict = Verdict.Compare(outbreak, wrong);
            Assert.False(verdict.Passes);
            Assert.True(verdict.Discrepancies[check] > 1, $"{check} is at {verdict.Discrepancies[check]}");
        }

        var tooFast = right with { Draws = [.. right.Draws.Select(draw => (1.2 * draw.Rate, draw.Free))] };
        AssertFails("mean of exposure", tooFast);
        AssertFails("quantiles of exposure", tooFast);

        double centre = right.Draws.Average(draw => draw.Free);
        var narrowed = right.Draws.Select(draw => (draw.Rate, double.Lerp(centre, draw.Free, 0.6)));
        AssertFails("sd of scale", right with { Draws = [.. narrowed] });

        // Both margins stay right, and the ridge is lost.
        var unpaired = right.Draws.Select(draw => draw.Rate).Order().Zip(right.Draws.Select(draw => draw.Free).Order());
        AssertFails("sd of exposure", right with { Draws = [.. unpaired] });

        var raised = right.LogScores.ToDictionary(day => day.Key, day => day.Value + 0.5);
        AssertFails("log score", right with { LogScores = raised });
    }

    [Fact]
    public void AFitThatRunsOutOfTimeFails()
    {
        using var desk = new Desk();
        var verdict = Verdict.Reach(PlainOutbreak.Draw(Kinds["exponential along rows"]), desk[""], TimeSpan.Zero);
        Assert.False(verdict.Passes);
        Assert.StartsWith("not done", verdict.Fault);
    }

    private static Recipe Kind(int seed, Layout layout, KernelKind kernel) =>
        Recipe.Of(seed, layout, kernel) with
        {
            Units = 320,
            ProbabilityForm = false,
        };

    private static async Task Finish(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        using var process = Process.Start(start);
        using var deadline = new CancellationTokenSource(Timeout);
        using var stop = deadline.Token.Register(process.Kill);
        var errors = process.StandardError.ReadToEndAsync();
        await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();
        Assert.True(process.ExitCode == 0, deadline.IsCancellationRequested ? "Not done in time." : await errors);
    }

    private static double[] Numbers(List<Dictionary<string, string>> rows, string column) =>
        [.. rows.Where(row => row.ContainsKey(column)).Select(row => Number(row[column]))];

    private static double Number(string cell) =>
        cell switch
        {
            "" => double.NaN,
            "TRUE" => 1,
            "FALSE" => 0,
            "Inf" => double.PositiveInfinity,
            _ => double.Parse(cell, CultureInfo.InvariantCulture),
        };

    private void AssertPasses(PlainOutbreak outbreak, Verdict verdict)
    {
        output.WriteLine($"{outbreak.Scene.Recipe}: {verdict}");
        Assert.True(verdict.Passes, $"{outbreak.Scene.Recipe}: {verdict}");
    }
}
