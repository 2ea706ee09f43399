using Daybreak.Inference;
using Daybreak.Models;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Sampler;
using Daybreak.Models.Units.WeldingNeal;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Updating;

namespace Daybreak.Studies.UnitMethods;

/// <summary>Equally weighted draws from one day's posterior of a unit model, and the ways to get them.</summary>
internal sealed class Fit(ISequentialModel model, IEnumerable<Particle> particles, DayDiagnostics diagnostics)
{
    public UnitParticle[] Particles { get; } = [.. particles.Cast<UnitParticle>()];

    public DayDiagnostics Diagnostics { get; } = diagnostics;

    public int Day => Diagnostics.Day;

    /// <summary>Each draw's value of a parameter or a derived quantity.</summary>
    public double[] this[string variable]
    {
        get
        {
            if (model.Parameters.FreeNames.ToList().IndexOf(variable) is >= 0 and var coordinate)
            {
                return Array.ConvertAll(Particles, particle =>
                    model.Parameters.Priors[coordinate].ToValue(particle.Position[coordinate])
                );
            }

            var derived = new double[Particles.Length * model.DerivedNames.Count];
            model.Derive(Particles, Day, derived);
            return [.. derived.Where((_, i) => model.DerivedNames[i % model.DerivedNames.Count] == variable)];
        }
    }

    /// <param name="model">With its data.</param>
    /// <param name="options">As <c>--sampler</c> takes them, with spaces between.</param>
    public static Method Method(UnitModel model, string options = "")
    {
        var given = new MethodOptions(Methods.Parse(options));
        var method = new Method(
            PublishedSampler.Choose(new UnitSampler(model), given),
            given.Settings(new SamplerSettings())
        );
        given.RefuseUnknown();
        return method;
    }

    /// <summary>Runs chains until the draws are worth 70% of their number.</summary>
    public static Fit ByMcmc(Method method, int day, int draws, Workers workers, RandomKey key)
    {
        var result = Mcmc.Run(
            method.Model,
            day,
            new McmcSettings { Draws = draws, EffectiveSize = draws },
            workers,
            key
        );
        return new Fit(method.Model, result.Particles, result.Diagnostics);
    }

    /// <summary>Each day's fit as <c>update</c> makes it, the first by MCMC, on one thread.</summary>
    public static Fit[] Daily(UnitSampler sampler, int firstDay, int today, int particles, RandomKey key)
    {
        var workers = new Workers(1);
        var (cloud, diagnostics) = Smc.FirstFit(sampler, firstDay, particles, workers, null, key);
        var first = new Fit(sampler, cloud.Local, diagnostics);
        return [first, .. first.Follow(new Method(sampler, new SamplerSettings()), today, workers, key)];
    }

    /// <summary>Carries a copy of these draws forward, day by day.</summary>
    public IEnumerable<Fit> Follow(Method method, int lastDay, Workers workers, RandomKey key)
    {
        var cloud = new Cloud(method.Model, [.. Particles.Select(particle => particle.Clone())], workers);
        for (int day = Day + 1; day <= lastDay; day++)
        {
            (cloud, var step) = Smc.Step(method.Model, cloud, day, method.Settings, key);
            yield return new Fit(method.Model, cloud.Local.Select(particle => particle.Clone()), step);
        }
    }
}
