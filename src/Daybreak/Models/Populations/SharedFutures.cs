using Daybreak.Inference;
using Daybreak.Models.Populations.Reading;
using Daybreak.Parameters;

namespace Daybreak.Models.Populations;

/// <summary>
/// Makes the futures of places move together. A place is read again with the uncertain knots of the shared drifts as
/// parameters, and its future <c>i</c> is given the values that every other place's future <c>i</c> has.
/// </summary>
internal static class SharedFutures
{
    /// <summary>A forecast is rounded up to whole weeks, and then to a stream's own.</summary>
    private const int MostRounding = 14;

    /// <summary>At least the default length of any forecast.</summary>
    private const int DefaultDays = 28;

    /// <summary>Whether a forecast of this reading must go through <see cref="Of"/>.</summary>
    public static bool AreNeeded(PopulationFile file) => file.Source.View is { Shared: not null, SharedUntil: null };

    /// <summary>The model to project, and a particle for each future.</summary>
    public static (PopulationFile File, Posterior Posterior) Of(
        PopulationFile file,
        Posterior posterior,
        ForecastRequest request
    )
    {
        var view = file.Source.View;
        int today = posterior.Day + file.Source.IncompleteDays;
        int until = file.Model.Origin + today + (request.Days ?? DefaultDays) + MostRounding;
        var open = PopulationFile.Read(file.Source.Reopen(view with { SharedUntil = until }));
        double[][] shared = view.Shared!.Draws(until);

        // The new parameters come after the named ones, and before the place's own knots.
        int named = file.Model.Parameters.NamedDimension;
        var futures = new Particle[SharedDrifts.Futures];
        for (int future = 0; future < futures.Length; future++)
        {
            double[] own = posterior
                .Particles[(int)((long)future * posterior.Particles.Count / futures.Length)]
                .Position;
            futures[future] = new Particle([.. own.AsSpan(0, named), .. shared[future], .. own.AsSpan(named)]);
        }

        return (open with { Model = open.Model.AsOf(today) }, posterior with { Particles = futures });
    }
}
