namespace Daybreak.Models.Units.Outputs;

/// <summary>The values of the column <c>status</c> in the table <c>risk</c>.</summary>
internal static class UnitStatus
{
    /// <summary>Neither a known case nor removed.</summary>
    public const string AtRisk = "at risk";

    /// <summary>Notified, or where nothing is hidden infected, and not yet removed.</summary>
    public const string Notified = "notified";

    /// <summary>Removed without a notification.</summary>
    public const string Culled = "culled";

    /// <summary>Removed after a notification.</summary>
    public const string Removed = "removed";

    /// <summary>Known to be infected, by a test or as given at the start, and neither notified nor removed.</summary>
    public const string Confirmed = "confirmed";

    /// <summary>Its latest stay has ended, and not by a cull. It may have been a case.</summary>
    public const string Left = "left";

    /// <summary>It has had no stay so far.</summary>
    public const string Absent = "absent";
}
