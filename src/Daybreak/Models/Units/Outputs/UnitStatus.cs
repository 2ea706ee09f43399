namespace Daybreak.Models.Units.Outputs;

/// <summary>The values of the column <c>status</c> in the table <c>risk</c>.</summary>
internal static class UnitStatus
{
    public const string AtRisk = "at risk",
        Notified = "notified",
        Culled = "culled",
        Removed = "removed";

    /// <summary>Known to be infected, by a test or as given at the start, and neither notified nor removed.</summary>
    public const string Confirmed = "confirmed";
}
