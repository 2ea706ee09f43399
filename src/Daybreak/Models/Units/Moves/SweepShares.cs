namespace Daybreak.Models.Units.Moves;

/// <summary>How much of their usual work the costly moves do in a sweep.</summary>
/// <param name="Shapes">The share of sweeps in which the shapes are proposed.</param>
/// <param name="RecentJumps">The share of the jumps among recent occult infections.</param>
/// <param name="OlderJumps">The same among older ones.</param>
internal sealed record SweepShares(double Shapes, double RecentJumps, double OlderJumps)
{
    public static SweepShares Whole { get; } = new(1, 1, 1);

    /// <summary>Where <see cref="JointStep.Leading"/> has found a regrowth that does the same work for less.</summary>
    public static SweepShares BesideRegrowth { get; } = new(1.0 / 3, 0.25, 0.5);
}
