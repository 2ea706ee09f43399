using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Tries the formulas that concern one unit alone. A chance that is no chance at the priors' medians is refused. One
/// that fails at other draws brings a warning, since the fit then leaves out a part of the prior.
/// </summary>
/// <param name="file">The model file.</param>
/// <param name="model">What was read from it.</param>
/// <param name="span">The model days of the data.</param>
internal sealed class OwnFormulaCheck(ModelFile file, UnitModel model, (int First, int Last) span)
{
    /// <summary>Every unit is tried at the medians, and about this many on every day or at other values.</summary>
    private const int SampledUnits = 100;
    private const int SampledDays = 30;

    /// <summary>A period is far slower to work out than a chance.</summary>
    private const int MostPeriods = 2000;

    private readonly UnitPopulation units = model.Units;

    private double[][] Trials => field ??= [.. TrialValues.Of(model.Parameters)];

    public void Check(OwnFormulas own, UnitPeriods periods)
    {
        var tests = file.Root.Child("tests");
        CheckChance(own.ImportedAt, model.Imported);
        CheckChance(own.ShareAt, model.Share);
        CheckChance(tests["sensitivity"], model.Accuracy.Sensitivity);
        CheckChance(tests["specificity"], model.Accuracy.Specificity);
        CheckRange(own.EffortAt, model.Effort, double.MaxValue, "finite and 0 or more", "");
        CheckFarDrifts(own.EffortAt, model.Effort);
        foreach (var (at, period) in periods.Written)
        {
            CheckPeriod(at, period);
        }

        RefuseNotifications(own.ShareAt, model.Share, "Give a share above 0, or enter them as tests in data.tests");
        if (!model.Effort.Drifts())
        {
            RefuseNotifications(own.EffortAt, model.Effort, "Correct the day, or give an effort above 0");
        }
    }

    /// <summary>About so many of the items, evenly spaced, with the first and the last.</summary>
    private static int[] Sample(int[] items, int count) =>
        [.. items.Where((_, i) => i % (1 + (items.Length / count)) == 0 || i == items.Length - 1)];

    /// <summary>The days of the data on which the effort counts. The start is not one of them.</summary>
    private int[] NotifiableDays()
    {
        int first = model.Start + 1 ?? span.First;
        return [.. Enumerable.Range(first, Math.Max(1, span.Last - first + 1))];
    }

    private void CheckChance(Setting? at, Expr formula) =>
        CheckRange(
            at,
            formula,
            1,
            "a chance, from 0 to 1",
            " A prior such as \"beta(a = 2, b = 2)\" stays in that range."
        );

    private void CheckRange(Setting? at, Expr formula, double most, string wanted, string advice)
    {
        if (at is null)
        {
            return;
        }

        int[] kinds = Unlike([formula]);
        int[] days = formula.Uses(Scope.Focal) ? NotifiableDays() : [0];
        int[] someKinds = Sample(kinds, SampledUnits);
        string? Fault(double[] values, int[] tried, int[] triedDays)
        {
            foreach (int unit in tried)
            {
                double[] columns = formula.Uses(Scope.Column) ? units.CovariatesOf(unit) : [];
                foreach (int day in triedDays)
                {
                    double value = formula.Evaluate(values, columns, [day]);
                    if (!(value >= 0 && value <= most))
                    {
                        string shown = double.IsNaN(value) ? "not a number" : Number(value);
                        return $"{Quote(at.Scalar())} is {shown}{Where(formula, unit, day)}{With(formula, values)}";
                    }
                }
            }

            return null;
        }

        if ((Fault(Trials[0], someKinds, days) ?? Fault(Trials[0], kinds, Sample(days, 1))) is { } fault)
        {
            throw at.Error($"{fault}, but must be {wanted}.{(formula.Uses(Scope.Parameter) ? advice : "")}");
        }

        int[] someDays = Sample(days, SampledDays);
        string[] faults = [.. Trials.Skip(1).Select(values => Fault(values, someKinds, someDays)).OfType<string>()];
        if (faults.Length > 0)
        {
            file.Warn(
                $"{at.Place}: {faults[0]}, but must be {wanted}. It fails at {faults.Length} of {Trials.Length - 1} "
                    + $"draws from the priors, and the fit rules such values out.{advice}"
            );
        }
    }

