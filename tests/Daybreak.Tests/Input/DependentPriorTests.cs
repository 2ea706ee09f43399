using Daybreak.Input;
using Daybreak.Models;
using Daybreak.Numerics;
using Daybreak.Parameters;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Daybreak.Tests.Input;

public sealed class DependentPriorTests
{
    private const string Parents = "m = 'lognormal(meanlog = 1, sdlog = 0.3)'\ns = 'uniform(0.5, 2)'\n";

    private const string Hierarchy = """
        a = "normal(mean = b, sd = 2)"
        b = "normal(mean = 3 * c, sd = 1)"
        c = "normal(mean = 1, sd = 0.5)"
        """;

    public static TheoryData<string, Func<double, double>> Families =>
        new()
        {
            { "1 + normal(mean = m, sd = s)", x => Normal.PDFLn(3.5, 1.5, x) },
            { "lognormal(sdlog = s, meanlog = log(m))", x => LogNormal.PDFLn(Math.Log(2.5), 1.5, x) },
            { "0.1 + halfnormal(sd = s)", x => Math.Log(2) + Normal.PDFLn(0, 1.5, x - 0.1) },
            { "exponential(mean = m)", x => Exponential.PDFLn(1 / 2.5, x) },
            { "exponential(rate = m)", x => Exponential.PDFLn(2.5, x) },
            { "gamma(shape = m, rate = s)", x => Gamma.PDFLn(2.5, 1.5, x) },
            { "gamma(mean = m, sd = s)", x => Gamma.PDFLn(2.5 * 2.5 / 2.25, 2.5 / 2.25, x) },
            { "beta(a = m, b = s, min = -1, max = 3)", x => BetaScaled.PDFLn(2.5, 1.5, -1, 4, x) },
            { "beta(m, 2 * s)", x => Beta.PDFLn(2.5, 3, x) },
        };

    [Theory]
    [MemberData(nameof(Families), DisableDiscoveryEnumeration = true)]
    public void Every_family_has_its_density_given_its_parents(string prior, Func<double, double> logDensity)
    {
        var space = Space($"{Parents}x = '{prior}'");
        double[] values = [2.5, 1.5, 0.4];
        double[] position = [.. space.Priors.Zip(values, (one, value) => one.ToPosition(value))];
        double jacobian = space.Priors.Zip(position, (one, at) => one.LogJacobian(at)).Sum();
        double expected = LogNormal.PDFLn(1, 0.3, 2.5) - Math.Log(1.5) + logDensity(0.4) + jacobian;
        Assert.Equal(expected, space.LogPrior(position), 1e-10);
        Assert.Equal(space.LogPriorOf(position, 2), space.PriorGiven(2, values).LogDensity(position[2]), 1e-10);
    }

    [Fact]
    public void Children_are_drawn_after_their_parents_whatever_their_names()
    {
        const int Count = 20_000;
        var space = Space(Hierarchy);
        var rng = RandomKey.FromSeed(1).Stream();
        double[] drawn = [.. Enumerable.Range(0, Count).Select(_ => space.Draw(rng)[0])];
        double[] simulated =
        [
            .. Enumerable
                .Range(0, Count)
                .Select(i => ParameterValues.Complete(space, new Dictionary<string, double>(), new((ulong)i))[0]),
        ];

        double sd = Math.Sqrt(4 + 1 + (9 * 0.25));
        Assert.All([drawn, simulated], values =>
        {
            Assert.Equal(3, values.Mean(), 4 * sd / Math.Sqrt(Count));
            Assert.Equal(sd, values.StandardDeviation(), 4 * sd / Math.Sqrt(2 * Count));
        });
        Assert.Equal(3 + (1.96 * sd), new MarginalPriors(space).Quantile(0, 0.975), 4 * 0.027 * sd);
        Assert.Equal([3, 3, 1], TrialValues.Of(space).First());
        Assert.Equal([1], space.ParentsOf(0));
    }

    [Fact]
    public void Invalid_arguments_have_no_density_and_are_never_drawn()
    {
        var space = Space("s = 'normal(mean = 0.5, sd = 1)'\nx = 'normal(mean = 0, sd = s)'");
        var rng = RandomKey.FromSeed(1).Stream();
        Assert.Equal(double.NegativeInfinity, space.LogPrior([-0.1, 0]));
        Assert.All(Enumerable.Range(0, 100), _ => Assert.True(space.Draw(rng)[0] > 0));
    }

