using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using Daybreak.Results;

namespace Daybreak.Models.Units;

/// <summary>
/// How a population grows and changes, as dated facts: units that arrive, values in columns of days, and the naming of
/// a pool's units. The model is given them all. docs/state.md lists the keys.
/// </summary>
internal sealed class UnitArrivalFacts(UnitModel model, ModelCalendar calendar)
{
    /// <summary>A day with more facts of one kind keeps only their digest, so that the state stays small.</summary>
    private const int MostNamed = 200;

    private readonly UnitPopulation units = model.Units;
    private readonly UnitKeys keys = new(model);

    public IEnumerable<Fact> All() => [.. Arrivals(), .. DaysInColumns(), .. NamesInPools()];

    private IEnumerable<Fact> Arrivals()
    {
        if (keys.InitialCount == units.Count)
        {
            return [];
        }

        int[][] firstMembers = [.. units.Groupings.Select(UnitFingerprints.FirstMembers)];
        Keyed Arrival(int unit)
        {
            var digest = new Digest().Add(units.X?[unit] ?? 0).Add(units.Y?[unit] ?? 0);
            digest.Add(units.Covariates.Select(covariate => UnitFingerprints.UndatedValue(covariate, unit)));
            foreach (int[] firstMember in firstMembers)
            {
                keys.Add(digest, firstMember[unit]);
            }

            bool hasTraits = units.X is not null || units.Covariates.Count + units.Groupings.Count > 0;
            return new($"A:{digest.Short}", hasTraits ? $"arrived, with place and columns {digest.Short}" : "arrived");
        }

        var arrivals = Enumerable.Range(keys.InitialCount, units.Count - keys.InitialCount);
        return ByDay(new("arrivals", "the list of arrivals"), arrivals, keys.ArrivalDay, Arrival);
    }

    private IEnumerable<Fact> DaysInColumns()
    {
        foreach (var (column, covariate) in units.Covariates.Index())
        {
            if (covariate.KnownFrom is not { } knownFrom)
            {
                continue;
            }

            int Day(int unit) => Math.Max(knownFrom[unit], keys.ArrivalDay(unit));

            // The key holds the value less the fact's own day, so that a corrected date reads as one that moved. It
            // holds the day of arrival to tell a site's stays apart.
            Keyed Value(int unit)
            {
                var value = new CalendarDay((int)covariate.Values[unit]);
                double lead = covariate.Values[unit] - calendar.LastCalendarDay(Day(unit)).Number;
                string stay = unit < keys.InitialCount ? $"#{unit}" : StateKeys.Of(keys.ArrivalDay(unit));
                string words = lead == 0 ? covariate.Name : $"{covariate.Name} = {calendar.CalendarText(value)}";
                return new($"D:{column}:{StateKeys.Of(lead)}:{stay}", words);
            }

            var dated = Enumerable.Range(0, units.Count).Where(unit => knownFrom[unit] > -Observations.Never);
            foreach (var fact in ByDay(new($"days:{column}", $"the column {covariate.Name}"), dated, Day, Value))
            {
                yield return fact;
            }
        }
    }

    /// <summary>Which pool a unit is from. With the days and the ids, that fixes which of its units it is.</summary>
    private IEnumerable<Fact> NamesInPools()
    {
        if (units.Pools is not { } pools)
        {
            return [];
        }

        return model
            .Observed.FirstMentions()
            .Where(first => pools[first.Key] is not null)
            .Select(first =>
                Given(first.Value, units.Ids[first.Key], new($"P:{pools[first.Key]}", $"named in {pools[first.Key]}"))
            );
    }

    private static Fact Given(int day, string id, Keyed value) =>
        new(day, UnitDatedFacts.Unit(id), value) { Given = true };

    /// <summary>
    /// A fact for each unit, or on a crowded day one for all, under the subject <paramref name="whole"/>.
    /// </summary>
    private IEnumerable<Fact> ByDay(Keyed whole, IEnumerable<int> some, Func<int, int> dayOf, Func<int, Keyed> valueOf)
    {
        foreach (var ofDay in some.GroupBy(dayOf))
        {
            int count = ofDay.Count();
            if (count <= MostNamed)
            {
                foreach (int unit in ofDay)
                {
                    yield return Given(ofDay.Key, keys.Name(unit), valueOf(unit));
                }

                continue;
            }

            string digest = new Digest()
                .Add(ofDay.Select(keys.Name))
                .Add(ofDay.Select(unit => valueOf(unit).Key))
                .Short;
            string words = $"{Wording.Count(count, "unit")} with digest {digest}";
            yield return new Fact(ofDay.Key, whole, new($"{count}:{digest}", words)) { Given = true };
        }
    }
}
