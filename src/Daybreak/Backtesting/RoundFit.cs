using Daybreak.Inference;
using Daybreak.Models;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Results;
using Daybreak.Updating;

namespace Daybreak.Backtesting;

/// <summary>One analysis's posterior at one origin.</summary>
/// <param name="Today">The data as it stood.</param>
/// <param name="Draws">Equally weighted.</param>
/// <param name="Seed">The analysis's.</param>
/// <param name="Variables">Made only on demand, since most rounds need none.</param>
/// <param name="Effort">How the sampler fared since the origin before.</param>
internal sealed record RoundFit(
    Today Today,
    IReadOnlyList<Particle> Draws,
    RandomKey Seed,
    Func<Variables> Variables,
    RoundEffort Effort
)
{
    /// <summary>Whether data that the origin before had fitted has changed since.</summary>
    public bool IsRevised { get; init; }

    public double Seconds { get; init; }

    /// <summary>What the first fit told of itself.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>The table <c>forecast</c>, from the random numbers that an update of that day would use.</summary>
    public ResultTable Forecast(ForecastOptions options, Workers workers)
    {
        var posterior = new Posterior(Today.Fitted, Draws, workers, Seed.With("forecast").With(Today.Fitted));
        var request = new ForecastRequest(options.Days, options.Weekly) { ObservedOnly = true };
        return Today.Outbreak.Forecast(posterior, request)[0];
    }

    /// <summary>The table <c>parameters</c>, from which priors are learnt.</summary>
    public ResultTable Parameters() =>
        ParameterTable.Of(Today.Outbreak.Parameters, [.. Draws.Select(draw => draw.Position)]);

    /// <summary>Of each free parameter and derived quantity, under the names that results give them.</summary>
    public IEnumerable<(string Variable, Estimate Estimate)> Estimates()
    {
        var variables = Variables();
        return variables.Names.Show(variables.Estimates()).Select(saved => (saved.Variable, saved.ToEstimate()));
    }
}

/// <summary>How the sampler fared on the way to an origin.</summary>
/// <param name="LogScore">
/// log P(the data at this origin) - log P(the data at the one before). Null where the way gives no estimate of that.
/// </param>
/// <param name="Sweeps">Of the moves, or of the chains.</param>
/// <param name="Capped">Whether the moves reached their limit before the particles had mixed.</param>
/// <param name="Refitted">Whether an earlier cloud was given up for a fit by MCMC.</param>
internal sealed record RoundEffort(double? LogScore, int Sweeps, bool Capped, bool Refitted);
