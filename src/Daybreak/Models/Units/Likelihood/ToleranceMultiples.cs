namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// Multiples of the engine's usual tolerances. The product uses 1. Tests of the audit use far more, to make the
/// engine as wrong as it would be without each check.
/// </summary>
/// <param name="Tables">For the error of a kernel-sum table.</param>
/// <param name="Cancellation">For how much of a sum may be subtracted again.</param>
internal sealed record ToleranceMultiples(double Tables = 1, double Cancellation = 1);
