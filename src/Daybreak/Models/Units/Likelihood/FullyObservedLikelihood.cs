using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The log-likelihood of an outbreak in which nothing is hidden, in double precision and with no tables. It is what
/// <c>daybreak loglik</c> prints: the infection term less the escaped exposure, and the import term
/// (<see cref="TargetDensity"/>).
/// </summary>
internal static class FullyObservedLikelihood
{
    /// <summary>Minus infinity if the values cannot produce the data.</summary>
    /// <param name="model">With no period to notification.</param>
    /// <param name="values">One for every parameter, fixed ones too.</param>
    /// <param name="until">The last day.</param>
    public static double Observed(UnitModel model, double[] values, int until)
    {
        if (values.Length < model.ParametersThrough(until - 1).All.Count)
        {
            throw new DaybreakException(
                Fault.Usage,
                "The drifts have knots only up to the last day of the data. "
                    + $"Give a {Mention.LastDay.Name()} that is no later than that."
            );
        }

        // The engine folds fixed parameters into its formulas, so the values given must take their place.
        var fixedParameters = model.Parameters.All.Zip(values, (parameter, value) =>
            parameter with
            {
                Prior = null,
                Value = value,
            }
        );
        model = model with { Parameters = new([.. fixedParameters]) };

        var data = ConditioningData.On(model, until);
        var engine = UnitEngine.For(new ModelStructure(model), inDouble: true);
        var newLikelihood = engine.Likelihoods(data, positions: []);
        var likelihood = newLikelihood();
        likelihood.Load(ObservedHistory(model, data), new TargetDensity(data));
        return likelihood.Evaluate(values) is { } parts
            ? parts.LogLikelihood() + likelihood.Periods.LogDensity(likelihood.Infections, data)
            : double.NegativeInfinity;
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
