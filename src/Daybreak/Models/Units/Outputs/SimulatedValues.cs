using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Likelihood.Own;
using Daybreak.Models.Units.Simulation;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// Refuses a simulation that cannot be. The user's values have passed no likelihood, and so may give hazards and
/// chances that make no sense.
/// </summary>
internal static class SimulatedValues
{
    public static void Check(double[] values, ModelStructure structure, SimulationSetup setup, int lastDay)
    {
        CheckHazards(values, structure, setup);
        CheckOwnFormulas(values, setup.Model, lastDay);
        CheckFollowUp(setup.Model);
    }

    private static void CheckHazards(double[] values, ModelStructure structure, SimulationSetup setup)
    {
        foreach (var (index, route) in setup.Routes.Index())
        {
            if (!new RouteHazard(setup, index).Admits(values))
            {
                throw new DaybreakException(
                    Fault.Usage,
                    $"At these values of the parameters, a formula of the route '{route.Name}' is negative or not "
                        + $"finite. Give other values with {Mention.Values.Name()}."
                );
            }
        }

        if (!structure.Limit.Holds(values))
        {
            throw new DaybreakException(
                Fault.Usage,
                "At these values of the parameters, some pair of units has a chance of infection of 1 or more. "
                    + $"Give other values with {Mention.Values.Name()}, or use form = \"rate\"."
            );
        }
    }

    private static void CheckOwnFormulas(double[] values, UnitModel model, int last)
    {
        void Check(string key, Expr formula, string range, double most = 1, IEnumerable<int>? days = null)
        {
            var classes = new UnitClasses(model.Units, [formula]);
            var all =
                from unitClass in Enumerable.Range(0, classes.Count)
                from day in days ?? [last]
                select formula.Evaluate(values, classes.CovariatesOf(unitClass), [day]);
            if (all.Any(value => !(value >= 0 && value <= most)))
            {
                throw new DaybreakException(
                    Fault.Usage,
                    $"At these values of the parameters, {key} is not {range}. "
                        + $"Give other values with {Mention.Values.Name()}."
                );
            }
        }

        const string Chance = "from 0 to 1";
        Check("transmission.imported", model.Imported, Chance);
        Check("detection.share", model.Share, Chance);
        Check("tests.sensitivity", model.Accuracy.Sensitivity, Chance);
        Check("tests.specificity", model.Accuracy.Specificity, Chance);
        int start = SimulatedOutbreak.Span(model, last).Start;
        Check(
            "detection.effort",
            model.Effort,
            "0 or more",
            double.MaxValue,
            Enumerable.Range(start + 1, last - start)
        );
    }

    /// <summary>
    /// A group is followed from its index case's notification, if it has one, so that must not be drawn.
    /// </summary>
    private static void CheckFollowUp(UnitModel model)
    {
        bool mayMove = model.Roster?.FollowsUp == true && !model.NeverNotifies && !model.FullyObserved;
        if (
            mayMove
            && model.Observed.Records.FirstOrDefault(record => record.Index == IndexCase.Introduced) is { } index
        )
        {
            throw new DaybreakException(
                Fault.Input,
                $"The index case {Phrases.Quote(model.Units.Ids[index.Unit])} has an infection day, so its "
                    + "notification would be drawn afresh, and would move its group's follow-up. Leave its infection "
                    + "day blank, or give each unit's days in data.stays in place of data.follow_up."
            );
        }
    }
}
