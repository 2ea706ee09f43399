using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;
using Daybreak.Results;
using Daybreak.Storage;

namespace Daybreak.Updating;

/// <summary>
/// Audits a state that was saved with no audit of its own. Its fast path is gone, so the answers are checked in its
/// place: its first, middle and last days are each fitted afresh, and the saved quantiles must lie where the fresh
/// draws put them.
/// </summary>
internal static class SavedFitAudit
{
    private const int Draws = 2000;

    /// <summary>How many standard errors a quantile may be off. A false alarm costs only a refit.</summary>
    private const double Errors = 3.5;

    /// <summary>A cloud is taken to be worth this share of as many independent draws.</summary>
    private const double CloudWorth = 1.0 / 3;

    /// <summary>A sentence that says what is wrong, or null if the days can be built on.</summary>
    public static string? FindFault(
        ISequentialModel model,
        RunSettings settings,
        IReadOnlyList<SavedDay> days,
        Workers workers
    )
    {
        SavedDay[] chosen = [days[^1], days[0], days[days.Count / 2]];
        return chosen
            .DistinctBy(day => day.Day)
            .Where(day => day.Fit.AuditError is null && model.NeedsAudit(day.Day, Medians(model.Parameters, day)))
            .Select(day => FindFault(model, settings, day, workers))
            .FirstOrDefault(fault => fault is not null);
    }

    private static double[] Medians(ParameterSpace parameters, SavedDay day) =>
        [
            .. parameters.All.Select(parameter =>
                day.Estimates.FirstOrDefault(saved => saved.Variable == parameter.Name)?.Median ?? parameter.Value
            ),
        ];

    private static string? FindFault(ISequentialModel model, RunSettings settings, SavedDay day, Workers workers)
    {
        var chains = new McmcSettings { Draws = Draws, EffectiveSize = Draws / 2.0 };
        var fit = Mcmc.Run(model, day.Day, chains, workers, RandomKey.FromSeed(settings.Seed).With("audit"));
        double noise = (1 / fit.Diagnostics.LowestEffectiveSize) + (1 / (CloudWorth * settings.Particles));
        foreach (var (coordinate, name) in model.Parameters.FreeNames.Index())
        {
            var saved = day.Estimates.First(estimate => estimate.Variable == name);
            double[] draws =
            [
                .. fit.Particles.Select(particle =>
                    model.Parameters.Priors[coordinate].ToValue(particle.Position[coordinate])
                ),
            ];

            // The share of draws below a right quantile of level p has mean p, and variance p (1 - p) times the noise.
            bool IsOff(double quantile, double level) =>
                Math.Abs(((double)draws.Count(draw => draw < quantile) / draws.Length) - level)
                > Errors * Math.Sqrt(level * (1 - level) * noise);
            if (IsOff(saved.Lower, 0.025) || IsOff(saved.Median, 0.5) || IsOff(saved.Upper, 0.975))
            {
                return "The saved analysis fails its audit: it was made by a version that could be wrong under a steep "
                    + $"kernel. On {day.InWords} it has {name} at {InWords(saved.ToEstimate())}, "
                    + $"where an audited fit gives {InWords(Estimate.Of(draws))}.";
            }
        }

        return null;
    }

    private static string InWords(Estimate estimate) =>
        $"{Wording.Number(estimate.Median)} ({Wording.Number(estimate.Lower)} to {Wording.Number(estimate.Upper)})";
}
