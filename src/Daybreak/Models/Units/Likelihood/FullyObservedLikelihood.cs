using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>The log probability of who escaped and who was infected on each day, in double precision.</summary>
internal static class FullyObservedLikelihood
{
    /// <summary>For data in which nothing is hidden. Minus infinity if the values cannot produce it.</summary>
    /// <param name="model">With no period to notification.</param>
    /// <param name="values">One for every parameter, fixed ones too.</param>
    /// <param name="until">The last day.</param>
    public static double Observed(UnitModel model, double[] values, int until)
    {
        // The engine folds fixed parameters into its formulas, so the values given must take their place.
        model = model with
        {
            Parameters = new([
                .. model.Parameters.All.Select(
                    (parameter, place) => parameter with { Prior = null, Value = values[place] }
                ),
            ]),
        };
        var data = ConditioningData.On(model, until);
        var likelihood = UnitEngine.For(new ModelStructure(model), inDouble: true).Likelihoods(data, [])();
        likelihood.Load(ObservedHistory(model, data), new TargetDensity(data));
        return likelihood.Evaluate(values)?.LogLikelihood() ?? double.NegativeInfinity;
    }

    /// <summary>The one history that data with nothing hidden allows.</summary>
    public static Infection[] ObservedHistory(UnitModel model, ConditioningData data) =>
        [
            .. data.Cases.Select(record => new Infection(
                record.Unit,
                record.Latest,
                record.Latest + ((FixedPeriod)model.Latent).Days
            )),
        ];
}
