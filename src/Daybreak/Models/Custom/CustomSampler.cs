using Daybreak.Inference;
using Daybreak.Inference.Tempered;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;

namespace Daybreak.Models.Custom;

/// <summary>A user's own model as the samplers see it. A particle is its parameters alone.</summary>
internal sealed class CustomSampler(CustomModel model, ParameterSpace parameters, double[][] data) : ISequentialModel
{
    public ParameterSpace Parameters => parameters;

    public IReadOnlyList<string> DerivedNames => [];

    public void Derive(ReadOnlySpan<Particle> particles, int day, Span<double> values) { }

    public Particle Restore(double[] position, ReadOnlySpan<byte> hidden) => new(position);

    public IBridge Bridge(int day, Cloud cloud, RandomKey key) =>
        new TemperedMethod().Bridge(parameters, new Likelihood(this, day));

    public ChainStart StartChains(int day, int chains, Workers workers, RandomKey key) =>
        TemperedMethod.StartChains(this, new Likelihood(this, day), chains, workers, key)
        ?? throw new DaybreakException(
            Fault.Inference,
            $"The model '{model.Name}' cannot produce the data at any parameter values drawn from the priors."
        );

    /// <summary>The log-likelihood of the days before <paramref name="day"/>, and of that day.</summary>
    public (double Earlier, double Latest) LogLikelihood(double[] values, int day)
    {
        double[] byDay = new double[day];
        Array.Fill(byDay, double.NaN);
        model.LogLikelihoods(values, data.AsSpan(0, day), byDay);
        if (Array.FindIndex(byDay, term => !(term < double.PositiveInfinity)) is >= 0 and var index)
        {
            string where = string.Join(
                ", ",
                parameters.FreeNames.Zip(values, (name, value) => FormattableString.Invariant($"{name} = {value}"))
            );
            throw new DaybreakException(
                Fault.Inference,
                $"The model '{model.Name}' gave no log-likelihood for day {index + 1} at {where}. Write a finite number, or minus infinity where the data is impossible."
            );
        }

        return (byDay.SkipLast(1).Sum(), byDay.LastOrDefault());
    }

    private sealed class Likelihood(CustomSampler sampler, int day) : IBatchLikelihood
    {
        public int Lanes => 8;

        public string Monitored => "log-likelihood";

        public bool Acts(int coordinate) => true;

        public double? PartCost(int coordinate) => null;

        public void Evaluate(
            int worker,
            ReadOnlySpan<double[]> positions,
            Span<double> earlier,
            Span<double> latest,
            Span<double> monitored
        )
        {
            for (int i = 0; i < positions.Length; i++)
            {
                // A proposal so wild that a value rounds to a bound of its prior is refused without troubling the model.
                double[] values = sampler.Parameters.ToValues(positions[i]);
                bool inside = values
                    .Zip(sampler.Parameters.Priors)
                    .All(one => one.First > one.Second.Lower && one.First < one.Second.Upper);
                (earlier[i], latest[i]) = inside
                    ? sampler.LogLikelihood(values, day)
                    : (double.NegativeInfinity, double.NegativeInfinity);
                monitored[i] = earlier[i] + latest[i];
            }
        }
    }
}
