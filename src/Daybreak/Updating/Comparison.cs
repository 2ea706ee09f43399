using Daybreak.Models;
using Daybreak.Numerics;
using Daybreak.Results;
using Daybreak.Storage;
using SavedAnalysis = (
    string Name,
    Daybreak.Storage.RunSettings Settings,
    System.Collections.Generic.IReadOnlyList<Daybreak.Storage.SavedDay> Days
);

namespace Daybreak.Updating;

/// <summary>Ranks analyses of the same data by their summed log predictive probabilities.</summary>
internal static class Comparison
{
    /// <summary>How many redraws of the sums give the Monte Carlo errors of the weights.</summary>
    private const int WeightDraws = 4000;

    public static ResultSet Of(IReadOnlyList<SavedAnalysis> analyses)
    {
        // A first fit has no score, so the shared days begin after the latest of them.
        int first = analyses.Max(analysis => analysis.Days[0].Day) + 1;
        int last = analyses.Min(analysis => analysis.Days[^1].Day);
        foreach (var other in analyses.Skip(1))
        {
            RequireSameData(analyses[0], other, last);
        }

        // By analysis, then by shared day.
        SavedDay[][] shared =
        [
            .. analyses.Select(analysis => analysis.Days.Where(day => day.Day >= first && day.Day <= last).ToArray()),
        ];
        int[] scored = ScoredByAll(shared);
        Score[][] scores = [.. shared.Select(days => Array.ConvertAll(scored, index => days[index].Fit.Score!))];

        string span = $"from {shared[0][scored[0]].InWords} to {shared[0][scored[^1]].InWords}";
        List<string> notes = [$"Compared on {Wording.Count(scored.Length, "day")}, {span}."];
        foreach (var (analysis, days) in analyses.Zip(shared))
        {
            string[] refitted = [.. days.Where(day => day.Fit.Refitted).Select(day => day.InWords)];
            if (refitted.Length > 0)
            {
                notes.Add(
                    $"{analysis.Name} was refitted on {Wording.List(refitted)}, and has no score there. That is left "
                        + "out for every analysis, which flatters this one: a refit follows a very poor prediction."
                );
            }
        }

        var ranking = Rank(analyses, shared, scores);
        return new ResultSet(analyses[0].Settings.Kind, shared[0][^1].Cell, [ranking]) { Notes = notes };
    }

    /// <summary>The indices of the days that count. With any other, the sums would be over different data.</summary>
    private static int[] ScoredByAll(SavedDay[][] shared)
    {
        var indices = Enumerable.Range(0, shared[0].Length);
        int[] scored = [.. indices.Where(index => shared.All(days => days[index].Fit.Score is not null))];
        if (scored.Length == 0)
        {
            throw new DaybreakException(
                Fault.Input,
                "The analyses share no day on which each has a log score. The day of a first fit has none, nor has a "
                    + "refitted day or one fitted by a swap method. "
                    + $"Start them with the same {Mention.From.Name()}, and update them to the same day."
            );
        }

        return scored;
    }

    private static ResultTable Rank(IReadOnlyList<SavedAnalysis> analyses, SavedDay[][] shared, Score[][] scores)
    {
        double[] sums = Array.ConvertAll(scores, days => days.Sum(score => score.Value));
        double[] errors = Array.ConvertAll(scores, ErrorOfSum);
        double[] weights = LogSpace.Normalise(sums);
        double[] weightErrors = WeightErrors(sums, errors);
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
                scores[i].Length,
                sums[i],
                errors[i],
                sums[i] - sums.Max(),
                weights[i],
                weightErrors[i],
                shared[i].Count(day => day.Fit.Refitted)
            );
        }

        return table;
    }

    /// <summary>The Monte Carlo error of a sum of scores, taken to be at least that of its noisiest day.</summary>
    private static double ErrorOfSum(Score[] days) =>
        Math.Sqrt(Math.Max(days.Sum(score => score.AddedVariance), days.Max(score => score.Variance)));

    /// <summary>The sd of each weight when every sum is redrawn with its Monte Carlo error.</summary>
    private static double[] WeightErrors(double[] sums, double[] errors)
    {
        var rng = RandomKey.FromSeed(0).Stream();
        double[][] weights = new double[WeightDraws][];
        double[] redrawn = new double[sums.Length];
        for (int draw = 0; draw < WeightDraws; draw++)
        {
            for (int i = 0; i < sums.Length; i++)
            {
                double normal = rng.Normal();
                redrawn[i] = sums[i] + (errors[i] * normal);
            }

            weights[draw] = LogSpace.Normalise(redrawn);
        }

        return [.. sums.Select((_, i) => Estimate.Of(Array.ConvertAll(weights, draw => draw[i])).Sd)];
    }

    private static void RequireSameData(SavedAnalysis a, SavedAnalysis b, int last)
    {
        if (Difference(a, b, last) is { } difference)
        {
            throw new DaybreakException(
                Fault.Input,
                $"{a.Name} and {b.Name} are not analyses of the same data: {difference}. "
                    + "Update both from the same files."
            );
        }
    }

    /// <summary>How the data of two analyses differs, up to a last day. Null if it does not.</summary>
    private static string? Difference(SavedAnalysis a, SavedAnalysis b, int last)
    {
        if (a.Settings.Kind != b.Settings.Kind)
        {
            return "they are of different kinds of model";
        }

        foreach (string key in FingerprintKeys.OfTheObserved)
        {
            if (a.Days[0].Fingerprints.GetValueOrDefault(key) != b.Days[0].Fingerprints.GetValueOrDefault(key))
            {
                return $"the {FingerprintKeys.InWords(key)} differs";
            }
        }

        var labelsAgree = a.Days.Join(b.Days, day => day.Day, day => day.Day, (one, other) => one.Label == other.Label);
        if (labelsAgree.Contains(false))
        {
            return "their days are counted differently";
        }

        IEnumerable<Fact> PredictedFacts(SavedAnalysis analysis) =>
            analysis.Days.SelectMany(day => day.Facts).Where(fact => fact.Day <= last && !fact.Given);

        string InWords(int day) =>
            a.Days.Concat(b.Days).FirstOrDefault(saved => saved.Day == day)?.InWords ?? "a day before the first fit";

        var corrections = new Corrections(PredictedFacts(a), PredictedFacts(b));
        return corrections.FirstDay is null ? null : $"from the first to the second, {corrections.Describe(InWords)}";
    }
}