    [Theory]
    [InlineData("a = 'normal(mean = b, sd = 1)'\nb = 'normal(mean = a, sd = 1)'", "a uses b uses a")]
    [InlineData("a = 'normal(mean = a, sd = 1)'", "a uses a")]
    [InlineData("a = 'normal(mean = tua, sd = 1)'\ntau = 1", "'tua' is not a parameter")]
    [InlineData("a = 'uniform(0, b)'\nb = 1", "min and max of a uniform prior must be numbers")]
    [InlineData("a = 'b + halfnormal(sd = 1)'\nb = 1", "Only a prior's arguments may use other parameters")]
    [InlineData("a = 'halfnormal(sd = b)'\nb = 'normal(mean = -1, sd = 1)'", "sd = -1, which is no halfnormal")]
    public void A_prior_that_cannot_be_used_is_refused(string parameters, string reason) =>
        Assert.Contains(reason, Assert.Throws<DaybreakException>(() => Space(parameters)).Message);

    [Fact]
    public void An_override_may_use_a_parameter_and_its_faults_are_of_usage()
    {
        Assert.True(Space(Parents, new() { ["s"] = "halfnormal(sd = m)" }).IsDependent(1));
        var error = Assert.Throws<DaybreakException>(() => Space(Hierarchy, new() { ["c"] = "halfnormal(sd = a)" }));
        Assert.Equal(Fault.Usage, error.Fault);
    }

    [Fact]
    public void A_key_follows_every_ancestor_and_nothing_else()
    {
        static string Key(string text) => StateKeys.OfPrior(Space(text).All.Single(one => one.Name == "a"));
        Assert.Equal(Key(Hierarchy), Key($"Z = 'beta(2, 2)'\n{Hierarchy.Replace("3 * c", "3*c")}"));
        Assert.NotEqual(Key(Hierarchy), Key(Hierarchy.Replace("0.5", "0.6")));
        Assert.NotEqual(Key(Hierarchy), Key(Hierarchy.Replace("3 * c", "2 * c")));
        Assert.NotEqual(Key("a = 'halfnormal(sd = exp(b))'\nb = 1"), Key("a = 'halfnormal(sd = exp(b))'\nb = 2"));
    }

    [Fact]
    public void Knots_have_the_joint_normal_density_of_their_paths()
    {
        var space = WithDrifts();
        double[] position = space.Draw(RandomKey.FromSeed(1).Stream());
        double[] values = space.ToValues(position);
        double expected = 0;
        foreach (var (index, drift) in space.Schedule.Drifts.Index())
        {
            // The path is L z for independent standard normal z, so its covariance is L Lᵀ.
            int count = drift.KnotsBy(40);
            double Loading(int knot, int shock) =>
                shock > knot
                    ? 0
                    : Math.Pow(drift.Persistence.Evaluate(values), knot - shock)
                        * (shock == 0 ? drift.InitialSd : drift.StepSd).Evaluate(values);
            var loadings = Matrix<double>.Build.Dense(count, count, Loading);
            var covariance = loadings.TransposeAndMultiply(loadings).Cholesky();
            var path = Vector<double>.Build.Dense(count, knot => position[space.CoordinateOf(new(index, knot))]);
            expected -= ((path * covariance.Solve(path)) + covariance.DeterminantLn + (count * Math.Log(Math.Tau))) / 2;
        }

        Assert.Equal(expected, space.LogPriorOfKnots(position, space.Knots.Count), 1e-8);
        Assert.Equal(space.DrawOrder.Sum(i => space.LogPriorOf(position, i)), space.LogPrior(position), 1e-8);

        var earlier = space.Through(20);
        position.AsSpan(earlier.Dimension).Fill(double.NaN);
        Assert.Equal(
            earlier.LogPrior(position.AsSpan(0, earlier.Dimension)),
            space.LogPrior(position, earlier.Knots.Count)
        );
    }

    [Fact]
    public void The_density_and_the_draws_of_knots_allocate_nothing()
    {
        var space = WithDrifts();
        var rng = RandomKey.FromSeed(1).Stream();
        double[] position = space.Draw(rng);
        long before = GC.GetAllocatedBytesForCurrentThread();
        space.DrawKnots(position, first: 0, rng);
        space.LogPrior(position);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private static ParameterSpace Space(string parameters, Dictionary<string, string> overrides = null) =>
        ModelFile.FromText($"[parameters]\n{parameters}", overrides: overrides).Parameters;

    private static ParameterSpace WithDrifts()
    {
        var named = Space($"{Parents}x = 'beta(m, s)'");
        Daybreak.Formulas.Variable Named(int index) =>
            new(named.All[index].Name, Daybreak.Formulas.Scope.Parameter, index);
        Drift[] drifts =
        [
            new("fast", FirstDay: 4, Every: 3, Named(1)) { Persistence = Named(2), InitialSd = Named(0) },
            new("slow", FirstDay: 1, Every: 7, 0.2) { IsLinear = true },
        ];
        return named.WithKnots(new KnotSchedule(drifts, named.All.Count), day: 40);
    }
}
