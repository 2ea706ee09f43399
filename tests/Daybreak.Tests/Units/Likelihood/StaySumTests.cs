using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Likelihood.KernelSums;
using Daybreak.Numerics;
using Daybreak.Tests.Units.Oracle;
using Sum = Daybreak.Models.Units.Likelihood.KernelSums.KernelSum<Daybreak.Numerics.Native<float>, float>;

namespace Daybreak.Tests.Units.Likelihood;

/// <summary>Kernel sums over stays, against a plain sum over the units that are present on each day.</summary>
public class StaySumTests
{
    private static readonly Expr Distance = new Variable("d", Scope.Column, Route.Distance);
    private static readonly Expr Gamma = new Variable("gamma", Scope.Parameter, RandomModel.Place("gamma"));

    [Theory]
    [InlineData("exponential", 14)]
    [InlineData("power", 14)]
    [InlineData("power", 110)]
    [InlineData("uniform", 14)]
    [InlineData("uniform", 110)]
    public void SumsCountOnlyTheStaysThatArePresent(string kernel, int today)
    {
        var scene = new Scene(kernel, today);
        var sum = scene.Sums(tabulate: false);
        var rng = RandomKey.FromSeed(2).Stream();
        int[] ends = Array.ConvertAll(scene.Context.Culls.DayAt, end =>
            rng.Next(9) == 0 ? Math.Min(end, rng.Next(today)) : end
        );
        var (all, escaping) = (new double[today - 2], new double[today - 2]);
        foreach (int source in scene.Sources)
        {
            sum.ByDay(source, 2, all);
            sum.Direct.Escaping(source, 2, ends, escaping);
            scene.Check(source, 2, all, 1e-4, scene.Context.Culls.DayAt);
            scene.Check(source, 2, escaping, 1e-4, ends);
        }
    }

    [Theory]
    [InlineData("exponential", 14)]
    [InlineData("power", 14)]
    [InlineData("power", 110)]
    public void RowsAndProxiesReachBackToEachEntry(string kernel, int today)
    {
        var scene = new Scene(kernel, today);
        var table = scene.Sums(tabulate: true).Table;
        Assert.True(scene.OpeningAngle > 0);
        var sums = new double[today];
        foreach (int source in scene.Sources)
        {
            Assert.True(table.TryByDay(source, 0, sums));
            scene.Check(source, 0, sums, 0.003, scene.Context.Culls.DayAt);
        }
    }

    [Fact]
    public void DrawsInfectEveryStayThatIsPresentAndNoOther()
    {
        const int Day = 6;
        var scene = new Scene("power", 14);
        int source = scene.Sources.First(unit => scene.IsPresent(unit, Day));
        List<int> hits = [];
        scene.Sums(tabulate: false).Direct.DrawInfections(source, Day, 1e12, 1, RandomKey.FromSeed(3).Stream(), hits);
        Assert.Equal(scene.Units.Where(unit => unit != source && scene.IsPresent(unit, Day)), hits.Order());
    }

    /// <summary>Sites with one to a few stays each, and infections that may never be notified.</summary>
    private sealed class Scene
    {
        private const int Sites = 1800;

        private readonly UnitModel model;
        private readonly ConditioningData data;
        private readonly double[] values;
        private readonly Rng rng = RandomKey.FromSeed(1).Stream();
        private readonly int[] left;

        public Scene(string kernel, int today)
        {
            (model, values) = new RandomModel(Features.Covariates | Features.Start, Sites, rng).Draw(_ => true);
            values[RandomModel.Place("gamma")] = kernel == "power" ? 1.5 : 0.25;
            var stays = Enumerable
                .Range(0, Sites)
                .SelectMany(site => Cycle(site, today))
                .OrderBy(stay => stay.Entered)
                .ToArray();
            left = Array.ConvertAll(stays, stay => stay.Left);
            var departures = Units.Where(unit => left[unit] <= today);
            Expr formula = kernel switch
            {
                "power" => new Apply(Op.Power, Distance, 0 - Gamma),
                "uniform" => Gamma,
                _ => new Apply(Op.Exp, 0 - (Gamma * Distance)),
            };
            model = model with
            {
                Units = model.Units.Select([.. stays.Select(stay => stay.Site)]) with
                {
                    Entered = [.. stays.Select(stay => stay.Entered)],
                },
                Observed = new(
                    [.. departures.Select(unit => new UnitRecord(unit) { Removed = left[unit], Left = true })],
                    []
                ),
                Routes = [model.Routes[0] with { Kernel = formula }],
                Share = 0.5,
            };
            data = ConditioningData.On(model, today);
            var compiled = new CompiledModel<float>(new ModelStructure(model));
            var grid = compiled.Structure.Grid;
            Context = new(compiled, new Culls<float>(grid, data), new Neighbourhood(grid, data))
            {
                Target = new TargetDensity(data),
            };
            Context.InfectedUnits.Load([], data, 0);
            Context.SetFirstDays(0);
        }

        public LikelihoodContext<Native<float>, float> Context { get; }

        public double OpeningAngle { get; private set; }

        public IEnumerable<int> Units => Enumerable.Range(0, left.Length);

        public IEnumerable<int> Sources => Units.Where(unit => unit % 150 == 0);

        public bool IsPresent(int unit, int day) => model.Units.Entered[unit] <= day && day < left[unit];

        public Sum Sums(bool tabulate)
        {
            double[] Nearby() => Array.ConvertAll(values, value => value * Math.Exp(0.05 * rng.Normal()));
            double[][] family = [values, .. Enumerable.Range(0, 20).Select(_ => Nearby())];
            var compiled = Context.Model;
            var table = tabulate
                ? KernelSumTable<Native<float>, float>.Fit(
                    compiled,
                    0,
                    family,
                    data,
                    Context.Culls,
                    Context.Neighbourhood
                )
                : null;
            OpeningAngle = table?.Design.OpeningAngle ?? 0;
            var link = compiled.Compile(compiled.Link(compiled.Structure.Terms[0], outgoing: true));
            var susceptibility = Context.ValuesOf(model.Routes[0].Susceptibility);
            var sum = new Sum(Context, 0, link, susceptibility, table);
            link.Bind(values);
            susceptibility.Bind(values);
            sum.Bind(values);
            return sum;
        }

        /// <summary>On days when the source is absent, any number will do, so long as it is one.</summary>
        public void Check(int source, int firstDay, double[] sums, double tolerance, int[] endsByPlace)
        {
            var route = model.Routes[0];
            double Term(int unit) =>
                route.Susceptibility.Evaluate(values, model.Units.CovariatesOf(unit))
                * route.Kernel.Evaluate(values, model.Units.PairColumns(source, unit));
            double[] terms = [.. Units.Select(Term)];
            int[] placeOf = Context.Model.Structure.Grid.PlaceOf;
            Assert.All(sums, sum => Assert.True(double.IsFinite(sum)));
            foreach (int day in Enumerable.Range(firstDay, sums.Length).Where(day => IsPresent(source, day)))
            {
                double expected = Units
                    .Where(unit => unit != source && IsPresent(unit, day) && day < endsByPlace[placeOf[unit]])
                    .Sum(unit => terms[unit]);
                Assert.Equal(expected, sums[day - firstDay], tolerance * expected);
            }
        }

        private IEnumerable<Stay> Cycle(int site, int today)
        {
            int entered = Math.Max(0, rng.Next(today) - (today / 2));
            while (entered <= today)
            {
                int end = entered + rng.Next(2 * today);
                yield return new Stay(site, entered, end);
                entered = end + rng.Next(3);
            }
        }
    }
}
