using Daybreak.Studies.Differential;
using Daybreak.Tests.Units.Oracle;
using MathNet.Numerics.Distributions;

namespace Daybreak.Tests.Units.Differential;

/// <summary>The differential study's exact answers are themselves right.</summary>
public class ExactPosteriorTests
{
    /// <summary>Ten seeds in a row give every kernel and every layout.</summary>
    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 10)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void TheLikelihoodIsThePlainDensityOfTheFiles(int seed)
    {
        var recipe = Recipe.Of(seed) with { Units = 90 };
        AssertLikelihood(recipe);
        AssertLikelihood(recipe with { Layout = Layout.Grid, ProbabilityForm = true });
    }

    [Fact]
    public void QuadratureFindsANarrowPeakThatEndsInAJump()
    {
        const double Edge = 0.3137,
            Sd = 0.002;
        double LogDensity(double x) => x < Edge ? double.NegativeInfinity : Normal.PDFLn(Edge, Sd, x);
        var half = new Quadrature(LogDensity, -5, 5, cells: 48, share: 0.015);
        Assert.Equal(Math.Log(0.5), half.LogIntegral, 0.01);
        Assert.Equal((2 * Normal.CDF(0, 1, 1)) - 1, half.Cdf(Edge + Sd), 0.01);
    }

    /// <summary>A thin ridge, a jagged margin, and a margin of steps.</summary>
    [Theory]
    [InlineData(nameof(KernelKind.PowerLaw))]
    [InlineData(nameof(KernelKind.CutOff))]
    [InlineData(nameof(KernelKind.SizeThreshold))]
    public void ThePosteriorIsThatOfAnEvenGrid(string kernel)
    {
        var recipe = Recipe.Of(1, Layout.Scatter, Enum.Parse<KernelKind>(kernel));
        var outbreak = PlainOutbreak.Draw(recipe with { Units = 90, Length = "cm", ProbabilityForm = false });
        var (scene, prior) = (outbreak.Scene, outbreak.Scene.Spread.Free.Prior);
        var exact = new ExactPosterior(outbreak, scene.LastDay);
        var likelihood = new ExactLikelihood(outbreak, scene.LastDay);

        // Midpoints of equal cells. A cell's edge falls on the true rate, which so splits the mass cleanly.
        const int Cells = 1500;
        const double RateStep = 0.1;
        double step = (prior.High - prior.Low) / Cells;
        var points = (
            from cell in Enumerable.Range(0, Cells)
            let free = prior.Low + ((cell + 0.5) * step)
            let slice = likelihood.At(free)
            from line in Enumerable.Range(-100, 200)
            let logRate = Math.Log(outbreak.Rate) + ((line + 0.5) * RateStep)
            let log = outbreak.RatePrior.LogDensity(logRate) + slice.LogLikelihood(Math.Exp(logRate))
            let mass = Math.Exp(log - exact.LogEvidence) * step * RateStep
            select (Free: free, Rate: Math.Exp(logRate), Mass: mass)
        ).ToArray();

        var (rate, truth) = (outbreak.Rate, scene.Spread.Free.Truth);
        Assert.Equal(1, points.Sum(point => point.Mass), 0.03);
        Assert.Equal(points.Sum(point => point.Free < truth ? point.Mass : 0), exact.FreeCdf(truth), 0.03);
        Assert.Equal(points.Sum(point => point.Rate < rate ? point.Mass : 0), exact.RateCdf(rate), 0.03);
    }

    private static void AssertLikelihood(Recipe recipe)
    {
        var outbreak = PlainOutbreak.Draw(recipe);
        var scene = outbreak.Scene;
        var loaded = new Loaded(outbreak);
        double truth = scene.Spread.Free.Truth;
        foreach (
            var (day, rate, free) in new[]
            {
                (scene.LastDay, outbreak.Rate, truth),
                (scene.FirstFit, 0.6 * outbreak.Rate, 1.1 * truth),
                (scene.FirstFit, 1.01 * Math.Min(scene.RateLimit(truth), 9 * outbreak.Rate), truth),
            }
        )
        {
            int revealed = day - scene.Lag;
            var plain = new PlainDensity(loaded.Model, loaded.Values(rate, free), revealed);
            double found = new ExactLikelihood(outbreak, day).At(free).LogLikelihood(rate);
            Assert.Equal(plain.LogExposure(loaded.History(revealed)), found, 1e-3);
            int knownCases = loaded.Model.Observed.AsOf(day).Records.Count(record => record.IsCase);
            Assert.Equal(loaded.History(revealed).Length, knownCases);
        }
    }
}
