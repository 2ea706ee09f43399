namespace Daybreak.Inference.Tempered;

/// <summary>
/// A quantity that must mix, in place of <see cref="IBatchLikelihood.Monitored"/>. It costs too much to work out for
/// every proposal, so it is worked out once a sweep.
/// </summary>
internal interface IBatchSummary
{
    string Name { get; }

    /// <summary>Writes a finite value for each of up to <see cref="IBatchLikelihood.Lanes"/> positions.</summary>
    void Evaluate(int worker, ReadOnlySpan<double[]> positions, Span<double> values);
}
