using Daybreak.Inference;
using Daybreak.Inference.Proposals;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;
using MathNet.Numerics;

namespace Daybreak.Tests.Inference;

/// <summary>
/// A Poisson count a day under an exponential prior: skewed, and with a posterior and evidence in closed form.
/// </summary>
internal sealed class CountModel(params int[] counts) : ISequentialModel
{
    public ParameterSpace Parameters { get; } = new([new("rate", new UnitExponential())]);

    public IReadOnlyList<string> DerivedNames => [];

    public double Mean(int day) => (1.0 + counts[..day].Sum()) / (1 + day);

    public double Deviation(int day) => Math.Sqrt(Mean(day) / (1 + day));

    public double LogEvidence(int day) =>
        SpecialFunctions.FactorialLn(counts[..day].Sum())
        - ((1 + counts[..day].Sum()) * Math.Log(1 + day))
        - counts[..day].Sum(SpecialFunctions.FactorialLn);

    public void Derive(ReadOnlySpan<Particle> particles, int day, Span<double> values) { }

    public Particle Restore(double[] position, ReadOnlySpan<byte> hidden) => new(position);

    public IBridge Bridge(int day, Cloud cloud, RandomKey key) => new TemperedBridge(new Target(this, day), Tempers);

    public bool Tempers { get; init; } = true;

    public ChainStart StartChains(int day, int chains, Workers workers, RandomKey key)
    {
        Particle[] states =
        [
            .. Enumerable.Range(0, chains).Select(chain => new Particle(Parameters.Draw(key.With(chain).Stream()))),
        ];
        return new(states, new Target(this, day) { Power = 1 }, states);
    }

    private double LogLikelihood(int day, double position) =>
        (counts[day - 1] * position) - Math.Exp(position) - SpecialFunctions.FactorialLn(counts[day - 1]);

    private sealed class Target(CountModel model, int day) : ITemperedTarget, IMoves
    {
        private MappedProposal proposal;

        public double Power { get; set; }

        public IMoves Moves => this;

        public IReadOnlyList<string> Kinds => ["independent", "nearby"];

        public int BatchSize => 1;

        public IReadOnlyList<string> Monitored => [];

        public double[] LogLikelihoods(Cloud cloud) =>
            cloud.Measure(1, (particle, values) => values[0] = model.LogLikelihood(day, particle.Position[0]));

        public void Monitor(Particle particle, Span<double> values) { }

        public void Tune(Cloud sample, RandomKey key) =>
            proposal = new MappedProposal(sample.Positions(), [0], model.Parameters.Priors);

        public void Sweep(ReadOnlySpan<Particle> batch, ReadOnlySpan<Rng> streams, int worker, MoveTally tally)
        {
            for (int kind = 0; kind < 2; kind++)
            {
                double[] next = [.. batch[0].Position];
                double hastings = proposal.Step(next, kind == 0 ? 1 : 0.5, streams[0]);
                if (tally.Record(kind, streams[0].Accepts(hastings + LogDensity(next) - LogDensity(batch[0].Position))))
                {
                    next.CopyTo(batch[0].Position, 0);
                }
            }
        }

        private double LogDensity(double[] position) =>
            model.Parameters.LogPrior(position)
            + Enumerable.Range(1, day).Sum(each => (each == day ? Power : 1) * model.LogLikelihood(each, position[0]));
    }

    public sealed class UnitExponential() : Prior(0, double.PositiveInfinity)
    {
        public override string Text => "exponential(mean = 1)";

        public override double LogDensity(double position) => position - Math.Exp(position);

        public override double Draw(Rng rng) => Math.Log(rng.Exponential());

        public override double Quantile(double probability) => -Math.Log(1 - probability);
    }
}
