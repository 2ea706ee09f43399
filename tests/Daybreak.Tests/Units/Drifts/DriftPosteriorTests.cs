using Daybreak.Inference;
using Daybreak.Models.Units;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Models.Units.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;
using Daybreak.Tests.Commands;
using Daybreak.Tests.Units.Oracle;
using Daybreak.Tests.Units.Sampler;

namespace Daybreak.Tests.Units.Drifts;

/// <summary>The posterior and the log score with a drift, against answers that know nothing of knots.</summary>
public class DriftPosteriorTests
{
    private const int Particles = 900;

    /// <summary>Four standard errors of a unit variance, for a cloud that is worth a third of its size.</summary>
    private static readonly double Errors = 4 / Math.Sqrt(Particles / 3.0);

    private static readonly Workers OneThread = new(1);

    /// <summary>By day from 0, the infections among 60 units that mix alike. The rate falls and then rises.</summary>
    private static readonly int[] Infections = [2, 2, 3, 1, 0, 1, 1, 6, 9];

    /// <summary>
    /// The twin has the two knots as named parameters, and is summed over every history and a Gauss rule in each
    /// parameter. The second knot first acts on day 2, so the steps from day 1 draw it.
    /// </summary>
    [Theory]
    [InlineData("infectivity = '0.3 * exp(wobble)'\nspark = 0.1")]
    [InlineData("infectivity = '0.3'\nsusceptibility = 'exp(wobble * size)'\nspark = '0.1 * exp(wobble)'")]
    [InlineData("infectivity = '0.3'\nspark = 0.1\n[detection]\neffort = 'exp(wobble)'")]
    public void HiddenInfectionsAgreeWithEnumeration(string transmission)
    {
        const string Units = "id,size,infected,notified,removed\na,1,0,2,4\nb,0.5,,4,\nc,1,,,\n";
        string text = $"""
            data.units = "units.csv"
            data.start = 0
            periods.to_notification = "1 + poisson(1)"
            [transmission]
            {transmission}
            [parameters]
            step = "uniform(min = 0.2, max = 1.2)"

            """;
        var model = Read(text + "[drift.wobble]\nevery = 2\nsd = 'step'\npersistence = 0.5\n", Units).AsOf(4);
        var twin = Read(
            text.Replace("wobble", "switch(x0, 2, x1, 4, x2)")
                + "x0 = 'normal(mean = 0, sd = 1)'\nx1 = 'normal(mean = 0, sd = 1)'\nx2 = 'normal(mean = 0, sd = 1)'\n",
            Units
        );

        // Only the effort of day 4 reads the third knot.
        var normal = GaussRule.For(new NormalPrior(0, 1), 5);
        var third = transmission.Contains("effort") ? GaussRule.For(new NormalPrior(0, 1), 3) : [(0, 1)];
        (double Step, double Weight)[] steps =
        [
            (0.7 - Math.Sqrt(0.15), 5 / 18.0),
            (0.7, 8 / 18.0),
            (0.7 + Math.Sqrt(0.15), 5 / 18.0),
        ];
        (double[] Quantities, double Mass)[] Exact(int day) =>
            [
                .. from step in steps
                from z0 in normal
                from z1 in normal
                from z2 in third
                let x0 = step.Step * z0.Position
                let x1 = (x0 / 2) + (step.Step * z1.Position)
                let all = Enumeration.At(twin, [step.Step, x0, x1, (x1 / 2) + (step.Step * z2.Position)], day)
                let mass = step.Weight * z0.Weight * z1.Weight * z2.Weight * Math.Exp(all.LogEvidence)
                from term in all.Terms
                select (new[] { step.Step, x0, x1, x1 * x1, term.History.Length }, mass * term.Probability),
            ];
        double[] Quantities(double[] values, UnitParticle particle) =>
            [values[0], values[1], values[2], values[2] * values[2], particle.Infections.Length];

        var exact = Exact(4);
        var cloud = Follow(model, first: 1, last: 4, exact, Exact(1).Sum(point => point.Mass), Quantities);

        // In a whole sweep, the other moves would hide most of the regrowth's bias.
        var target = new TargetDensity(ConditioningData.On(model, 4));
        var engines = new UnitEngines(model);
        var editor = engines.Direct(target.Data, OneThread, inDouble: true)[0];
        if (OccultRegrowth.For(engines.Structure, target, cloud.Positions(), editor, meanOccult: 0) is { } regrowth)
        {
            var tally = new MoveTally(UnitMoves.Names.Count);
            var rng = RandomKey.FromSeed(3).Stream();
            foreach (var particle in Enumerable.Repeat(cloud.Local, 10).SelectMany(all => all))
            {
                regrowth.Sweep(editor, (UnitParticle)particle, rng, tally);
            }

            Assert.InRange(MoveTally.Rates([(UnitMoves.Names, tally.Counts.ToArray())])["regrow"], 0.2, 1);
            Compare(model, cloud, exact, Quantities);
        }
        else
        {
            Assert.Contains("effort", transmission);
        }
    }

