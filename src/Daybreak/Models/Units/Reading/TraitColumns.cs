using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Reads the cells of the columns that formulas name: by site for the table of units, and by stay for that of stays.
/// </summary>
internal sealed class TraitColumns(ModelFile file, UnitRows units, ModelCalendar calendar, SiteStays? stays)
{
    /// <summary>How many of a column's labels are searched for one like a category that no unit has.</summary>
    private const int MostLabels = 1000;

    private int[] StayRows => field ??= Array.ConvertAll(stays!.All, stay => stay.Row);

    public bool IsOfStays(Column column) => column.Table == stays?.Table;

    public bool IsEntry(Column column) => IsOfStays(column) && column == column.Table.Find("entered");

    /// <summary>The row of each site, or of each stay if the column is theirs.</summary>
    public int[] RowsOf(Column column) => IsOfStays(column) ? StayRows : units.RowOf;

    public T[] InOrder<T>(Column column, T[] byRow) => Array.ConvertAll(RowsOf(column), row => byRow[row]);

    public string Found(Column column, IReadOnlyCollection<int> rows) =>
        IsOfStays(column) ? column.Found(rows) : units.Found(column, rows);

    public void Refuse(Column column, Func<int, bool> bad, string wanted)
    {
        if (column.Rows(bad) is [_, ..] rows)
        {
            throw column.Error($"found {Found(column, rows)}, but wanted {wanted}.");
        }
    }

    /// <summary>A column of yes and no gives 1 and 0.</summary>
    public double[] Numbers(Column column, Setting at)
    {
        if (column.HoldsWrittenDates())
        {
            throw column.Error(
                $"it holds dates, such as {column.Found(column.Rows(row => !column.IsMissing(row))[..1])}. "
                    + $"Set it against t or another date, as in t >= {Printable(column.Name)} + 14."
            );
        }

        int[] rows = FilledRows(column, at, "0 where there are none");
        if (rows.All(row => column.Flag(row) is not null))
        {
            return Array.ConvertAll(rows, row => column.Flag(row) == true ? 1.0 : 0.0);
        }

        if (rows.All(row => char.IsLetter(column[row][0])))
        {
            throw column.Error(
                $"it holds text, such as {column.Found([0])}. "
                    + $"To use it as a category, compare it, as in if({Printable(column.Name)} == "
                    + $"{Quote(column[0])}, a, b)."
            );
        }

        double[] numbers = column.Numbers();
        return Array.ConvertAll(rows, row => numbers[row]);
    }

    /// <summary>1 where the column holds the category, in any letter case, and 0 elsewhere.</summary>
    public double[] Indicator(Column column, string level, Setting at)
    {
        int[] rows = FilledRows(column, at, "a word such as other where none applies");
        level = CellText.Clean(level).ToString();
        double[] values = Array.ConvertAll(rows, row =>
            column[row].Equals(level, StringComparison.OrdinalIgnoreCase) ? 1.0 : 0.0
        );
        Spellings.WarnOfSlips(column, level);
        if (!values.Contains(1))
        {
            var labels = column.Texts().OfType<string>().Distinct().Take(MostLabels);
            throw at.Error(
                $"no unit has {Quote(level)} in the column {Quote(column.Name)}. {Suggest(level, labels, "It holds")}"
            );
        }

        return values;
    }

    /// <summary>
    /// The numbers of calendar days, with <see cref="Covariate.NoDay"/> for a blank. Null for plain numbers among dates,
    /// which are lengths of time. A blank day of entry is the start.
    /// </summary>
    public double[]? Days(Column column)
    {
        if (IsEntry(column))
        {
            var start = calendar.CalendarDayOf(file.Data["start"]!);
            return Array.ConvertAll(stays!.All, stay => (double)(stay.Entered ?? start).Number);
        }

        bool zeroMeansNever = file.Data["zero_means_never"]?.Flag() == true;
        if (
            !calendar.UsesDates
            && !column.HoldsWrittenDates()
            && column.Numbers() is var numbers
            && numbers.Any(IsFraction)
        )
        {
            // A length of time need not be whole.
            return null;
        }

        var days = column.Days(zeroMeansNever && !calendar.UsesDates);
        if (calendar.UsesDates && !days.HasDates && !days.LooksLikeSerials)
        {
            return null;
        }

        var written = calendar.CalendarDays(
            calendar.UsesDates && zeroMeansNever ? column.Days(zeroIsMissing: true) : days
        );
        return Array.ConvertAll(InOrder(column, written), day => day?.Number ?? Covariate.NoDay);
    }

    private static bool IsFraction(double value) => !double.IsNaN(value) && !double.IsInteger(value);

    /// <summary>
    /// The row that gives each its value. A stay with no exposure may have a blank, and then takes the value of the one
    /// before it at its site, or else the first in the table, so that later rows do not change it.
    /// </summary>
    private int[] FilledRows(Column column, Setting at, string filler)
    {
        int[] rows = [.. RowsOf(column)];
        HashSet<int> excused = [];
        if (IsOfStays(column) && column.Rows(row => !column.IsMissing(row)) is [var first, ..])
        {
            int start = calendar.Day(file.Data["start"]!);
            for (int stay = 0; stay < rows.Length; stay++)
            {
                if (column.IsMissing(rows[stay]) && !stays!.IsExposed(stay, start))
                {
                    excused.Add(rows[stay]);
                    bool followsAnother = stay > 0 && stays.All[stay - 1].Site == stays.All[stay].Site;
                    rows[stay] = followsAnother ? rows[stay - 1] : first;
                }
            }
        }

        bool IsLacking(int row) => column.IsMissing(row) && !excused.Contains(row);
        string advice = column.Rows(IsLacking).Exists(row => !column.Table.Written(row, column.Index).IsEmpty)
            ? "Where it is not known, give an estimate, or leave those units out with "
                + $"drop = {SuspectCodes.InToml(column, [""])} beside the table's file. Write {filler}"
            : $"Write {filler}";
        Refuse(column, IsLacking, $"a value for every unit, as {at.Path} = {Quote(at.Scalar())} needs. {advice}");
        return rows;
    }
}
