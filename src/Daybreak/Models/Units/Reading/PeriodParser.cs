using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using Daybreak.Parameters;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>Reads the distribution of a whole number of days.</summary>
/// <param name="at">The setting.</param>
/// <param name="parameters">The model's.</param>
/// <param name="bind">Binds a formula in parameters.</param>
internal sealed class PeriodParser(Setting at, ParameterSpace parameters, Func<Expr, Expr> bind)
{
    private static readonly string[] Names = ["poisson", "negbinomial", "gamma", "table"];

    /// <param name="file">The model file.</param>
    /// <param name="setting">The period.</param>
    /// <param name="least">The fewest days that it may last.</param>
    public static Period Read(ModelFile file, Setting setting, int least = 0) =>
        new PeriodParser(setting, file.Parameters, formula => file.Bind(formula, setting, null)).Parse(least);

    /// <param name="least">The shortest period that has a meaning.</param>
    public Period Parse(int least)
    {
        var formula = FormulaParser.Parse(at);
        var (period, shortest) = Call.Shifted(formula) is var (call, shift)
            ? Random(call, Days(shift))
            : Fixed(Days(formula));
        if (shortest < least)
        {
            throw at.Error(
                $"this period can be {Count(shortest, "day")}, but must be at least {least}.{(period is CountPeriod ? $" Add to it, as in \"{Math.Max(1, least)} + poisson(4)\"." : "")}"
            );
        }

        var mass = new double[Period.Longest + 1];
        return TrialValues.Of(parameters).Any(values => period.Mass(values, mass) && mass.Sum() > 0.5)
            ? period
            : throw at.Error(
                $"this is no distribution of up to {Whole(Period.Longest)} days. Check that its arguments are positive and not too large."
            );
    }

    private static (Period, int) Fixed(int days) => (new FixedPeriod(days), days);

    private int Days(Expr formula) =>
        !formula.Nodes().OfType<Call>().Any()
        && bind(formula).Fold(parameters) is Constant { Value: var days }
        && double.IsInteger(days)
        && Math.Abs(days) <= Period.Longest
            ? (int)days
            : throw at.Unwanted(
                $"a whole number of days up to {Whole(Period.Longest)}, or one plus a distribution, such as \"1 + poisson(a)\""
            );

    private (Period, int) Random(Call call, int shift)
    {
        switch (call.Name)
        {
            case "poisson":
                return (new CountPeriod(shift, bind(call.Match(at, true, ["mean"]).Values[0])), shift);
            case "negbinomial":
                Expr[] count = [.. call.Match(at, false, ["mean", "size"]).Values.Select(bind)];
                return (new CountPeriod(shift, count[0], count[1]), shift);
            case "gamma":
                var (byMoments, pair) = call.Match(at, false, ["shape", "rate"], ["mean", "sd"]);
                var (a, b) = (bind(pair[0]), bind(pair[1]));
                return (
                    byMoments == 1
                        ? new GammaPeriod(shift, a * a / (b * b), a / (b * b))
                        : new GammaPeriod(shift, a, b),
                    shift < 0 ? throw at.Error("a gamma period cannot be shifted down.") : shift + 1
                );
            case "table":
                return (new TablePeriod(shift + 1, Probabilities(call)), shift + 1);
            default:
                throw at.Error(
                    $"there is no period {Quote(call.Name)}. {Suggest(call.Name, Names, "The periods are")}"
                );
        }
    }

    private Expr[] Probabilities(Call call)
    {
        if (call.Arguments.Count == 0 || call.Arguments.Any(argument => argument.Name is not null))
        {
            throw at.Error("table() takes the probabilities of 1, 2, ... days, without names.");
        }

        Expr[] probabilities = [.. call.Operands.Select(bind)];
        double total = probabilities.Sum(probability =>
            probability.Fold(parameters) is Constant known ? known.Value : double.NaN
        );

        // Rounded probabilities, such as three of 0.33, are scaled.
        return Math.Abs(total - 1) > 0.02
            ? throw at.Error($"the probabilities sum to {Number(total)}, not 1.")
            : probabilities;
    }
}
