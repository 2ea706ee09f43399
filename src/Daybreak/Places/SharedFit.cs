using Daybreak.Inference;
using Daybreak.Models.Populations;
using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Places;

/// <summary>The posterior of the total of all places.</summary>
/// <param name="Day">The last model day that was fitted.</param>
/// <param name="Particles">Equally weighted.</param>
/// <param name="Key">The source of the shared knots that are yet to come.</param>
internal sealed record TotalFit(int Day, IReadOnlyList<Particle> Particles, RandomKey Key)
{
    /// <summary>Its tables and notes, if it has any to show.</summary>
    public PlaceResult? Result { get; init; }
}

/// <summary>What each place is given of a <see cref="TotalFit"/>.</summary>
/// <param name="Values">The posterior median of each of the total's free parameters.</param>
/// <param name="Drifts">Null if no drift is shared.</param>
internal sealed record SharedFit(IReadOnlyDictionary<string, double> Values, SharedDrifts? Drifts)
{
    public static SharedFit Of(Outbreak total, TotalFit fit)
    {
        var model = ((PopulationOutbreak)total.Model).File.Model;
        var space = model.Through(fit.Day).Parameters;
        double[][] positions = [.. fit.Particles.Select(particle => particle.Position)];
        Dictionary<string, double> medians = [];
        for (int i = 0; i < space.NamedDimension; i++)
        {
            double median = positions.Select(position => position[i]).Order().ElementAt(positions.Length / 2);
            medians[space.FreeNames[i]] = space.Priors[i].ToValue(median);
        }

        int lastData = model.Rows.Where(row => model.DayOf(row) <= fit.Day).Max(row => (int?)row.Days.Last) ?? 0;
        var drifts = space.Schedule is null
            ? null
            : new SharedDrifts(space, positions, model.Origin + lastData, fit.Key.With("shared").With(fit.Day));
        return new(medians, drifts);
    }
}
