using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// Draws the knots that first act on a day, each given the one before. No earlier data bears on them, so that is their
/// posterior, and every weight stays as it was.
/// </summary>
internal static class NewKnots
{
    /// <summary>Whether any knot first acts on a day.</summary>
    public static bool AreDue(ParameterSpace space, int day) => space.KnotsActing(day) > space.KnotsActing(day - 1);

    /// <summary>Writes them into a cloud of the day before, whose positions must have room for them.</summary>
    public static void Draw(Cloud cloud, ParameterSpace space, int day, RandomKey key)
    {
        if (AreDue(space, day))
        {
            cloud.Map(0, 1, key.With("knots"), (particles, streams, _, _) =>
                space.DrawKnots(particles[0].Position, space.KnotsActing(day - 1), space.KnotsActing(day), streams[0])
            );
        }
    }
}
