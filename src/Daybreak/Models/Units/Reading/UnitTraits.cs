using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Collects the covariates, categories and groups that formulas name. Other columns are never read, so they may hold
/// anything. The values of a column of the table of units are kept by site, and those of the table of stays by stay.
/// </summary>
internal sealed class UnitTraits(ModelFile file, UnitRows units, ModelCalendar calendar, SiteStays? stays)
{
    private readonly TraitColumns cells = new(file, units, calendar, stays);
    private readonly List<Covariate> covariates = [];

    /// <summary>By covariate: its column, and the category if it is an indicator of one.</summary>
    private readonly List<(Column Column, string? Level)> sources = [];
    private readonly List<Grouping> groupings = [];

    /// <summary>By grouping: its column.</summary>
    private readonly List<Column> grouped = [];

    /// <summary>The columns that <c>data.signed</c> allows to be negative.</summary>
    private readonly Column[] signed =
    [
        .. (file.Data["signed"]?.List() ?? []).Select(name =>
            stays?.Table?.Find(name.Text()) ?? units.ColumnNamedBy(name)
        ),
    ];

    /// <summary>The columns that any formula sets against <c>t</c>.</summary>
    private Column[] TimedColumns =>
        field ??= [
            .. TimedNames.In(file).Select(name => stays?.Table?.Find(name) ?? units.Table.Find(name)).OfType<Column>(),
        ];

    /// <summary>What a formula of one unit may name.</summary>
    public FormulaScope OfUnit(FormulaScope scope, Setting at) =>
        scope with
        {
            Table = units.Table,
            Stays = stays?.Table,
            Days = Days,
            Number = column => (IsNumberedDays(column) ? Days(column) : null) ?? Covariate(column, null, at),
            Level = (column, level) => Covariate(column, level, at),
        };

    /// <summary>What a formula of two units may name.</summary>
    public FormulaScope OfPair(FormulaScope scope) =>
        scope with
        {
            Table = units.Table,
            Stays = stays?.Table,
            Same = Same,
        };

    /// <summary>
    /// A negative size is nearly always a slip or a code for "not known", unless the formula is plainly made for either
    /// sign.
    /// </summary>
    public void RefuseNegatives(Expr formula, Setting at)
    {
        if (formula is Variable { Scope: Scope.Column } variable)
        {
            RefuseNegativeValues(variable.Index, at);
            return;
        }

        bool takesEitherSign = formula is Apply { Op: Op.Exp or Op.Abs or Op.Max or (>= Op.Less and <= Op.Not) };
        if (takesEitherSign)
        {
            return;
        }

        foreach (var operand in formula.Operands)
        {
            RefuseNegatives(operand, at);
        }
    }

    /// <summary>Warns of covariates in which a number such as 999 seems to stand for "not known".</summary>
    public void WarnOfCodes()
    {
        foreach (var ((column, level), covariate) in sources.Zip(covariates))
        {
            double[] values = covariate.Values;
            double[] codes =
                level is null && !covariate.HoldsDays ? SuspectCodes.InCovariate(values, signed.Contains(column)) : [];
            if (codes.Length > 0)
            {
                var coded = Enumerable.Range(0, values.Length).Where(unit => codes.Contains(values[unit]));
                column.Warn(
                    $"found {cells.Found(column, [.. coded.Select(unit => cells.RowsOf(column)[unit]).Order()])}, which stands "
                        + "apart from the other values and looks like a code for missing. It was read as a number. "
                        + AdviceOnCodes(column, codes)
                        + "."
                );
            }
        }
    }

    /// <summary>By site. A column of the table of stays has the value of the site's last stay.</summary>
    /// <param name="distanceUser">A formula that needs distances, if any does.</param>
    public UnitPopulation Population(Setting? distanceUser)
    {
        T[] BySite<T>(Column column, T[] values, T otherwise) =>
            cells.IsOfStays(column)
                ?
                [
                    .. units.Ids.Select(
                        (_, site) => stays!.Last(site, _ => true) is >= 0 and var last ? values[last] : otherwise
                    ),
                ]
                : values;

        var sites = new UnitPopulation(units.Ids)
        {
            Covariates =
            [
                .. covariates.Select((one, i) => one with { Values = BySite(sources[i].Column, one.Values, 0) }),
            ],
            Groupings = [.. groupings.Select((one, i) => one with { Group = BySite(grouped[i], one.Group, -1) })],
        };
        return new Coordinates(units, distanceUser).AddTo(sites);
    }

    /// <summary>By stay: its site's place and columns, and its own columns.</summary>
    /// <param name="sites">The <see cref="Population"/>.</param>
    public UnitPopulation OfStays(UnitPopulation sites)
    {
        if (stays is null)
        {
            return sites;
        }

        var copied = sites.Select(Array.ConvertAll(stays.All, stay => stay.Site));
        return copied with
        {
            Covariates =
            [
                .. copied.Covariates.Select((one, i) => cells.IsOfStays(sources[i].Column) ? covariates[i] : one),
            ],
            Groupings = [.. copied.Groupings.Select((one, i) => cells.IsOfStays(grouped[i]) ? groupings[i] : one)],
        };
    }

