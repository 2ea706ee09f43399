using Daybreak.Formulas;
using Daybreak.Models.Forecasting;
using Daybreak.Models.Units.Definition;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>What the headlines take for granted about the infections that are never seen.</summary>
internal static class HiddenAssumptions
{
    private const Headline All =
        Headline.Estimates | Headline.Reproduction | Headline.Forecast | Headline.Risk | Headline.Policies;

    public static IEnumerable<Assumption> Of(SimulatedFutures futures, IDays days) =>
        [.. FixedShare(futures.Model), .. Priors(futures), .. Endless(futures, days)];

    private static IEnumerable<Assumption> FixedShare(UnitModel model)
    {
        bool isFixed = PriorReliance.Coordinates(model.Parameters, model.Share).Length == 0;
        if (isFixed && model.Share is not Constant { Value: 0 or 1 })
        {
            string share = model.Share is Constant constant
                ? $"{Wording.Number(100 * constant.Value)}%"
                : "a known share";
            yield return new(
                All,
                $"{share} of infections are ever notified, as detection.share says",
                "The share notified is fixed, so no interval allows for any doubt about it. "
                    + "If the true share is lower, there are more hidden infections. Give it a prior to allow for that."
            );
        }
    }

    private static IEnumerable<Assumption> Priors(SimulatedFutures futures)
    {
        var resting = PriorTable.Resting(PriorReliance.Tables(futures.Model, futures.Posterior));
        if (resting.Length > 0)
        {
            yield return new(All, $"the prior is right about {PriorTable.Subjects(resting)}");
        }
    }

    /// <summary>
    /// An infection that nothing ends would have no finite number of offspring in a large population.
    /// </summary>
    private static IEnumerable<Assumption> Endless(SimulatedFutures futures, IDays days)
    {
        var model = futures.Model;
        bool fades = futures.Situation.Setup.InfectiousDays(futures.TypicalValues()) < Observations.Never;
        if (model.Share is Constant { Value: 1 } || fades)
        {
            yield break;
        }

        string span = Wording.Count(OffspringSampler.Longest * ForecastHorizon.StepOf(days), "day");
        string clause = $"only the next {span} of a hidden infection count, though it stays infectious";
        yield return model.Roster is not null
            ? new(Headline.Reproduction, $"{clause} until its unit leaves")
            : new(
                Headline.Reproduction,
                $"{clause} for good",
                $"Nothing ends an infection that is never notified, so R and onward_infections count its next {span} "
                    + "and would grow with a longer span. If such infections do end, end transmission.by_age in 0."
            );
    }
}
