using Daybreak.Models.Forecasting;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Results;
using static Daybreak.Results.Wording;

namespace Daybreak.Models.Units.Outputs;

/// <summary>Which arrivals, departures and culls the simulated futures have: see <see cref="FutureStays"/>.</summary>
/// <param name="situation">What is known today.</param>
/// <param name="days">How the data writes a day.</param>
/// <param name="ahead">The headlines that come from those futures.</param>
internal sealed class StayAssumptions(KnownSituation situation, IDays days, Headline ahead)
{
    private const string MarkPlans = "To say otherwise, add the stays to data.stays with yes in a column 'planned'.";

    private readonly UnitModel model = situation.Model;
    private readonly int today = situation.Today;
    private readonly FutureStays stays = new(situation.Model, situation.Known, situation.Today, situation.Today);

    public bool HasPlannedCulls => stays.Culls.Count > 0;

    /// <summary>Whether the units at risk are renewed, or are not all that the model is about.</summary>
    public bool IsRenewed => stays.Turnover != Turnover.None || stays.Roster?.FollowsUp == true;

    public IEnumerable<Assumption> All() =>
        stays.Roster is { } roster ? [.. Stays(roster), .. Culls(), .. Imports()] : [.. Culls(), .. Imports()];

    private IEnumerable<Assumption> Stays(Roster roster)
    {
        if (roster.FollowsUp)
        {
            yield return new(
                ahead,
                "no more groups are recruited, and each is followed to the end of data.follow_up",
                "Only infections in the groups already recruited, and within their follow-up, are counted."
            );
            yield break;
        }

        int arrivals = roster.Stays.Count(stay => stay.Entered > today);
        int departures = roster.Stays.Count(stay => stay.Left > today && stay.Left < Observations.Never);
        if (arrivals + departures > 0)
        {
            yield return new(
                ahead,
                "the stays marked as planned go as planned",
                $"The table of stays plans {Count(arrivals, "arrival")} and {Count(departures, "departure")}."
            );
        }

        yield return Unplanned(roster, arrivals + departures > 0 ? "otherwise " : "");
        if (stays.Turnover == Turnover.Cycles)
        {
            yield return new(
                ahead,
                "no site is restocked after a cull, but as planned for one that is already decided"
            );
        }

        if (situation.CarriedContacts.Values.Any(recent => recent.Replayed > 0))
        {
            yield return new(
                ahead,
                "a replayed contact acts only if it finds a stay at both ends",
                "Replayed contacts are not timed to the departures to come. If most contacts are movements of a whole "
                    + "stay as it leaves, forecasts have too few of them."
            );
        }
    }

    private Assumption Unplanned(Roster roster, string otherwise)
    {
        string leaving = stays.Pattern!.AnyEnds ? "stays last as long as they have so far" : "no unit leaves";
        if (stays.Turnover == Turnover.Cycles)
        {
            return new(
                ahead,
                $"{otherwise}each site goes on with its cycle of stays and gaps",
                "Stays and gaps to come last as long as the site's own so far, or as those of all sites where it has "
                    + $"none long enough. A new stay has the columns of the site's last. {MarkPlans}"
            );
        }

        if (stays.Turnover == Turnover.None)
        {
            return new(
                ahead,
                $"{otherwise}no unit arrives, and {leaving}",
                $"The table of stays shows no cycle at its sites, and no recent arrival. {MarkPlans}"
            );
        }

        int admitted = roster.Stays.Count(stay => stay.Entered >= stays.FirstAdmissionDay && stay.Entered <= today);
        string window = $"{days.InWords(stays.FirstAdmissionDay)} to {days.InWords(today)}";
        return new(
            ahead,
            $"{otherwise}new units arrive as they did from {window}, and {leaving}",
            $"Ids seldom return, so the {Count(admitted, "arrival")} of those days are repeated as new units with the "
                + $"same columns. {MarkPlans}"
        );
    }

    private IEnumerable<Assumption> Culls()
    {
        var culls = stays.Culls;
        if (culls.Dated.Length > 0)
        {
            yield return new(
                ahead,
                "each planned cull that has a day is done on it",
                $"The data has {Count(culls.Dated.Length, "planned cull")} with a day, "
                    + $"up to {days.InWords(culls.Dated.Max(one => one.Day))}."
            );
        }

        if (culls.Undated.Length > 0)
        {
            double daily = culls.RecentRate / ForecastHorizon.StepOf(days);
            string pace =
                daily > 0
                    ? $"They are worked off at the recent rate of pre-emptive culls, "
                        + $"{Number(daily)} a day, in no set order."
                    : "There has been no recent pre-emptive cull to set their pace.";
            yield return new(
                ahead,
                $"the planned culls that have no day, or are overdue, are done by {days.InWords(culls.LastUndatedDay)}",
                $"The data has {Count(culls.Undated.Length, "planned cull")} with no day to come. {pace} "
                    + "Give them days to say otherwise."
            );
        }
    }

    private IEnumerable<Assumption> Imports()
    {
        if (model.HasImports && stays.Turnover != Turnover.None)
        {
            yield return new(ahead, "arrivals are as likely to be infected as they have been");
        }

        if (stays.Roster?.FollowsUp != true && situation.Known.Records.Any(record => record.Index != IndexCase.No))
        {
            yield return new(ahead, "there are no more index cases");
        }
    }
}
