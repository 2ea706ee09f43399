namespace Daybreak.Input;

// Any day at all may stand for "never", such as 1000 or the day after a study ends. It shows only by filling a column.
internal static partial class Placeholders
{
    /// <summary>The days that are no usual code, but fill the place of blanks and lie beyond all other days.</summary>
    private static List<Suspect> Heaps(Dictionary<DayColumn, List<DayCell>> columns, bool areDates, int allowedGap)
    {
        const int FewestOthers = 3;
        var heaps = columns
            .Select(column => (Column: column.Key, Cells: Heap(column.Key, column.Value)))
            .Where(heap => heap.Cells.Count > 0)
            .ToList();
        if (heaps.Count == 0)
        {
            return [];
        }

        var days = columns.Values.SelectMany(cells => cells).Select(cell => cell.Day);
        CalendarDay[] others = [.. days.Except(heaps.Select(heap => heap.Cells[0].Day)).Order()];
        if (others.Length < FewestOthers)
        {
            return [];
        }

        int Gap(CalendarDay day) => Math.Max(others[0] - day, day - others[^1]);
        bool IsSuspect(DayColumn column, CalendarDay day)
        {
            // One screening may find most cases of a line list, and one cull may remove most units.
            var table = column.Source.Table;
            bool makesAllCases =
                table.Kind == TableKind.Units
                && columns[column].Count == table.Count
                && DayColumn.ModelName(column.Source) != "removed";
            bool isBelowZero = !areDates && day.Number < 0 && others[0].Number >= 0;
            return Gap(day) > allowedGap || (makesAllCases && (Gap(day) > Month || isBelowZero));
        }

        var suspectDays = heaps
            .Where(heap => IsSuspect(heap.Column, heap.Cells[0].Day))
            .Select(heap => heap.Cells[0].Day)
            .ToHashSet();
        return
        [
            .. from heap in heaps
            let day = heap.Cells[0].Day
            where suspectDays.Contains(day)
            select new Suspect(heap.Column, heap.Cells.ConvertAll(cell => cell.Row), Gap(day), IsSure: false),
        ];
    }

    /// <summary>The cells of the one day that most rows hold, in a column of units' events. Or else none.</summary>
    private static List<DayCell> Heap(DayColumn column, List<DayCell> cells)
    {
        const int FewestRows = 5;
        bool isEvent = DayColumn.ModelName(column.Source) is "notified" or "infected" or "removed";
        int least = Math.Max(FewestRows, (column.Source.Table.Count / 2) + 1);
        if (!isEvent || cells.Count < least)
        {
            return [];
        }

        var (day, count) = cells.CountBy(cell => cell.Day).MaxBy(one => one.Value);
        return count >= least ? cells.FindAll(cell => cell.Day == day) : [];
    }
}
