using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using Daybreak.Parameters;
using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>What a formula's value may differ by.</summary>
internal enum Varies
{
    Never,
    ByGroup,
    ByGroupAndDay,
}

/// <summary>
/// Reads a population model's formulas, and refuses one that is out of range whatever the parameters.
/// </summary>
internal sealed class PopulationFormulas
{
    private readonly ModelFile file;
    private readonly PopulationTable population;
    private readonly PopulationDays days;
    private readonly int lastDay;

    /// <summary>Sets of parameter values at which to try a formula. The first is the central one.</summary>
    private readonly double[][] trials;

    /// <summary>What a formula may name, besides parameters and columns.</summary>
    private readonly Dictionary<string, Expr> names = [];

    /// <param name="file">The model file.</param>
    /// <param name="population">Its groups.</param>
    /// <param name="days">Its days.</param>
    /// <param name="lastDay">How far to check formulas.</param>
    /// <param name="drifts">The paths that formulas may name.</param>
    public PopulationFormulas(
        ModelFile file,
        PopulationTable population,
        PopulationDays days,
        int lastDay,
        KnotSchedule? drifts
    )
    {
        this.file = file;
        this.population = population;
        this.days = days;
        this.lastDay = lastDay;
        trials = [.. TrialValues.Of(file.Parameters)];
        names[FormulaScope.Time] = days.Time;
        names["population"] = population.Covariate("population", group => population.Sizes[group]);
        names["total_population"] = population.Sizes.Sum();
        foreach (var set in file.Root.Child("groups").Entries)
        {
            int[] members = population.Labels.Sets[set.Name];
            Define(set, population.Covariate($"set {set.Name}", group => members.Contains(group) ? 1 : 0));
        }

        foreach (var (name, path) in DriftSections.Paths(drifts, days.Time))
        {
            Define(file.Root.Child("drift")[name]!, path);
        }

        foreach (var (section, path) in PlaceDrifts.Given(file, drifts, days.Time))
        {
            Define(section, path);
            file.MarkUsed(section);
        }

        foreach (var formula in file.Root.Child("formulas").Entries)
        {
            Define(formula, Bind(formula));
        }
    }

    /// <summary>Lets later formulas use a name, unless it is taken.</summary>
    public void Offer(string name, Expr meaning)
    {
        if (!IsTaken(name))
        {
            names.Add(name, meaning);
        }
    }

    /// <summary>Reads and checks a formula. Null for a key that is absent.</summary>
    /// <param name="setting">The key.</param>
    /// <param name="varies">What its value may differ by.</param>
    /// <param name="least">Its lowest allowed value.</param>
    /// <param name="most">Its highest.</param>
    public Expr? Read(Setting? setting, Varies varies, double least = 0, double most = double.MaxValue)
    {
        if (setting is null)
        {
            return null;
        }

        var formula = Bind(setting);
        if (VariesByDay(formula) && varies != Varies.ByGroupAndDay)
        {
            throw setting.Error(
                "this cannot change over time. Changes in transmission belong in a [contacts.NAME] section."
            );
        }

        if (VariesByGroup(formula) && varies == Varies.Never)
        {
            throw setting.Error("this is one value for everyone, so it cannot use groups or their columns.");
        }

        CheckRange(setting, formula, least, most);
        return formula;
    }

    private static bool VariesByDay(Expr formula) => formula.Uses(Scope.Column, AgeGroups.DayColumn);

    private static bool VariesByGroup(Expr formula) =>
        formula.Variables().Any(variable => variable is { Scope: Scope.Column, Index: not AgeGroups.DayColumn });

    private static string RangeInWords(double least, double most)
    {
        if (most < double.MaxValue)
        {
            return $"from {Number(least)} to {Number(most)}";
        }

        return least > double.MinValue ? $"at least {Number(least)}" : "a finite number";
    }

    /// <summary>Refuses a formula that, for some day and group, is out of range at every trial.</summary>
    private void CheckRange(Setting setting, Expr formula, double least, double most)
    {
        var groups = population.Groups;
        bool byDay = VariesByDay(formula);
        bool byGroup = VariesByGroup(formula);
        int daysToCheck = byDay ? lastDay : 1;
        int groupsToCheck = byGroup ? groups.Count : 1;
        for (int day = 1; day <= daysToCheck; day++)
        {
            for (int group = 0; group < groupsToCheck; group++)
            {
                double[] columns = groups.Columns(day, group);
                var results = trials.Select(values => formula.Evaluate(values, columns));
                if (results.Any(result => result >= least && result <= most))
                {
                    continue;
                }

                string forGroup = byGroup ? $" for {Quote(groups.Names[group])}" : "";
                string onDay = byDay ? $" on {days.InWords(day)}" : "";
                string atValues = formula.Uses(Scope.Parameter) ? " at the parameters' central values" : "";
                throw setting.Error(
                    $"this is {Number(results.First())}{forGroup}{onDay}{atValues}, "
                        + $"but must be {RangeInWords(least, most)}."
                );
            }
        }
    }

    private bool IsTaken(string name) =>
        names.ContainsKey(name) || file.Parameters.All.Any(parameter => parameter.Name == name);

    private void Define(Setting setting, Expr meaning)
    {
        if (IsTaken(setting.Name))
        {
            throw setting.Error($"the name {Quote(setting.Name)} already has a meaning in formulas. Choose another.");
        }

        names.Add(setting.Name, meaning);
    }

    private Expr Bind(Setting setting) =>
        file.Formula(
            setting,
            new FormulaScope
            {
                Names = names,
                Calendar = days.Calendar,
                Table = population.Table,
                Number = population.Table is null ? null : population.Number,
                Level = population.Table is null ? null : population.Level,
            }
        );
}
