namespace Daybreak;

/// <summary>
/// A model of your own for the daily sampler: named parameters with priors, and a likelihood for each day's numbers.
/// Give it its data with <see cref="Outbreak.Of"/>. It then gets tempering, moves, a saved state, corrections, log
/// scores and comparisons.
/// </summary>
/// <param name="name">
/// What to call the model. A saved state is refitted when this changes, so change it whenever the likelihood does.
/// </param>
/// <param name="parameters">
/// Each parameter's name, and its prior as a model file would state it, such as <c>gamma(shape = 2, rate = 1)</c>.
/// </param>
public abstract class CustomModel(string name, params IReadOnlyList<(string Name, string Prior)> parameters)
{
    internal string Name { get; } = name;

    internal IReadOnlyList<(string Name, string Prior)> Parameters { get; } = [.. parameters];

    /// <summary>
    /// Writes, for each day so far, the log probability of its data given all earlier data: minus infinity where the
    /// data is impossible. It is called from many threads at once, and must give the same answer for the same
    /// arguments.
    /// </summary>
    /// <param name="values">The parameters, in the order given to the constructor.</param>
    /// <param name="days">The data of each day so far, from day 1. It is for reading only.</param>
    /// <param name="logLikelihoods">One entry for each of those days.</param>
    public abstract void LogLikelihoods(
        ReadOnlySpan<double> values,
        ReadOnlySpan<double[]> days,
        Span<double> logLikelihoods
    );
}
