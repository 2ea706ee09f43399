using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;
using Daybreak.Tests.Units.Oracle;

namespace Daybreak.Tests.Units.Likelihood;

/// <summary>Likelihoods from reach tables against direct sums in double precision.</summary>
public class KernelSumTableTests
{
    /// <summary>The command does not wait for it, so a failure would otherwise go unseen.</summary>
    [Fact]
    public void WarmingUpCanCompileEveryHotLoop() => Assert.Null(Record.Exception(WarmUp.Run));

    [Theory]
    [InlineData(Features.Covariates | Features.NotifiedStage)]
    [InlineData(Features.Covariates | Features.Culls | Features.ByDay)]
    [InlineData(Features.CutOffKernel | Features.Culls | Features.FixedLatent)]
    [InlineData(Features.TableKernel | Features.Geographic)]
    public void ATableServesNearItsDrawsAndStandsAsideFarFromThem(Features features)
    {
        // A table is judged on the units that escape, so the outbreak must leave some.
        var outbreak = RandomOutbreak.Draw(1, features, units: 300, days: 5, free: "*");
        var (structure, data, rng) = (
            new ModelStructure(outbreak.Model),
            ConditioningData.On(outbreak.Model, outbreak.LastDay),
            RandomKey.FromSeed(1).Stream()
        );
        double[] Around(double spread) =>
            [.. outbreak.Position.Select(coordinate => coordinate + (spread * rng.Normal()))];
        var tabulated = UnitEngine
            .For(structure, inDouble: false)
            .Likelihoods(data, [.. Enumerable.Range(0, 64).Select(_ => Around(0.1))])();
        var direct = UnitEngine.For(structure, inDouble: true).Likelihoods(data, [])();
        tabulated.Load(outbreak.Truth, new TargetDensity(data));
        direct.Load(outbreak.Truth, new TargetDensity(data));

        bool Served(double spread)
        {
            double[] values = outbreak.Model.Parameters.ToValues(Around(spread));
            if (direct.Evaluate(values) is not { } exact || exact.LogLikelihood() is var expected && !(expected > -1e4))
            {
                return false;
            }

            // The table's tolerance is a share of the exposure, and at most 0.002.
            Assert.Equal(expected, tabulated.Evaluate(values).LogLikelihood(), 0.002 * (1 + exact.Exposure.Sum()));
            return !tabulated.MissesTable;
        }

        Assert.InRange(Enumerable.Range(0, 40).Count(_ => Served(0.1)), 30, 40);
        Assert.InRange(
            Enumerable.Range(0, 40).Count(_ => Served(1.5)),
            0,
            features.HasFlag(Features.TableKernel) ? 40 : 39
        );
    }
}
