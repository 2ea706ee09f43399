using System.Numerics.Tensors;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Likelihood.KernelSums;
using Daybreak.Numerics;
using Daybreak.Tests.Units.Oracle;

namespace Daybreak.Tests.Units.Likelihood;

/// <summary>Rows whose far field comes from proxies, against a plain sum over every unit.</summary>
public unsafe class ProxyTests
{
    private const int Units = 3000,
        Today = 5;

    [Theory]
    [InlineData(Features.Covariates, false)]
    [InlineData(Features.Covariates, true)]
    [InlineData(Features.Geographic, false)]
    [InlineData(Features.Covariates | Features.Culls, false)]
    public void EverySourceKeepsItsKernelSum(Features features, bool onALine)
    {
        var rng = RandomKey.FromSeed(1).Stream();
        var (model, values) = new RandomModel(features, Units, rng).Draw(_ => true);
        values[RandomModel.Place("gamma")] = 0.25;
        UnitRecord[] culled =
        [
            .. Enumerable
                .Range(0, Units)
                .Where(unit => features.HasFlag(Features.Culls) && model.Units.X[unit] < 5 && unit % 3 == 0)
                .Select(unit => new UnitRecord(unit) { Removed = 2 }),
        ];
        model = model with
        {
            Observed = new(culled, []),
            Units = model.Units with { Y = onALine ? model.Units.X : model.Units.Y },
        };
        var (compiled, data) = (new CompiledModel<float>(new ModelStructure(model)), ConditioningData.On(model, Today));
        var (route, culls) = (compiled.Structure.Terms[0].Route, new Culls<float>(compiled.Structure.Grid, data));
        double[][] family =
        [
            values,
            .. Enumerable
                .Range(0, 40)
                .Select(_ => Array.ConvertAll(values, value => value * Math.Exp(0.1 * rng.Normal()))),
        ];
        var table = KernelSumTable<Native<float>, float>.Fit(
            compiled,
            0,
            family,
            data,
            culls,
            new Neighbourhood(compiled.Structure.Grid, data)
        );
        Assert.True(table.Design.OpeningAngle > 0);

        var susceptibility = new UnitValues<Native<float>, float>(compiled, route.Susceptibility);
        var coefficients = new TableCoefficients<Native<float>, float>(table.Design, compiled, 0, susceptibility);
        var builder = new RowBuilder<Native<float>, float>(table.Design, compiled, culls, table.Arena);
        Assert.True(susceptibility.Bind(values) && coefficients.Bind(values));
        double Term(int source, int unit) =>
            route.Susceptibility.Evaluate(values, model.Units.CovariatesOf(unit))
            * route.Kernel.Evaluate(values, model.Units.PairColumns(source, unit));
        int[] present = [.. Enumerable.Range(0, Units).Except(culled.Select(record => record.Unit))];
        foreach (int source in present.Where((_, i) => i % 50 == 0))
        {
            // The last of a row's sums are for the days after the culls.
            var row = builder.Build(source);
            double near = row
                .NearPlaces.Select(place => compiled.Structure.Grid.UnitAt[place])
                .Intersect(present)
                .Sum(unit => Term(source, unit));
            double expected = present.Where(unit => unit != source).Sum(unit => Term(source, unit));
            int width = table.Design.RowWidth;
            var lastSums = new ReadOnlySpan<float>(row.Sums + (row.CullDays.Length * width), width);
            double far = TensorPrimitives.Dot(lastSums, coefficients.Products.Span);
            Assert.Equal(expected, near + far, 0.002 * expected);
        }

        GC.KeepAlive(table);
    }
}
