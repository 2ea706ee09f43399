using Daybreak.Formulas;
using Daybreak.Parameters;
using static Daybreak.Input.Phrases;
using static Daybreak.Parameters.PriorForms;

namespace Daybreak.Input;

/// <summary>Reads a parameter: a number fixes it, and a prior frees it.</summary>
internal static class PriorParser
{
    /// <summary>The logarithm of <see cref="LargestArgument"/>, rounded down.</summary>
    private const double LargestMeanLog = 230;

    private static readonly string[] Names =
    [
        "uniform",
        "exponential",
        "gamma",
        "beta",
        "normal",
        "halfnormal",
        "lognormal",
    ];

    /// <summary>A prior that uses other parameters is of no use until it has been through <see cref="PriorLinks"/>.</summary>
    public static Parameter Parse(string name, Setting at)
    {
        var formula = FormulaParser.Parse(at);
        bool isNumber = formula.Nodes().OfType<Call>().All(call => call.Name is "exp" or "log" or "sqrt");
        if (isNumber)
        {
            return new Parameter(name, null, Number(formula, at)) { Written = at.Value as string };
        }

        var (call, shift) = Call.Shifted(formula) ?? throw at.Unwanted("a number, a prior, or a number plus a prior");
        double added = Number(shift, at);
        var prior = call.Variables().Any() ? new UnlinkedPrior(call, added, at) : Build(call, added, at);
        return new Parameter(name, prior) { Written = at.Value as string };
    }

    public static DaybreakException NoSuchPrior(Call call, Setting at) =>
        at.Error($"there is no prior {Quote(call.Name)}. {Suggest(call.Name, Names, "The priors are")}");

    public static DaybreakException ShiftedBeta(Setting at) =>
        at.Error("a beta prior cannot be shifted. Add the number in the formulas instead.");

    public static double Number(Expr formula, Setting at)
    {
        if (formula.Variables().FirstOrDefault() is { } variable)
        {
            throw at.Error(
                $"found the name {Quote(variable.Name)}, but wanted a number, "
                    + "or a prior such as \"gamma(shape = 2, rate = 10)\". "
                    + "Only a prior's arguments may use other parameters, and not its bounds."
            );
        }

        double value = new FormulaBinder(at, [], FormulaScope.Empty).Bind(formula).Evaluate([]);
        return Math.Abs(value) <= LargestArgument
            ? value
            : throw at.Error($"found {Phrases.Number(value)}, but wanted a finite number of at most 1e100 in size.");
    }

    /// <summary>The prior of <paramref name="shift"/> plus a draw from the distribution that is called.</summary>
    private static Prior Build(Call call, double shift, Setting at)
    {
        (int Form, double[] Values) Match(bool namesOptional, params string[][] forms)
        {
            var (form, arguments) = call.Match(at, namesOptional, forms);
            double[] values = [.. arguments.Select(argument => Number(argument, at))];
            for (int i = 0; i < values.Length; i++)
            {
                bool mayBeNegative =
                    forms[form][i] is "min" or "max" || (call.Name is "normal" or "lognormal" && i == 0);
                if (!mayBeNegative && values[i] < 1 / LargestArgument)
                {
                    throw at.Error(
                        $"the {forms[form][i]} of a {call.Name} prior must be above 0, not {Phrases.Number(values[i])}."
                    );
                }
            }

            return (form, values);
        }

        double Shape(double shape) =>
            shape is >= 1 / LargestShape and <= LargestShape
                ? shape
                : throw at.Error(
                    $"this prior's shape is {Phrases.Number(shape)}, outside 1e-8 to 1e8. "
                        + "To fix the parameter, give a number."
                );

        switch (call.Name)
        {
            case "uniform":
                double[] ends = Match(namesOptional: true, ["min", "max"]).Values;
                return shift + ends[0] < shift + ends[1]
                    ? new BetaPrior(1, 1, shift + ends[0], shift + ends[1])
                    : throw at.Error("the min of a uniform prior must be below its max.");
            case "beta":
                bool hasEnds = call.Arguments.Any(argument => argument.Name is "min" or "max");
                double[] beta = hasEnds
                    ? Match(namesOptional: false, ["a", "b", "min", "max"]).Values
                    : [.. Match(namesOptional: true, ["a", "b"]).Values, 0, 1];
                if (beta[2] >= beta[3])
                {
                    throw at.Error("the min of a beta prior must be below its max.");
                }

                return shift == 0
                    ? new BetaPrior(Shape(beta[0]), Shape(beta[1]), beta[2], beta[3])
                    : throw ShiftedBeta(at);
            case "exponential":
                var (byRate, scale) = Match(namesOptional: false, ["mean"], ["rate"]);
                return new GammaPrior(1, byRate == 1 ? scale[0] : 1 / scale[0], shift);
            case "gamma":
                var (byMoments, pair) = Match(namesOptional: false, ["shape", "rate"], ["mean", "sd"]);
                double ratio = pair[0] / pair[1];
                return byMoments == 1
                    ? new GammaPrior(Shape(ratio * ratio), ratio / pair[1], shift)
                    : new GammaPrior(Shape(pair[0]), pair[1], shift);
            case "normal":
                double[] moments = Match(namesOptional: false, ["mean", "sd"]).Values;
                return new NormalPrior(shift + moments[0], moments[1]);
            case "halfnormal":
                return new HalfNormalPrior(Match(namesOptional: false, ["sd"]).Values[0], shift);
            case "lognormal":
                double[] logs = Match(namesOptional: false, ["meanlog", "sdlog"]).Values;
                return Math.Abs(logs[0]) <= LargestMeanLog
                    ? new LogNormalPrior(logs[0], logs[1], shift)
                    : throw at.Error("meanlog is the mean of the logarithm, and this one is too large in size.");
            default:
                throw NoSuchPrior(call, at);
        }
    }
}
