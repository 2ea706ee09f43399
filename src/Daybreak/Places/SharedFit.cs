using Daybreak.Inference;
using Daybreak.Input;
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
/// <param name="Values">
/// For each of the total's free parameters, its posterior median. One with a spread has a prior instead, whose mean is
/// the posterior's and whose variance is the posterior's plus spread², on the unconstrained scale.
/// </param>
/// <param name="Drifts">Null if no drift is shared.</param>
internal sealed record SharedFit(IReadOnlyDictionary<string, string> Values, SharedDrifts? Drifts)
{
    public static SharedFit Of(Outbreak total, TotalFit fit, IReadOnlyDictionary<string, double> spreads)
    {
        var model = ((PopulationOutbreak)total.Model).File.Model;
        var space = model.Through(fit.Day).Parameters;
        double[][] positions = [.. fit.Particles.Select(particle => particle.Position)];
        Dictionary<string, string> values = [];
        for (int i = 0; i < space.NamedDimension; i++)
        {
            double[] sorted = [.. positions.Select(position => position[i]).Order()];
            double mean = sorted.Average();
            double variance = sorted.Average(coordinate => Math.Pow(coordinate - mean, 2));
            values[space.FreeNames[i]] = spreads.TryGetValue(space.FreeNames[i], out double spread)
                ? PriorMoments.Text(new(mean, variance + (spread * spread)), space.Priors[i])
                : Phrases.Exact(space.Priors[i].ToValue(sorted[sorted.Length / 2]));
        }

        int lastData = model.Rows.Where(row => model.DayOf(row) <= fit.Day).Max(row => (int?)row.Days.Last) ?? 0;
        var drifts = space.Schedule is null
            ? null
            : new SharedDrifts(space, positions, model.Origin + lastData, fit.Key.With("shared").With(fit.Day));
        return new(values, drifts);
    }
}
