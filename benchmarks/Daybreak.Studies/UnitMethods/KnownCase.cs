using System.Globalization;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Reading;
using MathNet.Numerics.Statistics;

namespace Daybreak.Studies.UnitMethods;

/// <summary>One value of a posterior beside its known answer.</summary>
internal sealed record Verdict(
    int Day,
    string Statistic,
    string Variable,
    double Expected,
    double Tolerance,
    double Found = double.NaN
)
{
    /// <summary>At most 1 for a value that agrees.</summary>
    public double Tolerances => Math.Abs(Found - Expected) / Tolerance;
}

/// <summary>
/// A folder with a model and, in <c>expected.csv</c>, its posterior on some days from an independent source.
/// </summary>
internal sealed class KnownCase(string folder)
{
    public UnitModel Model { get; } = UnitModelFile.Read(ModelFile.Load(Path.Combine(folder, "model.toml"))).Model;

    public IReadOnlyList<Verdict> Expected { get; } =
    [
        .. File.ReadLines(Path.Combine(folder, "expected.csv"))
            .Skip(1)
            .Select(line => line.Split(','))
            .Select(cells => new Verdict(
                (int)Number(cells[0]),
                cells[1],
                cells[2],
                Number(cells[3]),
                Number(cells[4])
            )),
    ];

    /// <summary>All of a day's known values, but for a predictive probability that the fit does not give.</summary>
    public Verdict[] Judge(Fit fit)
    {
        var ids = Model.Units.Ids.Index().ToDictionary(unit => unit.Item, unit => unit.Index);
        var infected = fit
            .Particles.SelectMany(particle => particle.Infections.ToArray())
            .CountBy(infection => infection.Unit)
            .ToDictionary();
        double? Found(Verdict one) =>
            one.Statistic switch
            {
                "mean" => fit[one.Variable].Mean(),
                "sd" => fit[one.Variable].StandardDeviation(),
                "p_infected" => infected.GetValueOrDefault(ids[one.Variable]) / (double)fit.Particles.Length,
                _ => fit.Diagnostics.LogPredictive,
            };
        return
        [
            .. from one in Expected
            where one.Day == fit.Day
            let found = Found(one)
            where found is not null
            select one with
            {
                Found = found.Value,
            },
        ];
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
