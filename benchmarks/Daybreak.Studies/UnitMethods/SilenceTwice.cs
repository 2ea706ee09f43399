using Daybreak.Inference;
using Daybreak.Models.Units.DailyStep;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Models.Units.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;

namespace Daybreak.Studies.UnitMethods;

/// <summary>
/// A deliberate fault: the default sampler, but "nobody else was notified" enters each day's weights twice.
/// </summary>
internal sealed class SilenceTwice(UnitSampler right) : ISequentialModel
{
    public ParameterSpace Parameters => right.Parameters;

    public IReadOnlyList<string> DerivedNames => right.DerivedNames;

    public void Derive(ReadOnlySpan<Particle> particles, int day, Span<double> values) =>
        right.Derive(particles, day, values);

    public Particle Restore(double[] position, ReadOnlySpan<byte> hidden) => right.Restore(position, hidden);

    public ChainStart StartChains(int day, int chains, Workers workers, RandomKey key) =>
        right.StartChains(day, chains, workers, key);

    public IBridge Bridge(int day, Cloud cloud, RandomKey key)
    {
        var news = new DayNews(right.Model, day);
        var context = new DayContext(right.Engines, news.Today, new TargetDensity(news.Yesterday), cloud);
        return new Faulty(
            new DailyBridge(news, context, target => new UnitMoves(context, target), cloud, key),
            news,
            context
        );
    }

    private sealed class Faulty(IBridge bridge, DayNews news, DayContext context) : IBridge
    {
        private bool begun;

        public bool Arrived => bridge.Arrived;

        public bool EndsWithMoves => bridge.EndsWithMoves;

        public IMoves Moves => bridge.Moves;

        public void Extend(Cloud cloud, RandomKey key) => bridge.Extend(cloud, key);

        public void Advance(Cloud cloud, RandomKey key)
        {
            if (!begun)
            {
                begun = true;
                cloud.Reweight(
                    cloud.Map(1, 1, key, (particles, _, worker, row) =>
                        row[0] = LogWeight(context.Editors[worker], (UnitParticle)particles[0])
                    )
                );
            }

            bridge.Advance(cloud, key);
        }

        private double LogWeight(ParticleEditor editor, UnitParticle particle) =>
            editor.BindPeriods(particle.Position, new TargetDensity(news.Yesterday))
                ? NonNotificationWeight.LogWeight(
                    editor.Periods,
                    [
                        .. particle
                            .Infections.ToArray()
                            .Where(infection => news.Today[infection.Unit].Record.Notified == Observations.Never),
                    ],
                    news.Yesterday,
                    1
                )
                : double.NegativeInfinity;
    }
}
