namespace Daybreak.Models.Units.Likelihood;

/// <summary>Some consecutive days of exposure, up to but not including the end.</summary>
internal readonly record struct ExposureDays(int First, int End)
{
    public static ExposureDays All { get; } = new(int.MinValue, int.MaxValue);
}

/// <summary>What some <see cref="ExposureDays"/> add to the log-likelihood of <see cref="TargetDensity"/>.</summary>
/// <param name="LogLikelihood">The infection term of those whom they infected, less their escaped exposure.</param>
/// <param name="SourcelessCases">Among those infected. Their cost depends on other days, and is left out.</param>
internal readonly record struct DaysLikelihood(double LogLikelihood, int SourcelessCases)
{
    public static DaysLikelihood Impossible { get; } = new(double.NegativeInfinity, 0);
}
