using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>Reflects a parameter that only the periods use about its mode given the history: overrelaxation (Adler 1981).</summary>
/// <remarks>
/// The cases' waits pin a period's mean far more tightly than the data does, so fresh draws of each in turn crawl.
/// Reflecting both keeps them going the same way from sweep to sweep.
/// </remarks>
/// <param name="Coordinate">The parameter's.</param>
/// <param name="Mean">Where the search for the mode begins. It must not depend on the present value, or a second reflection would not undo the first.</param>
/// <param name="Deviation">Of the draws.</param>
internal sealed record Overrelaxation(int Coordinate, double Mean, double Deviation)
{
    /// <summary>The other sweeps draw afresh, so that copies of one particle part.</summary>
    public const double Share = 0.9;

    private const int NewtonSteps = 4;

    public bool Try(ParticleEditor editor, Rng rng)
    {
        double[] trial = editor.Propose();
        double present = trial[Coordinate],
            centre = Mean,
            step = 0.1 * Deviation,
            move = double.PositiveInfinity;
        double At(double value)
        {
            trial[Coordinate] = value;
            return editor.LogPeriodsAt(trial);
        }

        for (int round = 0; round < NewtonSteps && Math.Abs(move) > step; round++)
        {
            double low = At(centre - step),
                high = At(centre + step),
                bend = (2 * At(centre)) - low - high;
            centre += move = bend is > 0 and < double.PositiveInfinity
                ? Math.Clamp(step * (high - low) / (2 * bend), -2 * Deviation, 2 * Deviation)
                : 0;
        }

        trial[Coordinate] = (2 * centre) - present;
        return editor.TryPeriods(0, rng);
    }
}
