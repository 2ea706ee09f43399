using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using Daybreak.Parameters;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Tries each formula on the data. A rate that is negative or not a number for some parameter values only rules those out,
/// but one that is so for all the values tried is a fault in the files.
/// </summary>
/// <param name="parameters">The model's.</param>
/// <param name="units">The population.</param>
/// <param name="calendar">For messages.</param>
/// <param name="span">The model days of the data.</param>
internal sealed class FormulaCheck(
    ParameterSpace parameters,
    UnitPopulation units,
    ModelCalendar calendar,
    (int First, int Last) span
)
{
    private const int Ages = 30;
    private const int SampledPairs = 2000;

    private List<(int A, int B)> SharingPlace => field ??= FindSharedPlaces();

    public void Check(IEnumerable<WrittenFormula> formulas, UnitTraits traits)
    {
        foreach (var written in formulas.Where(formula => formula.At is not null).Distinct())
        {
            var formula = written with { Expr = written.Expr.Fold(parameters) };
            if (formula.Subject == Subject.Unit)
            {
                traits.RefuseNegatives(formula.Expr, formula.At!);
            }

            if (TrialValues.Of(parameters).All(values => Faults(formula, values).Any()))
            {
                throw Error(formula);
            }
        }
    }

    private static bool IsRate(double value) => value >= 0 && double.IsFinite(value);

    private DaybreakException Error(WrittenFormula formula)
    {
        double[] values = TrialValues.Of(parameters).First();
        var faults = Faults(formula, values).ToList();
        string Shown((double Value, string Where) fault) =>
            $"{(double.IsNaN(fault.Value) ? "not a number" : double.IsInfinity(fault.Value) ? "infinite" : Number(fault.Value))}{fault.Where}";
        string[] free =
        [
            .. formula
                .Expr.Variables()
                .Where(variable => variable.Scope == Scope.Parameter)
                .Distinct()
                .Select(variable => $"{variable.Name} = {Number(values[variable.Index])}"),
        ];
        string tried =
            free.Length == 0
                ? ""
                : $" That is with {string.Join(", ", free)}, and no other values from the priors did better.";
        string advice =
            formula.Subject == Subject.Pair && faults[0].Where.Contains("one point", StringComparison.Ordinal)
                ? " Correct the coordinates, or use a kernel that is finite at 0, such as (1 + d / scale)^-power."
                : "";
        return formula.At!.Error(
            $"{(formula.At.Value is string text ? Quote(text) : "this")} is {Few(faults, Shown)}, but must be finite and 0 or more.{tried}{advice}"
        );
    }

    private IEnumerable<(double Value, string Where)> Faults(WrittenFormula formula, double[] values)
    {
        IEnumerable<(double, string)> Over<T>(IEnumerable<T> items, Func<T, double[]> columns, Func<T, string> where) =>
            items
                .Select(item => (Item: item, Value: formula.Expr.Evaluate(values, columns(item))))
                .Where(one => !IsRate(one.Value))
                .Select(one => (one.Value, where(one.Item)));

        var covariates = new double[units.Covariates.Count];
        double[] CovariatesOf(int unit)
        {
            for (int i = 0; i < covariates.Length; i++)
            {
                covariates[i] = units.Covariates[i].Values[unit];
            }

            return covariates;
        }

        return (formula.Expr.Uses(Scope.Column) ? formula.Subject : Subject.Nothing) switch
        {
            Subject.Unit => Over(Enumerable.Range(0, units.Count), CovariatesOf, unit =>
                $" for unit {Quote(units.Ids[unit])}"
            ),
            Subject.Pair => Over(
                Pairs(formula, values),
                pair => units.PairColumns(pair.From, pair.To, pair.Weight),
                Between
            ),
            Subject.Day => Over(
                Enumerable.Range(span.First, span.Last - span.First + 1),
                day => [day],
                day => $" on day {calendar.Text(day)}"
            ),
            Subject.Age => Over(Enumerable.Range(0, Ages), age => [age], age => $" at age {age}"),
            _ => Over([0], _ => [], _ => ""),
        };
    }

    private string Between(Contact pair) =>
        $" for units {Quote(units.Ids[pair.From])} and {Quote(units.Ids[pair.To])}"
        + (
            units.X is null ? ""
            : units.Distance(pair.From, pair.To) is > 0 and var distance ? $" (d = {Number(distance)})"
            : " (at one point)"
        );

    /// <summary>The pairs that share a place, if the kernel cannot take that, and a spread of others.</summary>
    private IEnumerable<Contact> Pairs(WrittenFormula kernel, double[] values)
    {
        if (kernel.Contacts is not null)
        {
            return kernel.Contacts;
        }

        bool SafeAtZero(double sameGroup) =>
            IsRate(kernel.Expr.Evaluate(values, [0, 1, .. units.Groupings.Select(_ => sameGroup)]));
        var spread = Enumerable
            .Range(0, SampledPairs)
            .Select(i =>
                (A: (int)(i * 7919L % units.Count), B: (int)(((i * 104729L) + (i / units.Count) + 1) % units.Count))
            );
        return (SafeAtZero(0) && SafeAtZero(1) ? spread : SharingPlace.Concat(spread))
            .Where(pair => pair.A != pair.B)
            .Select(pair => new Contact(Math.Min(pair.A, pair.B), Math.Max(pair.A, pair.B), 1))
            .Distinct();
    }

    private List<(int A, int B)> FindSharedPlaces()
    {
        var first = new Dictionary<(double, double), int>();
        return units is { X: { } x, Y: { } y }
            ?
            [
                .. Enumerable
                    .Range(0, units.Count)
                    .Where(unit => !first.TryAdd((x[unit], y[unit]), unit))
                    .Select(unit => (first[(x[unit], y[unit])], unit)),
            ]
            : [];
    }
}
