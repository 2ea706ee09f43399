using Daybreak.Benchmarks.Harness;
using Daybreak.Formulas;
using Daybreak.Inference;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Models.Units.Reading;
using Daybreak.Models.Units.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;

namespace Daybreak.Benchmarks.Units;

/// <summary>Yardsticks for the other figures: what the machine can do, and what plain code does.</summary>
internal sealed unsafe class LikelihoodBenchmark : IBenchmark
{
    private const int Day = 43,
        Length = 2048;

    public string Name => "likelihood";

    public string About => "one full likelihood of the county's day 43, on one core";

    public void Run(Bench bench)
    {
        bench.Report("Vector exp in single precision", Length / ExpSeconds() / 1e6, "M/s");

        var model = UnitModelFile.Read(ModelFile.Load(CountyBenchmark.Model)).Model;
        var (sampler, data, workers) = (new UnitSampler(model), ConditioningData.On(model, Day), new Workers(1));
        var draws = Mcmc.Run(
            sampler,
            Day,
            new McmcSettings { Draws = ParticleEditors.SampleSize, EffectiveSize = 32 },
            new Workers(2),
            RandomKey.FromSeed(1)
        ).Particles;
        UnitParticle[] particles = [.. draws.Cast<UnitParticle>()];
        double[] plain = [.. particles.Select(particle => Plain(model, data, particle))];
        int next = 0;
        double baseline = Bench.SecondsEach(() => Plain(model, data, particles[next++ % particles.Length]));
        bench.Report("Plain scalar code, over every source and unit", 1e3 * baseline, "ms");
        var target = new TargetDensity(data);
        void Compare(string name, ParticleEditor editor)
        {
            double seconds = Bench.SecondsEach(() => editor.Open(particles[next++ % particles.Length], target));
            bench.Report(name, 1e3 * seconds, "ms");
            bench.Report("  against plain code", baseline / seconds, "times");
            bench.Report(
                "  greatest error in the log-likelihood, over 64 draws",
                particles
                    .Zip(plain, (particle, exact) =>
                        editor.Open(particle, target) ? Math.Abs(editor.LogLikelihood - exact) : double.NaN
                    )
                    .Max(),
                "",
                atMost: 0.05
            );
        }

        Compare("Vector code, exact reach", sampler.Engines.Direct(data, workers, inDouble: false)[0]);
        Compare("Vector code, reach tables", sampler.Engines.For(data, target, draws, workers)[0]);
    }

    private static double ExpSeconds()
    {
        var (exp, input, output) = (
            new BoundFormula<float>(new VectorFormula<float>(new Apply(Op.Exp, new Variable("x", Scope.Column, 0)))),
            new Aligned<float>(Length),
            new Aligned<float>(Length)
        );
        input.Span.Fill(-1.5f);
        exp.Bind([]);
        return Bench.SecondsEach(() => exp.Run(null, input, 0, output, Length));
    }

    /// <summary>The county's model written out by hand, with each pair's days summed in closed form.</summary>
    private static double Plain(UnitModel model, ConditioningData data, UnitParticle particle)
    {
        double[] values = model.Parameters.ToValues(particle.Position),
            x = model.Units.X!,
            y = model.Units.Y!;
        double Value(string name) =>
            values[model.Parameters.All.Index().First(parameter => parameter.Item.Name == name).Index];
        double[] Herd(string name) => model.Units.Covariates.First(covariate => covariate.Name == name).Values;
        double[] Power(double weight, double power) =>
            [.. Herd("sheep").Zip(Herd("cattle"), (sheep, cattle) => Math.Pow(sheep + (weight * cattle), power))];
        double[] infectivity = Power(Value("beta1"), Value("chi1")),
            susceptibility = Power(Value("beta2"), Value("chi2")),
            pressure = new double[x.Length];
        double rate = Value("beta0"),
            gamma = Value("gamma"),
            kappa = Value("kappa"),
            escaped = 0;
        int[] exit =
        [
            .. Enumerable.Range(0, x.Length).Select(unit => Math.Min(data.LastInfectionDay, data[unit].Record.Removed)),
        ];
        foreach (var infection in particle.Infections)
        {
            exit[infection.Unit] = infection.Day - 1;
        }

        foreach (var (source, _, onset) in particle.Infections)
        {
            int removed = Math.Min(data.LastInfectionDay, data[source].Record.Removed),
                notified = Math.Min(removed, data[source].Record.Notified);
            for (int unit = 0; unit < x.Length; unit++)
            {
                double pair =
                    rate
                    * infectivity[source]
                    * susceptibility[unit]
                    * Math.Exp(
                        -gamma
                            * Math.Sqrt(
                                ((x[unit] - x[source]) * (x[unit] - x[source]))
                                    + ((y[unit] - y[source]) * (y[unit] - y[source]))
                            )
                    );
                escaped +=
                    pair
                    * (
                        Math.Max(0, Math.Min(exit[unit], notified) - onset)
                        + (kappa * Math.Max(0, Math.Min(exit[unit], removed) - notified))
                    );
                pressure[unit] +=
                    exit[unit] >= onset && exit[unit] < removed ? (exit[unit] < notified ? pair : kappa * pair) : 0;
            }
        }

        return particle
                .Infections.ToArray()
                .Where(infection => pressure[infection.Unit] > 0)
                .Sum(infection => Math.Log(1 - Math.Exp(-pressure[infection.Unit]))) - escaped;
    }
}
