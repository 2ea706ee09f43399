using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.FirstFit;

/// <summary>
/// Metropolis steps in one parameter at a time, which lengthen when accepted and shorten when refused. They never stop
/// adapting, so they serve to find a posterior and not to sample it.
/// </summary>
internal sealed class CoordinateWalk(ScaleParameters scales, int dimension)
{
    /// <summary>Far from the bulk, a scale follows the other parameters only while it explains this many infections.</summary>
    private const double RidgeExposure = 10;

    private const double Lengthen = 1.5,
        Shorten = 0.75,
        LongestStep = 20;

    private readonly double[] steps = [.. Enumerable.Repeat(1.0, dimension)];

    /// <summary>Tries a step in each coordinate of the open particle, but for any that is held.</summary>
    public void Sweep(ParticleEditor editor, Rng rng, int? held = null)
    {
        for (int coordinate = 0; coordinate < steps.Length; coordinate++)
        {
            if (coordinate != held)
            {
                bool accepted = TryStep(editor, coordinate, steps[coordinate] * rng.Normal(), rng);
                steps[coordinate] = Math.Min(LongestStep, steps[coordinate] * (accepted ? Lengthen : Shorten));
            }
        }
    }

    private bool TryStep(ParticleEditor editor, int coordinate, double step, Rng rng)
    {
        if (Array.IndexOf(scales.Coordinates, coordinate) is >= 0 and var scale)
        {
            return editor.TryScale(scale + 1, step, rng);
        }

        editor.Propose()[coordinate] += step;
        if (scales.PeriodOnly.Contains(coordinate))
        {
            return editor.TryPeriods(0, rng);
        }

        int[] ridge = [.. Enumerable.Range(1, scales.Parts - 1).Where(part => editor.Exposure(part) >= RidgeExposure)];
        return editor.TryParameters(0, ridge, rng);
    }
}
