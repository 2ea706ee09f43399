using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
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

/// <summary>Reads a population model's formulas, and refuses one that is out of range whatever the parameters.</summary>
internal sealed class PopulationFormulas
{
    private readonly ModelFile file;
    private readonly PopulationTable population;
    private readonly PopulationDays days;
    private readonly int lastDay;
    private readonly double[][] trials;
    private readonly Dictionary<string, Expr> names = [];

    /// <param name="file">The model file.</param>
    /// <param name="population">Its groups.</param>
    /// <param name="days">Its days.</param>
    /// <param name="lastDay">How far to check formulas.</param>
    public PopulationFormulas(ModelFile file, PopulationTable population, PopulationDays days, int lastDay)
    {
        (this.file, this.population, this.days, this.lastDay) = (file, population, days, lastDay);
        trials = [.. TrialValues.Of(file.Parameters)];
        names[FormulaScope.Time] = days.Time;
        names["population"] = population.Covariate("population", group => population.Sizes[group]);
        names["total_population"] = population.Sizes.Sum();
        foreach (var set in file.Root.Child("groups").Entries)
        {
            Define(
                set,
                population.Covariate($"set {set.Name}", group =>
                    population.Labels.Sets[set.Name].Contains(group) ? 1 : 0
                )
            );
        }

        foreach (var formula in file.Root.Child("formulas").Entries)
        {
            Define(formula, Bind(formula));
        }
    }

    /// <summary>Lets later formulas use a name, unless it is taken.</summary>
    public void Offer(string name, Expr meaning)
    {
        if (file.Parameters.All.All(parameter => parameter.Name != name))
        {
            names.TryAdd(name, meaning);
        }
    }

    /// <summary>Null for a key that is absent.</summary>
    public Expr? Read(Setting? setting, Varies varies, double least = 0, double most = double.MaxValue)
    {
        if (setting is null)
        {
            return null;
        }

        var formula = Bind(setting);
        bool byDay = formula.Uses(Scope.Column, AgeGroups.DayColumn),
            byGroup = formula
                .Variables()
                .Any(variable => variable is { Scope: Scope.Column, Index: not AgeGroups.DayColumn });
        if ((byDay && varies != Varies.ByGroupAndDay) || (byGroup && varies == Varies.Never))
        {
            throw setting.Error(
                byDay
                    ? "this cannot change over time. Changes in transmission belong in a [contacts.NAME] section."
                    : "this is one value for everyone, so it cannot use groups or their columns."
            );
        }

        var groups = population.Groups;
        for (int day = 1; day <= (byDay ? lastDay : 1); day++)
        {
            for (int group = 0; group < (byGroup ? groups.Count : 1); group++)
            {
                double[] columns = groups.Columns(day, group);
                if (
                    !trials.Any(values =>
                        formula.Evaluate(values, columns) is var value && value >= least && value <= most
                    )
                )
                {
                    string where =
                        (byGroup ? $" for {Quote(groups.Names[group])}" : "")
                        + (byDay ? $" on {days.InWords(day)}" : "");
                    string wanted =
                        most < double.MaxValue ? $"from {Number(least)} to {Number(most)}"
                        : least > double.MinValue ? $"at least {Number(least)}"
                        : "a finite number";
                    throw setting.Error(
                        $"this is {Number(formula.Evaluate(trials[0], columns))}{where}{(formula.Uses(Scope.Parameter) ? " at the parameters' central values" : "")}, but must be {wanted}."
                    );
                }
            }
        }

        return formula;
    }

    private void Define(Setting setting, Expr meaning)
    {
        if (
            file.Parameters.All.Any(parameter => parameter.Name == setting.Name) || !names.TryAdd(setting.Name, meaning)
        )
        {
            throw setting.Error($"the name {Quote(setting.Name)} already has a meaning in formulas. Choose another.");
        }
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
