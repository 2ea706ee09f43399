namespace Daybreak.Inference.Tempered;

/// <summary>
/// The likelihood of all data up to one day, for a model with no latent state, worked out for several positions at
/// once. No result depends on a position's companions or on the worker, which only picks scratch space.
/// </summary>
internal interface IBatchLikelihood
{
    /// <summary>The most positions in one call.</summary>
    int Lanes { get; }

    /// <summary>The name of a summary of the model's state that must mix, besides the parameters.</summary>
    string Monitored { get; }

    /// <summary>
    /// The whole log-likelihood of a position by plain code, for the <see cref="Audit"/>. Null if this is plain code
    /// already.
    /// </summary>
    Func<double[], double>? Plain => null;

    /// <summary>Whether a coordinate has acted yet. Until it has, its posterior is its prior.</summary>
    bool Acts(int coordinate);

    /// <summary>
    /// What <see cref="EvaluatePart"/> costs, as a share of <see cref="Evaluate"/>. Null where it cannot be used.
    /// </summary>
    double? PartCost(int coordinate);

    /// <summary>
    /// Writes the log-likelihoods of the earlier days' data and of this day's, and the monitored summary.
    /// </summary>
    void Evaluate(
        int worker,
        ReadOnlySpan<double[]> positions,
        Span<double> earlier,
        Span<double> latest,
        Span<double> monitored
    );

    /// <summary>Readies a worker for <see cref="EvaluatePart"/>, until its next <see cref="Evaluate"/>.</summary>
    void Hold(int worker, ReadOnlySpan<double[]> positions) => throw NoParts();

    /// <summary>
    /// Only the terms in which a coordinate has a say. The positions may differ from those held in any coordinate that
    /// has a <see cref="PartCost"/>.
    /// </summary>
    void EvaluatePart(
        int worker,
        int coordinate,
        ReadOnlySpan<double[]> positions,
        Span<double> earlier,
        Span<double> latest
    ) => throw NoParts();

    private static NotSupportedException NoParts() => new("No coordinate has a part cost.");
}
