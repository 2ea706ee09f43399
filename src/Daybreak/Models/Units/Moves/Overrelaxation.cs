using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>Reflects a parameter that only the periods use about its mode given the history (Adler 1981).</summary>
/// <remarks>
/// The cases' waits pin a period's mean far more tightly than the data does, so fresh draws of each in turn crawl.
/// Reflecting both keeps them going the same way from sweep to sweep. <see cref="HistoryMoves"/> reflects the waits.
/// <para>
/// The proposal x' = 2 × mode - x is its own inverse and has Jacobian 1, so it is accepted with probability
/// min(1, density(x') / density(x)). A mode that is found roughly only lowers the acceptance.
/// </para>
/// </remarks>
/// <param name="Coordinate">The parameter's index in a position.</param>
/// <param name="Mean">
/// Where the search for the mode begins. It must not depend on the present value, or a second reflection would not undo
/// the first.
/// </param>
/// <param name="Deviation">The standard deviation of the draws in this coordinate.</param>
internal sealed record Overrelaxation(int Coordinate, double Mean, double Deviation)
{
    /// <summary>The share of a chain's moves that reflect. The others draw afresh.</summary>
    public const double ShareInChains = 0.9;

    /// <summary>A cloud's moves draw afresh in one sweep in so many.</summary>
    private const int SweepsPerRun = 8;

    private const int NewtonSteps = 4;

    /// <summary>
    /// The spacing of the finite differences, in standard deviations. A shorter step ends the search.
    /// </summary>
    private const double Spacing = 0.1;

    /// <summary>The longest Newton step, in standard deviations.</summary>
    private const double LongestStep = 2;

    /// <summary>The share of a cloud's moves that reflect, so many sweeps after it was resampled.</summary>
    /// <remarks>
    /// The gap between a parameter and its mode acts as a momentum does in Hamiltonian Monte Carlo. Copies of one
    /// particle share it, so reflections alone would carry them along together. The first sweep draws it afresh for each
    /// copy, and the next ones carry the copies apart at full speed.
    /// </remarks>
    public static double ShareInCloud(int sweeps)
    {
        return sweeps % SweepsPerRun == 0 ? 0 : 1;
    }

    public bool Try(ParticleEditor editor, Rng rng)
    {
        double[] proposal = editor.Propose();
        double present = proposal[Coordinate];
        double mode = FindMode(editor, proposal);
        proposal[Coordinate] = (2 * mode) - present;
        return editor.TryPeriods(logRatio: 0, rng);
    }

    /// <summary>Newton's method on the log density, by central differences. It overwrites the coordinate.</summary>
    private double FindMode(ParticleEditor editor, double[] position)
    {
        double LogDensityAt(double value)
        {
            position[Coordinate] = value;
            return editor.LogPeriodsAt(position);
        }

        double spacing = Spacing * Deviation;
        double limit = LongestStep * Deviation;
        double mode = Mean;
        double step = double.PositiveInfinity;
        for (int round = 0; round < NewtonSteps; round++)
        {
            bool isMoving = Math.Abs(step) > spacing;
            if (!isMoving)
            {
                break;
            }

            double below = LogDensityAt(mode - spacing);
            double above = LogDensityAt(mode + spacing);
            double middle = LogDensityAt(mode);
            double curvature = (2 * middle) - below - above;
            bool isConcave = curvature is > 0 and < double.PositiveInfinity;
            step = isConcave ? Math.Clamp(spacing * (above - below) / (2 * curvature), -limit, limit) : 0;
            mode += step;
        }

        return mode;
    }
}
