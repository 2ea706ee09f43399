using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Simulation;

/// <summary>A stay to come, which is a further unit after the fitted ones.</summary>
/// <param name="Like">The index in the roster of the stay whose site and traits it has.</param>
/// <param name="Entered">By timetable. Never, in those where it is after the last day.</param>
/// <param name="Left">By timetable.</param>
/// <param name="Follows">See <see cref="FutureStays.Predecessors"/>.</param>
internal sealed record NewStay(int Like, int[] Entered, int[] Left, int Follows)
{
    private int MeanEntry => (int)Math.Round(Entered.Where(day => day < Observations.Never).Average());

    /// <summary>By unit, fitted or to come, its site.</summary>
    public static int[] Sites(int fitted, FutureStays stays)
    {
        var known = stays.Roster!.Stays;
        int[] sites = [.. Enumerable.Repeat(-1, fitted), .. stays.Added.Select(stay => known[stay.Like].Site)];
        foreach (var stay in known.Where(stay => stay.Unit != Stay.NoUnit))
        {
            sites[stay.Unit] = stay.Site;
        }

        return sites;
    }

    /// <summary>
    /// The fitted units and then those to come, each with the earliest day of entry that it may have.
    /// </summary>
    /// <param name="fitted">With their days of entry.</param>
    /// <param name="stays">Those to come.</param>
    /// <param name="daysPerStep">Calendar days in a model day.</param>
    public static UnitPopulation Append(UnitPopulation fitted, FutureStays stays, int daysPerStep)
    {
        if (stays.Added.Count == 0)
        {
            return fitted;
        }

        var later = stays.Roster!.Traits.Select([.. stays.Added.Select(stay => stay.Like)]);
        Covariate Joined(Covariate covariate, int column)
        {
            double[] values = later.Covariates[column].Values;
            var moved = covariate.HoldsDays ? MovedDays(values, column, stays, daysPerStep) : values;
            return covariate with { Values = [.. covariate.Values, .. moved], KnownFrom = null };
        }

        return fitted with
        {
            Ids = [.. fitted.Ids, .. later.Ids],
            X = fitted.X is null ? null : [.. fitted.X, .. later.X!],
            Y = fitted.Y is null ? null : [.. fitted.Y, .. later.Y!],
            MapPlaces = null,
            Covariates = [.. fitted.Covariates.Select(Joined)],
            Groupings =
            [
                .. fitted.Groupings.Zip(later.Groupings, (a, b) => a with { Group = [.. a.Group, .. b.Group] }),
            ],
            Entered = [.. fitted.Entered!, .. stays.Added.Select(stay => stay.Entered.Min())],
            Pools = fitted.Pools is null ? null : [.. fitted.Pools, .. later.Pools ?? new string?[later.Count]],
        };
    }

    /// <summary>
    /// A day that belongs to a stay, such as a flock's vaccination, comes as long after a new stay's entry as it did
    /// after that of the stay it is like. A day that all the stays of each site share belongs to the site, and is kept.
    /// </summary>
    private static IEnumerable<double> MovedDays(double[] days, int column, FutureStays stays, int daysPerStep)
    {
        var known = stays.Roster!.Stays;
        double[] all = stays.Roster.Traits.Covariates[column].Values;
        bool DiffersAtSite(int i) => known[i].Site == known[i - 1].Site && all[i] != all[i - 1];
        double Moved(double day, NewStay stay)
        {
            int entered = known[stay.Like].Entered;
            bool stands = day == Covariate.NoDay || entered == -Observations.Never;
            return stands ? day : day + (daysPerStep * (stay.MeanEntry - entered));
        }

        bool belongsToSite =
            stays.Turnover == Turnover.Cycles && !Enumerable.Range(1, known.Count - 1).Any(DiffersAtSite);
        return belongsToSite ? days : days.Zip(stays.Added, Moved);
    }
}
