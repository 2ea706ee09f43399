using System.Globalization;
using System.Text.RegularExpressions;
using Daybreak.Input;

namespace Daybreak.Models.Populations.Reading;

/// <summary>Weeks of the year beside a winter season, such as 2023/24, in place of a year.</summary>
internal static partial class Seasons
{
    /// <summary>
    /// Agencies begin their seasons between these weeks, so those in between could be of either year.
    /// </summary>
    private const int LastOfSpring = 20;
    private const int FirstOfAutumn = 40;

    public static string[] ColumnNames { get; } = ["season", "saison", "temporada"];

    /// <summary>The weeks with their years. Null unless the seasons settle every one.</summary>
    /// <param name="season">The seasons.</param>
    /// <param name="week">The weeks.</param>
    /// <param name="numbers">By row, the week's number.</param>
    public static DayColumn? Weeks(Column season, Column week, double[] numbers)
    {
        // Weeks that never reach the autumn may as well be counted from the season's start.
        bool areSettled =
            numbers.Any(number => number >= FirstOfAutumn)
            && numbers.All(number => double.IsInteger(number) && number is <= LastOfSpring or >= FirstOfAutumn);
        if (!areSettled || season.Rows(row => !TwoYears().IsMatch(season[row])).Count > 0)
        {
            return null;
        }

        DayText Text(int row)
        {
            int firstYear = int.Parse(season[row][..4], CultureInfo.InvariantCulture);
            return new(DayShape.Week, numbers[row] >= FirstOfAutumn ? firstYear : firstYear + 1, (int)numbers[row]);
        }

        return new DayColumn(
            week,
            [.. numbers.Select((_, row) => new WrittenDay(row, Text(row)))],
            parts: [season, week]
        );
    }

    [GeneratedRegex(@"^[12][0-9]{3}[-–/_]([0-9]{2}){1,2}\z")]
    private static partial Regex TwoYears();
}