    /// <summary>
    /// With every infection day known, the likelihood is a chain of binomials, and draws from the prior can be weighted
    /// by it. The rate's prior uses another parameter, and enough units are infected for it to follow the other moves.
    /// </summary>
    [Theory]
    [InlineData(0, "steps")]
    [InlineData(2, "steps")]
    [InlineData(0, "linear")]
    public void KnownInfectionsAgreeWithWeightedDrawsFromThePrior(int wait, string shape)
    {
        int[] days = [.. Infections.SelectMany((count, day) => Enumerable.Repeat(day, count))];
        string Row(int unit) =>
            unit >= days.Length ? $"u{unit},,,"
            : wait == 0 ? $"u{unit},{days[unit]},,"
            : $"u{unit},{(days[unit] == 0 ? "0" : "")},{days[unit] + wait},";
        string rows = string.Join('\n', Enumerable.Range(0, 60).Select(Row));
        string text = $"""
            data.units = "units.csv"
            data.start = 0
            {(wait > 0 ? $"periods.to_notification = {wait}" : "")}
            transmission.infectivity = "beta * exp(wobble)"
            [drift.wobble]
            every = 3
            sd = "step"
            shape = "{shape}"
            [parameters]
            beta = "lognormal(meanlog = centre, sdlog = 0.5)"
            centre = "normal(mean = -5, sd = 0.5)"
            step = "uniform(min = 0.1, max = 1.5)"
            """;
        int last = Infections.Length - 1;
        var model = Read(text, $"id,infected,{(wait > 0 ? "notified" : "blank")},removed\n{rows}\n").AsOf(last + wait);

        var rng = RandomKey.FromSeed(1).Stream();
        var exact = new (double[] Quantities, double Mass)[300_000];
        double firstEvidence = 0;
        for (int i = 0; i < exact.Length; i++)
        {
            double centre = -5 + (0.5 * rng.Normal());
            double logBeta = centre + (0.5 * rng.Normal());
            double step = 0.1 + (1.4 * rng.NextDouble());
            double level = 0;
            double[] knots = [.. Enumerable.Range(0, 4).Select(_ => level += step * rng.Normal())];
            double logLikelihood = 0;
            int infected = 0;
            for (int day = 0; day < last; day++)
            {
                infected += Infections[day];
                double path = double.Lerp(knots[day / 3], knots[(day / 3) + 1], shape == "linear" ? day % 3 / 3.0 : 0);
                double pressure = infected * Math.Exp(logBeta + path);
                logLikelihood += Infections[day + 1] * Math.Log(1 - Math.Exp(-pressure));
                logLikelihood -= (60 - infected - Infections[day + 1]) * pressure;
                firstEvidence += day == 1 ? Math.Exp(logLikelihood) : 0;
            }

            exact[i] = ([logBeta, centre, step, knots[0], knots[1], knots[2]], Math.Exp(logLikelihood));
        }

        Follow(model, 2 + wait, last + wait, exact, firstEvidence, (values, _) =>
            [Math.Log(values[0]), .. values[1..6]]
        );
    }

