using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Control;

/// <summary>
/// Measures that begin tomorrow, on top of whatever control the fitted model already reflects. Every period is in time
/// steps, and every capacity is units in a step. <see cref="PolicyFile"/> reads it, and a <see cref="Campaign"/>
/// carries it out.
/// </summary>
internal sealed record Policy(string Name)
{
    public Ring? Cull { get; init; }

    public Vaccination? Vaccinate { get; init; }

    public Restriction? Restrict { get; init; }

    public Removal? Remove { get; init; }

    public Visits? Visit { get; init; }
}

/// <summary>
/// The units within a radius of each new case join a queue, nearest first, and may be served after a delay.
/// </summary>
internal sealed record Ring(double Radius, int Delay = 0, int Capacity = int.MaxValue);

/// <summary>
/// With chance <paramref name="Efficacy"/>, a unit cannot be infected from <paramref name="ProtectsAfter"/> steps after
/// its vaccination.
/// </summary>
internal sealed record Vaccination(Ring Ring, double Efficacy, int ProtectsAfter);

/// <summary>Multiplies transmission to or from a restricted unit by <paramref name="Factor"/>.</summary>
/// <param name="Ring">Which units are restricted. With an infinite radius, all of them from the delay on.</param>
/// <param name="Factor">From 0 to 1.</param>
/// <param name="Routes">The names of those affected, or null for all but sparks.</param>
/// <param name="Beyond">Pairs nearer than this are not affected.</param>
/// <param name="Lasts">How long a unit stays restricted.</param>
internal sealed record Restriction(Ring Ring, double Factor, IReadOnlyList<string>? Routes, double Beyond, int Lasts);

/// <summary>
/// Removes cases <paramref name="Within"/> steps after they become known, unless they would have gone sooner. Those
/// that have waited longest go first.
/// </summary>
internal sealed record Removal(int Within, int Capacity = int.MaxValue);

/// <summary>
/// Visits the units that seem most at risk. One that is infectious is found, and so notified, with chance
/// <paramref name="Sensitivity"/>, which may be a formula in the model's parameters.
/// </summary>
internal sealed record Visits(int Capacity, Expr Sensitivity)
{
    /// <summary>For how many steps an infection can be found.</summary>
    public int Lasts { get; init; } = Observations.Never;

    /// <summary>Whether those count from its onset, and not from its day of infection.</summary>
    public bool LastsFromOnset { get; init; } = true;

    public double SensitivityAt(double[] values) => Sensitivity.Evaluate(values);
}
