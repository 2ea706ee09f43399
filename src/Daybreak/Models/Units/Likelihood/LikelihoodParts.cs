namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The log-likelihood of one history at one set of parameters, with its sums kept apart for each part of the hazard
/// (<see cref="ScaleParameters"/>). To try another value of a scale parameter, a move changes that part's factor and
/// asks for the <see cref="LogLikelihood"/> again.
/// </summary>
internal abstract class LikelihoodParts(int parts)
{
    /// <summary>By part, the escaped exposure at the values that were evaluated.</summary>
    public double[] Exposure { get; } = new double[parts];

    /// <summary>By part, its scale parameter over the value evaluated. It starts at 1; part 0 stays there.</summary>
    public double[] Factors { get; } = new double[parts];

    /// <summary>The log-likelihood of <see cref="TargetDensity"/>, with each part times its factor.</summary>
    public abstract double LogLikelihood();
}
