using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using Daybreak.Parameters;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Tries each formula on the data. A rate that is negative or not a number for some parameter values only rules those
/// out, but one that is so for all the values tried is a fault in the files.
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
    /// <summary>A formula of age is tried on this many days from 0.</summary>
    private const int Ages = 30;
    private const int SampledPairs = 2000;

    /// <summary>A formula that changes by day is tried on fewer days, if it would take more values than this.</summary>
    private const int MostDailyValues = 2_000_000;

    // Strides through the units that pick the sampled pairs. They are primes, so that they seldom fall into a cycle.
    private const long FirstStride = 7919;
    private const long SecondStride = 104729;

    private List<(int A, int B)> Coincident => field ??= FindCoincident();

    public void Check(IEnumerable<WrittenFormula> formulas, UnitTraits traits)
    {
        foreach (var written in formulas.Where(formula => formula.At is not null).Distinct())
        {
            var formula = written with { Expr = written.Expr.WithDriftsAt(0).Fold(parameters) };
            if (formula.Subject == Subject.Unit)
            {
                traits.RefuseNegatives(formula.Expr, formula.At!);
            }

            var forms = FormsOf(formula);
            if (TrialValues.Of(parameters).All(values => forms.Any(form => Faults(form.Formula, values).Any())))
            {
                double[] medians = TrialValues.Of(parameters).First();
                var (faulty, when) = forms.First(form => Faults(form.Formula, medians).Any());
                throw Error(faulty, when);
            }

            if (written.Expr.Drifts())
            {
                CheckFarDrifts(written);
            }
        }
    }

    private static bool IsRate(double value) => value >= 0 && double.IsFinite(value);

    private static string Shown((double Value, string Where) fault) =>
        fault.Value switch
        {
            double.NaN => "not a number",
            double.PositiveInfinity or double.NegativeInfinity => "infinite",
            _ => Number(fault.Value),
        } + fault.Where;

    /// <summary>A fit would rule out the knots that give no rate, but nothing would rule out a forecast's.</summary>
    private void CheckFarDrifts(WrittenFormula written)
    {
        foreach (double drift in (double[])[-UnitDrifts.FarValue, UnitDrifts.FarValue])
        {
            var forms = FormsOf(written with { Expr = written.Expr.WithDriftsAt(drift).Fold(parameters) });
            IEnumerable<(double Value, string Where)> Negative(double[] values) =>
                forms.SelectMany(form => Faults(form.Formula, values)).Where(fault => !(fault.Value >= 0));

            if (TrialValues.Of(parameters).All(values => Negative(values).Any()))
            {
                string found = Shown(Negative(TrialValues.Of(parameters).First()).First());
                throw UnitDrifts.OutOfRange(written.At!, written.Expr, drift, found);
            }
        }
    }

    /// <summary>The formula on each of the data's days on which it changes, with words for the day.</summary>
    private (WrittenFormula Formula, string When)[] FormsOf(WrittenFormula formula)
    {
        if (!formula.Expr.Uses(Scope.Focal))
        {
            return [(formula, "")];
        }

        int first = Math.Clamp(span.First, formula.Days.First, formula.Days.End - 1);
        int end = Math.Min(span.Last, formula.Days.End);
        var route = new Route("") { EndDay = formula.Days.End };
        var dated = new DatedFormula(formula.Expr, formula.Subject == Subject.Unit ? units : null, route, first);
        int[] days = [first, .. Enumerable.Range(first + 1, Math.Max(0, end - first - 1)).Where(dated.ChangesOn)];

        long valuesPerDay = formula.Subject == Subject.Unit ? units.Count : formula.Contacts?.Count ?? SampledPairs;
        long every = 1 + (days.Length * valuesPerDay / MostDailyValues);
        var tried = days.Where((day, index) => index % every == 0 || day == days[^1]);
        return [.. tried.Select(day => (formula with { Expr = dated.On(day) }, $"on day {calendar.Text(day)}, "))];
    }

    /// <summary>Describes the faults at the priors' medians.</summary>
    private DaybreakException Error(WrittenFormula formula, string when)
    {
        double[] values = TrialValues.Of(parameters).First();
        var faults = Faults(formula, values).ToList();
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
        bool IsDays(Variable one) => one.Scope == Scope.Column && units.Covariates[one.Index].HoldsDays;
        if (formula.Subject == Subject.Unit && formula.Expr.Variables().FirstOrDefault(IsDays) is { } dates)
        {
            string name = Printable(dates.Name);
            advice =
                $" A unit's {name} may be still to come, and a blank is later than every day. "
                + $"Write if(t >= {name}, after, before), or max(0, t - {name}).";
        }

        string written = formula.At!.Value is string text ? Quote(text) : "this";
        return formula.At.Error(
            $"{when}{written} is {Few(faults, Shown)}, but must be finite and 0 or more.{tried}{advice}"
        );
    }

    /// <summary>
    /// Each value of the formula that is no rate, with words for the unit, pair, day or age that gave it.
    /// </summary>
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

        var subject = formula.Expr.Uses(Scope.Column) ? formula.Subject : Subject.Nothing;
        return subject switch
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

    private string Between(Contact pair)
    {
        string names = $" for units {Quote(units.Ids[pair.From])} and {Quote(units.Ids[pair.To])}";
        if (units.X is null)
        {
            return names;
        }

        double distance = units.Distance(pair.From, pair.To);
        return distance > 0 ? $"{names} (d = {Number(distance)})" : $"{names} (at one point)";
    }

    /// <summary>
    /// The route's contacts, or else a sample of pairs, after those at one point if the kernel cannot take that.
    /// </summary>
    private IEnumerable<Contact> Pairs(WrittenFormula kernel, double[] values)
    {
        if (kernel.Contacts is not null)
        {
            return kernel.Contacts;
        }

        // A pair's columns are its distance, its weight, and whether it shares each grouping.
        bool SafeAtZero(double sameGroup) =>
            IsRate(kernel.Expr.Evaluate(values, [0, 1, .. units.Groupings.Select(_ => sameGroup)]));
        var sample = Enumerable.Range(0, SampledPairs).Select(SampledPair);
        var pairs = SafeAtZero(0) && SafeAtZero(1) ? sample : Coincident.Concat(sample);
        return pairs
            .Where(pair => pair.A != pair.B)
            .Select(pair => new Contact(Math.Min(pair.A, pair.B), Math.Max(pair.A, pair.B), 1))
            .Distinct();
    }

    private (int A, int B) SampledPair(int index)
    {
        int lap = index / units.Count;
        long first = index * FirstStride;
        long second = (index * SecondStride) + lap + 1;
        return ((int)(first % units.Count), (int)(second % units.Count));
    }

    /// <summary>Each unit that has the coordinates of an earlier one, paired with the first that has them.</summary>
    private List<(int A, int B)> FindCoincident()
    {
        if (units is not { X: { } x, Y: { } y })
        {
            return [];
        }

        List<(int A, int B)> pairs = [];
        var firstAt = new Dictionary<(double, double), int>();
        for (int unit = 0; unit < units.Count; unit++)
        {
            var point = (x[unit], y[unit]);
            if (firstAt.TryGetValue(point, out int first))
            {
                pairs.Add((first, unit));
            }
            else
            {
                firstAt[point] = unit;
            }
        }

        return pairs;
    }
}
