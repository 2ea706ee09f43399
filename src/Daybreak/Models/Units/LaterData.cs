using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using Daybreak.Results;

namespace Daybreak.Models.Units;

/// <summary>
/// What the files say of days after today that is left out, though a user might expect forecasts to use it.
/// </summary>
internal sealed class LaterData(UnitModel model, IDays days, int today)
{
    private const string NotUsed = "not used, even in forecasts, since results rest only on what is known today.";

    public IReadOnlyList<string> Notes() => [.. Contacts(), .. Stays(), .. DaysInColumns()];

    private bool HasEntered(int unit) => !(model.Units.Entered?[unit] > today);

    private IEnumerable<string> Contacts()
    {
        // A contact between stays opens when the later one enters, so only the table says whether it is dated ahead.
        bool BeginsLater(Route route) =>
            model.Roster?.Contacts.GetValueOrDefault(route.Name) is { } written
                ? written.Any(contact => contact.FirstDay > today)
                : route.Contacts?.Any(one => one.FirstDay > today && HasEntered(Math.Max(one.From, one.To))) == true;

        return from route in model.Routes.DistinctBy(route => route.Name)
            where BeginsLater(route)
            select $"The contacts of {Phrases.Quote(route.Name)} that begin after {days.InWords(today)} are {NotUsed}";
    }

    private IEnumerable<string> Stays()
    {
        Stay[] unplanned = [.. model.Roster?.Stays.Where(stay => !stay.Planned) ?? []];
        int arrivals = unplanned.Count(stay => stay.Entered > today);
        int departures = unplanned.Count(stay => stay.Left > today && stay.Left < Observations.Never);
        (int Count, string Noun)[] kinds = [(arrivals, "arrival"), (departures, "departure")];
        string[] counts = [.. kinds.Where(kind => kind.Count > 0).Select(kind => Wording.Count(kind.Count, kind.Noun))];
        if (counts.Length > 0)
        {
            yield return $"The {Wording.List(counts)} after {days.InWords(today)} "
                + $"{(arrivals + departures == 1 ? "is" : "are")} {NotUsed} "
                + "Forecasts do use a stay that has yes in the column 'planned' of data.stays.";
        }
    }

    private IEnumerable<string> DaysInColumns() =>
        from covariate in model.Units.Covariates
        where covariate.KnownFrom?.Where((known, unit) => known > today && HasEntered(unit)).Any() == true
        select $"The days after {days.InWords(today)} in the column {Phrases.Quote(covariate.Name)} are {NotUsed}";
}
