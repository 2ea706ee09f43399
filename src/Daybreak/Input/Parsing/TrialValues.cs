using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Input;

/// <summary>
/// Parameter values at which to try a formula. One that fails at all of them is at fault, and not just unlikely.
/// </summary>
internal static class TrialValues
{
    private const int Draws = 30;

    /// <summary>The priors' medians, and then the same few draws every time.</summary>
    public static IEnumerable<double[]> Of(ParameterSpace parameters)
    {
        yield return [.. parameters.All.Select(parameter => parameter.Median)];
        if (parameters.Dimension == 0)
        {
            yield break;
        }

        var rng = RandomKey.FromSeed(0).Stream();
        for (int draw = 0; draw < Draws; draw++)
        {
            yield return parameters.ToValues(parameters.Draw(rng));
        }
    }
}