    /// <summary>The setting <c>missing</c> is no remedy here, since a formula cannot take a blank.</summary>
    private static string AdviceOnCodes(Column column, IEnumerable<double> codes) =>
        "Every unit needs a value: give an estimate, or leave those units out with "
        + $"drop = {SuspectCodes.InToml(column, codes.Select(Exact))} beside the table's file";

    /// <summary>Numbers the labels in the order in which they first come. A unit without one gets -1.</summary>
    private static (int[] GroupOf, IReadOnlyCollection<string> Labels) NumberGroups(string?[] labels)
    {
        var numbers = new Dictionary<string, int>();
        foreach (string label in labels.OfType<string>())
        {
            numbers.TryAdd(label, numbers.Count);
        }

        return (Array.ConvertAll(labels, label => label is null ? -1 : numbers[label]), numbers.Keys);
    }

    private void RefuseNegativeValues(int covariate, Setting at)
    {
        var column = sources[covariate].Column;
        if (!signed.Contains(column) && !covariates[covariate].HoldsDays && covariates[covariate].Values.Min() < 0)
        {
            double[] values = column.Numbers();
            double[] negatives = [.. values.Where(value => value < 0).Distinct().Order()];

            // A scale that runs below 0 passes through -1 and -2 as well.
            bool areCodes = negatives.All(SuspectCodes.IsUsual) && (negatives is [-1] || negatives[0] <= -9);
            string advice = areCodes
                ? $"That looks like a code for missing. {AdviceOnCodes(column, negatives)}"
                : $"If negative values are meant, add signed = [\"{Printable(column.Name)}\"] to [data]";
            cells.Refuse(
                column,
                row => values[row] < 0,
                $"0 or more, as {at.Path} = {Quote(at.Scalar())} needs. {advice}"
            );
        }
    }

    /// <summary>The model's name for a column, which renaming or respelling a header does not change.</summary>
    private string NameOf(Column column) =>
        file.Data.Child("columns")
            .Entries.FirstOrDefault(entry => Table.Key(entry.Scalar()) == Table.Key(column.Name))
            ?.Name
        ?? column.Name.ToLowerInvariant();

    /// <summary>
    /// The variable for a column of numbers, or for one category of a column. It is read on first use.
    /// </summary>
    private Variable Covariate(Column column, string? level, Setting at)
    {
        if (!sources.Contains((column, level)))
        {
            covariates.Add(
                level is null
                    ? new Covariate(NameOf(column), cells.Numbers(column, at))
                    : new Covariate($"{NameOf(column)} == '{level}'", cells.Indicator(column, level, at))
            );
            sources.Add((column, level));
        }

        return VariableOf(column, level);
    }

    private Variable VariableOf(Column column, string? level)
    {
        int index = sources.IndexOf((column, level));
        return new Variable(covariates[index].Name, Scope.Column, index);
    }

    /// <summary>
    /// Numbered days look like any numbers, so a column that one formula sets against <c>t</c> holds days in them all.
    /// </summary>
    private bool IsNumberedDays(Column column) =>
        !calendar.UsesDates && (cells.IsEntry(column) || TimedColumns.Contains(column));

    /// <summary>The variable for a column that a formula sets against a day. Null if it holds lengths of time.</summary>
    private Variable? Days(Column column)
    {
        if (cells.Days(column) is not { } values)
        {
            return null;
        }

        var covariate = new Covariate(NameOf(column), values) { HoldsDays = true };
        if (sources.IndexOf((column, null)) is >= 0 and var known)
        {
            covariates[known] = covariate;
        }
        else
        {
            covariates.Add(covariate);
            sources.Add((column, null));
        }

        return VariableOf(column, null);
    }

    /// <summary>A label that means "not known" would put strangers in one group.</summary>
    private void WarnOfCodedGroups(Column column, int[] groupOf, IReadOnlyCollection<string> labels)
    {
        var sizes = new int[labels.Count];
        foreach (int group in groupOf.Where(group => group >= 0))
        {
            sizes[group]++;
        }

        string[] codes = SuspectCodes.InGroups(labels.Zip(sizes).ToDictionary());
        if (codes.Length > 0)
        {
            var rows = column.Rows(row => codes.Contains(column[row].ToString()));
            column.Warn(
                $"found {cells.Found(column, rows)}. That looks like a code for missing, but same() puts all units "
                    + "with one label in one group. To leave them in no group, "
                    + $"add missing = {SuspectCodes.InToml(column, codes)} to [data]."
            );
        }
    }

    /// <summary>The variable that is 1 for a pair with the same label in a column. It is read on first use.</summary>
    private Variable Same(Column column)
    {
        if (!grouped.Contains(column))
        {
            var (groupOf, labels) = NumberGroups(cells.InOrder(column, column.Texts()));
            groupings.Add(new Grouping(NameOf(column), groupOf));
            grouped.Add(column);
            Spellings.WarnOfTwins(column, labels);
            WarnOfCodedGroups(column, groupOf, labels);
            if (groupOf.Count(group => group >= 0) == labels.Count)
            {
                column.Warn("no two units are in one group, so same() is 0 for every pair.");
            }
        }

        int index = grouped.IndexOf(column);
        return new Variable($"same({groupings[index].Name})", Scope.Column, Route.FirstGroup + index);
    }
}
