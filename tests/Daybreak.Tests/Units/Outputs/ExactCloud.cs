using Daybreak.Models;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Outputs;
using Daybreak.Models.Units.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Tests.Forecasting;
using Daybreak.Tests.Units.Oracle;

namespace Daybreak.Tests.Units.Outputs;

/// <summary>
/// Particles drawn straight from the enumerated posterior of a tiny outbreak, so that no sampler is involved.
/// </summary>
internal sealed class ExactCloud
{
    public const int Size = 4000;

    public ExactCloud(RandomOutbreak outbreak, int day)
    {
        (Model, Values, Day) = (outbreak.Model, outbreak.Values, day);
        Exact = Enumeration.At(Model, Values, day);
        Density = new PlainDensity(Model, Values, day);
        var rng = RandomKey.FromSeed(day).Stream();
        var courses = PlainCourse.OfEach(Model, Values, Model.ToNotification ?? new FixedPeriod(1));

        // The enumeration has one entry for all onsets that are still to come.
        Infection Settle(Infection infection) =>
            infection.Onset <= Density.LastOnsetOf(infection.Unit)
                ? infection
                : infection with
                {
                    Onset = Enumerable
                        .Range(0, 10_000)
                        .Select(_ => infection.Day + courses[infection.Unit].Latent.Draw(rng))
                        .First(onset => onset >= infection.Onset),
                };
        double reached = 0.5;
        List<UnitParticle> particles = [];
        foreach (var (_, history, probability) in Exact.Terms)
        {
            for (reached += probability * Size; particles.Count < (int)reached; )
            {
                particles.Add(new UnitParticle([], [.. history.Select(Settle)]));
            }
        }

        UnitParticle[] shuffled = [.. particles];
        rng.Shuffle(shuffled);
        Particles = shuffled;
        Sampler = new UnitSampler(Model);
        Outlook = new UnitOutputs(Sampler, new NumberedDays());
    }

    public UnitModel Model { get; }

    public double[] Values { get; }

    public int Day { get; }

    public Enumeration Exact { get; }

    public PlainDensity Density { get; }

    public UnitParticle[] Particles { get; }

    public UnitSampler Sampler { get; }

    public UnitOutputs Outlook { get; }

    public Posterior Posterior(int threads = 1) => new(Day, Particles, new Workers(threads), RandomKey.FromSeed(1));

    /// <summary>
    /// Each particle's future by plain means: events to come by rejection, then a coin for each unit and day.
    /// </summary>
    public IEnumerable<(Infection[] History, UnitRecord[] Events)> Futures(int days)
    {
        var (simulator, rng) = (new PlainSimulator(Model, Values), RandomKey.FromSeed(5).Stream());
        return Particles.Select(particle =>
            simulator.Continue(particle.Infections.ToArray(), Density.Events, Day, Day + days, rng)
        );
    }
}
