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
        // A day that the model forgets to write then shows as not a number.
        var byDay = new double[day];
        Array.Fill(byDay, double.NaN);
        model.LogLikelihoods(values, data.AsSpan(0, day), byDay);
        int firstInvalid = Array.FindIndex(byDay, term => double.IsNaN(term) || double.IsPositiveInfinity(term));
        if (firstInvalid >= 0)
        {
            var settings = parameters.FreeNames.Zip(values, (name, value) =>
                FormattableString.Invariant($"{name} = {value}")
            );
            throw new DaybreakException(
                Fault.Inference,
                $"The model '{model.Name}' gave no log-likelihood for day {firstInvalid + 1} "
                    + $"at {string.Join(", ", settings)}. "
                    + "Write a finite number, or minus infinity where the data is impossible."
            );
        }

        return (byDay.SkipLast(1).Sum(), byDay.LastOrDefault());
    }

    /// <summary>
    /// Whether every value is strictly within its prior's bounds. A custom model has no fixed parameters.
    /// </summary>
    private bool IsInsideBounds(double[] values) =>
        parameters
            .Priors.Zip(values, (prior, value) => value > prior.Lower && value < prior.Upper)
            .All(inside => inside);

    /// <summary>
    /// The user's likelihood of the data up to one day, which takes a batch's positions one at a time.
    /// </summary>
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
                // A proposal so wild that a value rounds to a bound of its prior is refused without troubling the
                // model.
                double[] values = sampler.Parameters.ToValues(positions[i]);
                (earlier[i], latest[i]) = sampler.IsInsideBounds(values)
                    ? sampler.LogLikelihood(values, day)
                    : (double.NegativeInfinity, double.NegativeInfinity);
                monitored[i] = earlier[i] + latest[i];
            }
        }
    }
}
