using Daybreak.Models.Units.Definition;
using Daybreak.Results;

namespace Daybreak.Models.Units;

/// <summary>A unit model's dated data, as the saved state holds it. docs/state.md lists the keys.</summary>
internal sealed class UnitDatedFacts(UnitModel model, IDays days)
{
    /// <summary>The key of an accuracy that is a formula in free parameters.</summary>
    private const string Estimated = "estimated";

    private readonly UnitKeys keys = new(model);

    public static Keyed Unit(string id) => new($"unit:{id}", $"unit {id}");

    public IEnumerable<Fact> All()
    {
        var networks = model.Routes.Where(route => route.Contacts is not null).DistinctBy(route => route.Name);
        var events = model.Observed.Records.SelectMany(record => OfBounds(record).Concat(OfRecord(record)));
        return events.Concat(model.Observed.Tests.SelectMany(OfTest)).Concat(networks.SelectMany(OfNetwork));
    }

    /// <summary>
    /// Movements may number millions, so those that begin on a day are one fact, and so are those that were last in
    /// force the day before. A departure that cuts a contact short ends it on that day, and changes no earlier fact.
    /// </summary>
    private IEnumerable<Fact> OfNetwork(Route route)
    {
        var held = route.Contacts!.Where(contact => keys.FirstDay(contact) <= contact.LastDay);
        var begun = new Keyed($"contacts:{route.Name}", $"route {route.Name}");
        var withStart = held.Where(contact => keys.FirstDay(contact) > -Observations.Never);
        foreach (var contacts in withStart.GroupBy(keys.FirstDay))
        {
            yield return OfContacts(begun, contacts);
        }

        var ended = new Keyed($"ended:{route.Name}", $"what ended in route {route.Name}");
        var withEnd = held.Where(contact => contact.LastDay < Observations.Never);
        foreach (var contacts in withEnd.GroupBy(contact => contact.LastDay + 1))
        {
            yield return OfContacts(ended, contacts);
        }
    }

    private Fact OfContacts(Keyed subject, IGrouping<int, Contact> ofDay)
    {
        int count = ofDay.Count();

        // The rows of one pair are in order of their last days, which are not known when they begin.
        bool isOpen = model.Roster is not null;
        var contacts = isOpen ? ofDay.OrderBy(one => (one.From, one.To, one.Weight)) : ofDay.AsEnumerable();
        string digest = keys.Add(new Digest(), contacts).Short;
        string words = $"{Wording.Count(count, "contact")} with digest {digest}";
        return new Fact(ofDay.Key, subject, new($"{count}:{digest}", words)) { Given = true };
    }

    private Keyed Unit(int unit) => Unit(model.Units.Ids[unit]);

    /// <summary>What is known of a unit's infection and onset.</summary>
    private IEnumerable<Fact> OfBounds(UnitRecord record)
    {
        if (record.BoundsKnown == Observations.Never)
        {
            yield break;
        }

        Fact Known(Keyed value) => new(record.BoundsKnown, Unit(record.Unit), value);
        if (record.Earliest > -Observations.Never || record.Latest < Observations.Never)
        {
            // A recruited case's infection day follows from the model's latent period, and is no datum.
            yield return Known(InfectionBounds(record)) with
            {
                Given = record.Index == IndexCase.Recruited,
            };
        }

        if (record.HasOnsetBounds)
        {
            var (key, words) = Range(record.EarliestOnset, record.LatestOnset);
            string when =
                record.EarliestOnset == record.LatestOnset ? $" on {days.InWords(record.LatestOnset)}" : words;
            yield return Known(new($"O:{key}", $"known to have become infectious{when}"));
        }

        if (record.Index != IndexCase.No)
        {
            yield return Known(
                record.Index == IndexCase.Recruited
                    ? new("X:R", "a recruited index case")
                    : new("X:I", "an introduced index case")
            );
        }
    }

    private IEnumerable<Fact> OfRecord(UnitRecord record)
    {
        bool removedAtOnce = record.Notified == record.Removed && !record.Left;
        if (record.Notified < Observations.Never)
        {
            Keyed notice = removedAtOnce ? new("N+R", "notified and removed") : new("N", "notified");
            yield return new Fact(record.Notified, Unit(record.Unit), notice);
        }

        if (record.Left)
        {
            yield return new Fact(record.Removed, Unit(record.Unit), new("L", "left")) { Given = true };
        }
        else if (record.Removed < Observations.Never && !removedAtOnce)
        {
            Keyed removal = record.CulledClean ? new("C", "culled uninfected") : new("R", "removed");
            yield return new Fact(record.Removed, Unit(record.Unit), removal);
        }
    }

    /// <summary>The key is <c>I:earliest:latest</c>. Both are blank for an infection seen on its own day.</summary>
    private Keyed InfectionBounds(UnitRecord record)
    {
        if (record.Earliest == record.Latest)
        {
            string day = Key(record.Latest);
            return record.Latest == record.BoundsKnown
                ? new("I::", "infected")
                : new($"I:{day}:{day}", $"known to be infected since {days.InWords(record.Latest)}");
        }

        var (key, words) = Range(record.Earliest, record.Latest);
        return new($"I:{key}", $"infected{words}");
    }

    /// <summary>The key is <c>earliest:latest</c>, with a blank for an open end.</summary>
    private Keyed Range(int earliest, int latest)
    {
        Keyed open = new("", "");
        var from = earliest > -Observations.Never ? new Keyed(Key(earliest), $" from {days.InWords(earliest)}") : open;
        var by = latest < Observations.Never ? new Keyed(Key(latest), $" by {days.InWords(latest)}") : open;
        return new($"{from.Key}:{by.Key}", $"{from.Words}{by.Words}");
    }

    private string Key(int day) => StateKeys.OfDay(days.Label(day));

    /// <summary>The result, which the model predicts, and the test's accuracy, which it is given.</summary>
    private IEnumerable<Fact> OfTest(FieldTest test)
    {
        var unit = Unit(test.Unit);
        yield return new Fact(
            test.Day,
            unit,
            test.Positive ? new("T+", "tested positive") : new("T-", "tested negative")
        );

        string sensitivity = test.Sensitivity == FieldTest.Estimated ? Estimated : StateKeys.Of(test.Sensitivity);
        string specificity = test.Specificity == FieldTest.Estimated ? Estimated : StateKeys.Of(test.Specificity);
        Keyed lasts =
            test.Lasts == Observations.Never
                ? new("", "")
                : new($":{test.Lasts}", $", for {Wording.Count(test.Lasts, "time step")}");
        var subject = new Keyed($"test:{model.Units.Ids[test.Unit]}", $"the test of {unit.Words}");
        string onset = test.NeedsOnset ? ", from onset" : "";
        var accuracy = new Keyed(
            $"{sensitivity}:{specificity}:{(test.NeedsOnset ? 1 : 0)}{lasts.Key}",
            $"sensitivity {sensitivity}, specificity {specificity}{onset}{lasts.Words}"
        );
        yield return new Fact(test.Day, subject, accuracy) { Given = true };
    }
}
