using Daybreak.Input;
using Daybreak.Models.Populations.Likelihood;
using Daybreak.Models.Populations.Reading;
using Daybreak.Results;

namespace Daybreak.Models.Populations;

/// <summary>Finds out why a model cannot produce its data.</summary>
internal static class Impossibility
{
    /// <summary>Names the first row that is impossible at every trial of the parameters, if there is one.</summary>
    public static string Explain(PopulationFile file, int day)
    {
        var plan = new PopulationPlan(file.Model, day);
        var evaluator = PopulationEvaluator.For(plan);
        var scoring = plan.AllRows(day);
        var space = file.Model.Parameters;

        // The rows that no trial so far has been able to produce.
        List<int> suspects = [.. scoring.EarlierRows, .. scoring.LatestRows];
        double[] score = [0];
        bool runs = false;
        foreach (double[] values in TrialValues.Of(space))
        {
            double[] position =
            [
                .. space.Priors.Zip(space.ValueIndices, (prior, place) => prior.ToPosition(values[place])),
            ];
            evaluator.Run([position], scoring);
            runs |= double.IsFinite(evaluator.CumulativeInfections(0, 0));
            suspects.RemoveAll(row =>
            {
                evaluator.LogLikelihood([row], score);
                return double.IsFinite(score[0]);
            });
        }

        if (!runs)
        {
            return "The epidemic cannot be run at values drawn from the priors. "
                + "Check that there are contacts on the first day, that R0 is not absurdly high, and that a negative "
                + "growth rate is slower than the periods allow.";
        }

        if (suspects.Count == 0)
        {
            return $"Next to no draw from the priors can produce the data up to {file.Days.InWords(day)}. "
                + "Check that the priors keep the formulas in range.";
        }

        var first = plan.Rows.Observations[suspects[0]];
        return $"The model cannot produce the count of {first.CountInWords} in {file.Model.Streams[first.Stream].Name} "
            + $"for {Phrases.Quote(file.Labels.Of(first.Groups))} on {file.Days.InWords(first.Days.Last)}. "
            + "Look for a report before the delay allows any, a share of 0, or a group that nobody can infect. "
            + "An earlier start, a background or a specificity below 1 can explain stray reports.";
    }
}