    /// <summary>The knots' moves rest on this, for every kind of hazard term.</summary>
    [Theory]
    [MemberData(nameof(UnitSamplerTests.Outbreaks), MemberType = typeof(UnitSamplerTests))]
    public void TheLikelihoodIsTheSumOfItsDays(int seed, Features features)
    {
        var outbreak = Agreement.Outbreak(seed, features);
        var (model, day) = (outbreak.Model, outbreak.LastDay);
        var history = Enumeration.At(model, outbreak.Values, day).Terms.MaxBy(term => term.History.Length).History;
        var space = model.Parameters;
        double[] position =
        [
            .. space.Priors.Zip(space.ValueIndices, (prior, at) => prior.ToPosition(outbreak.Values[at])),
        ];
        var engines = new UnitEngines(model).On(day);
        var target = new TargetDensity(ConditioningData.On(engines.Model, day)) { LastDayPower = 0.7 };
        var editor = engines.Direct(target.Data, OneThread, inDouble: true)[0];
        Assert.True(editor.Open(new UnitParticle(position, history), target));

        editor.Propose();
        ExposureDays[] parts =
        [
            new(int.MinValue, day - 3),
            new(day - 3, day - 1),
            new(day - 1, day),
            new(day, day + 7),
        ];
        Assert.Equal(editor.LogLikelihood, parts.Sum(part => editor.LikelihoodOf(part, position).LogLikelihood), 1e-8);
    }

    private static UnitModel Read(string model, string units)
    {
        using var desk = new Desk().Write("model.toml", model).Write("units.csv", units);
        return ((UnitOutbreak)Outbreak.Load(desk["model.toml"]).Model).Model;
    }

    /// <summary>Checks the daily steps and their log score, and then the chains, whose draws it returns.</summary>
    private static Cloud Follow(
        UnitModel model,
        int first,
        int last,
        (double[] Quantities, double Mass)[] exact,
        double firstEvidence,
        Func<double[], UnitParticle, double[]> quantities
    )
    {
        var sampler = new UnitSampler(model);
        var seed = RandomKey.FromSeed(1);
        var cloud = Smc.FirstFit(sampler, first, Particles, OneThread, null, seed).Cloud;
        double score = 0;
        double variance = 0;
        for (int day = first + 1; day <= last; day++)
        {
            (cloud, var step) = Smc.Step(sampler, cloud, day, new SamplerSettings(), seed);
            score += step.LogPredictive!.Value;
            variance += step.ScoreVariance.Added;
        }

        Compare(model, cloud, exact, quantities);
        Assert.InRange(Math.Sqrt(variance), 0, 0.15);
        Assert.Equal(Math.Log(exact.Sum(point => point.Mass) / firstEvidence), score, 4 * Math.Sqrt(variance));

        var chains = Smc.FirstFit(sampler, last, Particles, OneThread, null, seed).Cloud;
        Compare(model, chains, exact, quantities);
        return chains;
    }

    private static void Compare(
        UnitModel model,
        Cloud cloud,
        (double[] Quantities, double Mass)[] exact,
        Func<double[], UnitParticle, double[]> quantities
    )
    {
        double total = exact.Sum(point => point.Mass);
        double[] weights = LogSpace.Normalise(cloud.LogWeights);
        double[][] found =
        [
            .. cloud.Local.Select(one => quantities(model.Parameters.ToValues(one.Position), (UnitParticle)one)),
        ];
        for (int i = 0; i < found[0].Length; i++)
        {
            double mean = exact.Sum(point => point.Mass * point.Quantities[i]) / total;
            double sd = Math.Sqrt(exact.Sum(point => point.Mass * Math.Pow(point.Quantities[i] - mean, 2)) / total);
            Assert.Equal(mean, found.Zip(weights, (row, weight) => weight * row[i]).Sum(), Errors * sd);
        }
    }
}