    /// <summary>A fit would rule out the knots that give no effort, but nothing would rule out a forecast's.</summary>
    private void CheckFarDrifts(Setting? at, Expr effort)
    {
        if (at is null || !effort.Drifts())
        {
            return;
        }

        foreach (double drift in (double[])[-UnitDrifts.FarValue, UnitDrifts.FarValue])
        {
            var far = effort.WithDriftsAt(drift);
            var values =
                from unit in Sample(Unlike([effort]), SampledUnits)
                from day in Sample(NotifiableDays(), SampledDays)
                select far.Evaluate(Trials[0], units.CovariatesOf(unit), [day]);
            double least = values.Min();
            if (!(least >= 0))
            {
                throw UnitDrifts.OutOfRange(at, effort, drift, double.IsNaN(least) ? "not a number" : Number(least));
            }
        }
    }

    private void CheckPeriod(Setting at, Period period)
    {
        if (!period.Formulas.Any(formula => formula.Uses(Scope.Column)))
        {
            return;
        }

        int[] faulty = Array.FindAll(Sample(Unlike(period.Formulas), MostPeriods), unit =>
            !Trials.Any(values => PeriodParser.IsDistribution(period, values, units.CovariatesOf(unit)))
        );
        if (faulty.Length > 0)
        {
            throw at.Error(
                $"for unit {Few(faulty, unit => Quote(units.Ids[unit]))}, this is no distribution of up to "
                    + $"{Whole(Period.Longest)} days. Check that its arguments are positive and not too large."
            );
        }
    }

    /// <summary>Refuses notifications for which a factor of their chance is 0, whatever the parameters.</summary>
    private void RefuseNotifications(Setting? at, Expr factor, string advice)
    {
        bool IsRuledOut(UnitRecord record) =>
            record is { Notified: not Observations.Never, Index: not IndexCase.Recruited }
            && Trials.All(values => factor.Evaluate(values, units.CovariatesOf(record.Unit), [record.Notified]) == 0);

        if (at is not null && model.Observed.Records.Where(IsRuledOut).ToList() is [_, ..] ruledOut)
        {
            string Shown(UnitRecord record) =>
                $"unit {Quote(units.Ids[record.Unit])} on {model.DayText(record.Notified)}";
            throw at.Error($"this is 0 for {Few(ruledOut, Shown)}, which the data gives as notified. {advice}.");
        }
    }

    /// <summary>One unit for each set of values of the covariates that the formulas read.</summary>
    private int[] Unlike(IEnumerable<Expr> formulas)
    {
        var variables = formulas.SelectMany(formula => formula.Variables()).Where(one => one.Scope == Scope.Column);
        double[][] columns = [.. variables.Distinct().Select(variable => units.Covariates[variable.Index].Values)];
        var alike = EqualityComparer<int>.Create(
            (a, b) => Array.TrueForAll(columns, column => column[a] == column[b]),
            unit => columns.Aggregate(0, (hash, column) => HashCode.Combine(hash, column[unit]))
        );
        return [.. Enumerable.Range(0, units.Count).Distinct(alike)];
    }

    private string Where(Expr formula, int unit, int day) =>
        (formula.Uses(Scope.Column) ? $" for unit {Quote(units.Ids[unit])}" : "")
        + (formula.Uses(Scope.Focal) ? $" on day {model.DayText(day)}" : "");

    private static string With(Expr formula, double[] values)
    {
        var parameters = formula.Variables().Where(variable => variable.Scope == Scope.Parameter).Distinct();
        string listed = string.Join(", ", parameters.Select(one => $"{one.Name} = {Number(values[one.Index])}"));
        return listed == "" ? "" : $" with {listed}";
    }
}
