using static System.FormattableString;

namespace Daybreak.Studies.Differential;

/// <summary>A prior, on the coordinate that is integrated over: a uniform's value, or a lognormal's log.</summary>
/// <param name="Text">As the model file has it.</param>
/// <param name="Low">The least coordinate that counts.</param>
/// <param name="High">The greatest.</param>
/// <param name="IsLog">Whether it is a lognormal.</param>
internal sealed record PlainPrior(string Text, double Low, double High, bool IsLog)
{
    /// <summary>A lognormal is followed for so many standard deviations each way.</summary>
    private const double Reach = 8;

    public static PlainPrior Uniform(double min, double max) =>
        new(Invariant($"uniform(min = {min}, max = {max})"), min, max, IsLog: false);

    public static PlainPrior LogNormal(double mean, double sd) =>
        new(
            Invariant($"lognormal(meanlog = {mean}, sdlog = {sd})"),
            mean - (Reach * sd),
            mean + (Reach * sd),
            IsLog: true
        );

    public double Value(double coordinate) => IsLog ? Math.Exp(coordinate) : coordinate;

    public double Coordinate(double value) => IsLog ? Math.Log(value) : value;

    /// <summary>Without its constant, which cancels from posteriors and predictive probabilities.</summary>
    public double LogDensity(double coordinate)
    {
        double score = Reach * ((2 * coordinate) - Low - High) / (High - Low);
        return IsLog ? -score * score / 2 : 0;
    }
}
