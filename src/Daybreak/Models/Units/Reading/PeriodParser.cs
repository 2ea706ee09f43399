using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using Daybreak.Parameters;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>Reads the distribution of a whole number of days.</summary>
/// <param name="at">The setting.</param>
/// <param name="parameters">The model's.</param>
/// <param name="bind">Binds a formula in parameters, and perhaps a unit's columns.</param>
internal sealed class PeriodParser(Setting at, ParameterSpace parameters, Func<Expr, Expr> bind)
{
    /// <summary>More than this share of a period's mass must lie within <see cref="Period.Longest"/> days.</summary>
    private const double LeastMass = 0.5;

    /// <summary>
    /// A table's probabilities may miss a sum of 1 by this much, as three of 0.33 do. They are then scaled.
    /// </summary>
    private const double RoundingTolerance = 0.02;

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
        var (period, shortest) = Call.Shifted(formula) is { } shifted
            ? Random(shifted.Call, Days(shifted.Shift))
            : Fixed(Days(formula));
        if (shortest < least)
        {
            string advice = period is CountPeriod ? $" Add to it, as in \"{Math.Max(1, least)} + poisson(4)\"." : "";
            throw at.Error($"this period can be {Count(shortest, "day")}, but must be at least {least}.{advice}");
        }

        // One that differs by unit is tried once the units are known.
        bool differsByUnit = period.Formulas.Any(argument => argument.Uses(Scope.Column));
        if (!differsByUnit && !TrialValues.Of(parameters).Any(values => IsDistribution(period, values, [])))
        {
            throw at.Error(
                $"this is no distribution of up to {Whole(Period.Longest)} days. "
                    + "Check that its arguments are positive and not too large."
            );
        }

        return period;
    }

    public static bool IsDistribution(Period period, double[] values, double[] columns)
    {
        var mass = new double[Period.Longest + 1];
        bool isValid = period.Mass(values, mass, columns);
        return isValid && mass.Sum() > LeastMass;
    }

    private static (Period Period, int Shortest) Fixed(int days) => (new FixedPeriod(days), days);

    /// <summary>A whole number, which may be written in fixed parameters.</summary>
    private int Days(Expr formula)
    {
        bool hasCall = formula.Nodes().OfType<Call>().Any();
        double days = !hasCall && bind(formula).Fold(parameters) is Constant known ? known.Value : double.NaN;
        if (!double.IsInteger(days) || Math.Abs(days) > Period.Longest)
        {
            throw at.Unwanted(
                $"a whole number of days up to {Whole(Period.Longest)}, or one plus a distribution, "
                    + "such as \"1 + poisson(a)\""
            );
        }

        return (int)days;
    }

    private (Period Period, int Shortest) Random(Call call, int shift)
    {
        switch (call.Name)
        {
            case "poisson":
                return (new CountPeriod(shift, bind(call.Match(at, namesOptional: true, ["mean"]).Values[0])), shift);
            case "negbinomial":
                Expr[] count = [.. call.Match(at, namesOptional: false, ["mean", "size"]).Values.Select(bind)];
                return (new CountPeriod(shift, count[0], count[1]), shift);
            case "gamma":
                return (Gamma(call, shift), shift + 1);
            case "table":
                return (new TablePeriod(shift + 1, Probabilities(call)), shift + 1);
            default:
                throw at.Error(
                    $"there is no period {Quote(call.Name)}. {Suggest(call.Name, Names, "The periods are")}"
                );
        }
    }

    private GammaPeriod Gamma(Call call, int shift)
    {
        var (form, arguments) = call.Match(at, namesOptional: false, ["shape", "rate"], ["mean", "sd"]);
        var first = bind(arguments[0]);
        var second = bind(arguments[1]);
        if (shift < 0)
        {
            throw at.Error("a gamma period cannot be shifted down.");
        }

        // By moments, shape = mean² / sd² and rate = mean / sd².
        bool byMoments = form == 1;
        return byMoments
            ? new GammaPeriod(shift, first * first / (second * second), first / (second * second))
            : new GammaPeriod(shift, first, second);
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

        // With a free parameter among them the total is NaN, which passes.
        return Math.Abs(total - 1) > RoundingTolerance
            ? throw at.Error($"the probabilities sum to {Number(total)}, not 1.")
            : probabilities;
    }
}
