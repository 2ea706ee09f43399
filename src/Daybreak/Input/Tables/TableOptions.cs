namespace Daybreak.Input;

/// <summary>What the model file says about how a table is written.</summary>
internal sealed record TableOptions
{
    /// <summary>The user's own column names, by the names that the model uses. The first that fits applies.</summary>
    public IReadOnlyList<ColumnNames> Names { get; init; } = [];

    public DateOrder? DateOrder { get; init; }

    public WeekRule? Weeks { get; init; }

    public char? DecimalMark { get; init; }

    /// <summary>The zone to which a time that states its own is converted, before its day is taken.</summary>
    public TimeZoneInfo? TimeZone { get; init; }

    public ICollection<string> Warnings { get; init; } = [];

    /// <summary>These options, overridden by the keys of <paramref name="section"/>.</summary>
    public TableOptions With(Section section) =>
        this with
        {
            Names = [new ColumnNames(section.Child("columns")), .. Names],
            DateOrder = section["date_format"] is { } format ? DayText.OrderOf(format) : DateOrder,
            Weeks = section["weeks"] is { } weeks
                ? Enum.Parse<WeekRule>(weeks.Choice("iso", "mmwr"), ignoreCase: true)
                : Weeks,
            DecimalMark = section["decimal_mark"]?.Choice(".", ",")[0] ?? DecimalMark,
            TimeZone = section["time_zone"] is { } zone ? ZoneOf(zone) : TimeZone,
        };

    private static TimeZoneInfo ZoneOf(Setting setting)
    {
        string name = setting.Text().Trim();
        if (name.Equals("UTC", StringComparison.OrdinalIgnoreCase))
        {
            return TimeZoneInfo.Utc;
        }

        return TimeZones.Find(name)
            ?? throw setting.Unwanted("a time zone that this system knows, such as \"Europe/London\" or \"UTC\"");
    }
}
