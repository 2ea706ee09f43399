using Daybreak.Models;
using Daybreak.Numerics;
using Daybreak.Results;
using Daybreak.Storage;

namespace Daybreak.Updating;

/// <summary>Ranks analyses of the same data by their summed log predictive probabilities.</summary>
internal static class Comparison
{
    private const int WeightDraws = 4000;

    public static ResultSet Of(
        IReadOnlyList<(string Name, RunSettings Settings, IReadOnlyList<SavedDay> Days)> analyses
    )
    {
        var reference = analyses[0];
        int first = analyses.Max(one => one.Days[0].Day) + 1,
            last = analyses.Min(one => one.Days[^1].Day);
        foreach (var other in analyses.Skip(1))
        {
            RequireSameData(reference, other, last);
        }

        // A day counts only if every analysis has a score for it, or the sums would be over different data.
        SavedDay[][] shared =
        [
            .. analyses.Select(one => one.Days.Where(day => day.Day >= first && day.Day <= last).ToArray()),
        ];
        int[] scored =
        [
            .. Enumerable
                .Range(0, shared[0].Length)
                .Where(index => shared.All(days => days[index].Fit.Score is not null)),
        ];
        if (scored.Length == 0)
        {
            throw new DaybreakException(
                Fault.Input,
                $"The analyses share no day on which each has a log score. The day of a first fit has none, nor has a refitted day or one fitted by a swap method. Start them with the same {Mention.From.Name()}, and update them to the same day."
            );
        }

        double[] sums = [.. shared.Select(days => scored.Sum(index => days[index].Fit.Score!.Value))];
        double[] errors =
        [
            .. shared.Select(days =>
                Math.Sqrt(
                    Math.Max(
                        scored.Sum(index => days[index].Fit.Score!.AddedVariance),
                        scored.Max(index => days[index].Fit.Score!.Variance)
                    )
                )
            ),
        ];
        double[] weights = LogSpace.Normalise(sums),
            weightErrors = WeightErrors(sums, errors);
        var table = new ResultTable(
            "comparison",
            "rank",
            "analysis",
            "days",
            "log_predictive",
            "log_predictive_se",
            "difference",
            "weight",
            "weight_se",
            "refitted_days"
        );
        foreach (int i in Enumerable.Range(0, sums.Length).OrderByDescending(i => sums[i]))
        {
            table.Add(
                table.Rows.Count + 1,
                analyses[i].Name,
                scored.Length,
                sums[i],
                errors[i],
                sums[i] - sums.Max(),
                weights[i],
                weightErrors[i],
                shared[i].Count(day => day.Fit.Refitted)
            );
        }

        var refits = shared
            .Select(
                (days, i) =>
                    (analyses[i].Name, Days: days.Where(day => day.Fit.Refitted).Select(day => day.Label).ToList())
            )
            .Where(one => one.Days.Count > 0);
        return new ResultSet(reference.Settings.Kind, Wording.Label(shared[0][^1].Label), [table])
        {
            Notes =
            [
                $"Compared on {Wording.Count(scored.Length, "day")}, from {shared[0][scored[0]].Label} to {shared[0][scored[^1]].Label}.",
                .. refits.Select(one =>
                    $"{one.Name} was refitted on {Wording.List(one.Days)}, and has no score there. That is left out for every analysis, which flatters this one: a refit follows a very poor prediction."
                ),
            ],
        };
    }

    private static void RequireSameData(
        (string Name, RunSettings Settings, IReadOnlyList<SavedDay> Days) a,
        (string Name, RunSettings Settings, IReadOnlyList<SavedDay> Days) b,
        int last
    )
    {
        IEnumerable<Fact> Facts(IReadOnlyList<SavedDay> days) =>
            days.SelectMany(day => day.Facts).Where(fact => fact.Day <= last && !fact.Given);
        string Label(int day) =>
            a.Days.Concat(b.Days).FirstOrDefault(saved => saved.Day == day)?.Label ?? "a day before the first fit";
        var corrections = new Corrections(Facts(a.Days), Facts(b.Days));
        string? difference =
            a.Settings.Kind != b.Settings.Kind ? "they are of different kinds of model"
            : new[] { Fact.Cohort, Fact.Census }.FirstOrDefault(name =>
                a.Days[0].Fingerprints.GetValueOrDefault(name) != b.Days[0].Fingerprints.GetValueOrDefault(name)
            )
                is { } cohort
                ? $"the {cohort} differs"
            : a
                .Days.Join(b.Days, day => day.Day, day => day.Day, (one, other) => one.Label != other.Label)
                .Any(differs => differs)
                ? "their days are counted differently"
            : corrections.FirstDay is not null ? $"from the first to the second, {corrections.Describe(Label)}"
            : null;
        if (difference is not null)
        {
            throw new DaybreakException(
                Fault.Input,
                $"{a.Name} and {b.Name} are not analyses of the same data: {difference}. Update both from the same files."
            );
        }
    }

    /// <summary>The spread of each weight when every sum is redrawn with its Monte Carlo error.</summary>
    private static double[] WeightErrors(double[] sums, double[] errors)
    {
        var rng = RandomKey.FromSeed(0).Stream();
        double[][] draws =
        [
            .. Enumerable
                .Range(0, WeightDraws)
                .Select(_ => LogSpace.Normalise([.. sums.Zip(errors, (sum, error) => sum + (error * rng.Normal()))])),
        ];
        return [.. sums.Select((_, i) => Estimate.Of(Array.ConvertAll(draws, draw => draw[i])).Sd)];
    }
}
