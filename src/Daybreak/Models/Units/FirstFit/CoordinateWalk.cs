using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.FirstFit;

/// <summary>
/// Metropolis steps in one parameter at a time, which lengthen when accepted and shorten when refused. They never stop
/// adapting, so they serve to find a posterior and not to sample it. Each chain has its own.
/// </summary>
internal sealed class CoordinateWalk(ScaleParameters scales, int dimension)
{
    /// <summary>
    /// Far from the bulk, a scale follows other parameters only while it causes this many infections.
    /// </summary>
    private const double RidgeExposure = 10;

    private const double FactorIfAccepted = 1.5;
    private const double FactorIfRefused = 0.75;
    private const double LongestStep = 20;

    /// <summary>By coordinate, the standard deviation of its next step.</summary>
    private readonly double[] stepLengths = [.. Enumerable.Repeat(1.0, dimension)];

    /// <summary>Tries a step in each coordinate of the open particle, but for any that is held.</summary>
    public void Sweep(ParticleEditor editor, Rng rng, int? held = null)
    {
        for (int coordinate = 0; coordinate < stepLengths.Length; coordinate++)
        {
            if (coordinate == held)
            {
                continue;
            }

            double step = stepLengths[coordinate] * rng.Normal();
            bool accepted = TryStep(editor, coordinate, step, rng);
            double factor = accepted ? FactorIfAccepted : FactorIfRefused;
            stepLengths[coordinate] = Math.Min(LongestStep, stepLengths[coordinate] * factor);
        }
    }

    /// <summary>Uses the cheapest of the editor's decisions that suits the coordinate.</summary>
    private bool TryStep(ParticleEditor editor, int coordinate, double step, Rng rng)
    {
        int scaleIndex = Array.IndexOf(scales.Coordinates, coordinate);
        if (scaleIndex >= 0)
        {
            return editor.TryScale(part: scaleIndex + 1, step, rng);
        }

        double[] proposal = editor.Propose();
        proposal[coordinate] += step;
        if (scales.PeriodOnly.Contains(coordinate))
        {
            return editor.TryPeriods(logRatio: 0, rng);
        }

        int[] ridge = [.. Enumerable.Range(1, scales.Parts - 1).Where(part => editor.Exposure(part) >= RidgeExposure)];
        return editor.TryParameters(logRatio: 0, ridge, rng);
    }
}
