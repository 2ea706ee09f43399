namespace Daybreak.Models.Units.DailyStep;

/// <summary>
/// Some steps through a day's news. A step absorbs one unit's news, while any is left, and then raises the share of
/// the non-notification that has come in. The cloud can stop after either half, so each step has two points.
/// </summary>
/// <param name="News">At most one for each step.</param>
/// <param name="NonNotificationShares">The share after each step.</param>
/// <param name="Thinning">Null once the non-notification is all in.</param>
internal sealed record NewsBatch(UnitNews[] News, double[] NonNotificationShares, Thinning? Thinning)
{
    public int Steps => NonNotificationShares.Length;

    public int Points => 2 * Steps;

    /// <summary>The index of the point within a step at which its unit's news is in, and nothing more.</summary>
    public static int AfterNews(int step) => 2 * step;

    /// <summary>The index of the point at which a step is complete.</summary>
    public static int AfterStep(int step) => (2 * step) + 1;

    /// <summary>How many steps are complete at a point.</summary>
    public static int StepsCompleteAt(int point) => (point + 1) / 2;

    /// <summary>How many steps have begun at a point.</summary>
    public static int StepsBegunAt(int point) => (point / 2) + 1;

    /// <summary>How many units' news is in at a point.</summary>
    public int NewsAbsorbedAt(int point) => Math.Min(News.Length, StepsBegunAt(point));
}
