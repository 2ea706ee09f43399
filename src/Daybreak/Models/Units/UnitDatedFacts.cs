using Daybreak.Models.Units.Definition;
using Daybreak.Results;

namespace Daybreak.Models.Units;

/// <summary>A unit model's dated data, as the saved state holds it. docs/state.md lists the keys.</summary>
internal sealed class UnitDatedFacts(UnitModel model, IDays days)
{
    /// <summary>How many hexadecimal digits of a day's digest of contacts are kept.</summary>
    private const int DigestDigits = 8;

    public IEnumerable<Fact> All()
    {
        var networks = model.Routes.Where(route => route.Contacts is not null).DistinctBy(route => route.Name);
        var events = model.Observed.Records.SelectMany(OfRecord);
        return events.Concat(model.Observed.Tests.SelectMany(OfTest)).Concat(networks.SelectMany(OfNetwork));
    }

    /// <summary>
    /// Movements may number millions, so those that begin on a day are one fact, and so are those that were last in
    /// force the day before.
    /// </summary>
    private static IEnumerable<Fact> OfNetwork(Route route)
    {
        var begun = new Keyed($"contacts:{route.Name}", $"route {route.Name}");
        var withStart = route.Contacts!.Where(contact => contact.FirstDay > -Observations.Never);
        foreach (var contacts in withStart.GroupBy(contact => contact.FirstDay))
        {
            yield return OfContacts(begun, contacts);
        }

        var ended = new Keyed($"ended:{route.Name}", $"what ended in route {route.Name}");
        var withEnd = route.Contacts!.Where(contact => contact.LastDay < Observations.Never);
        foreach (var contacts in withEnd.GroupBy(contact => contact.LastDay + 1))
        {
            yield return OfContacts(ended, contacts);
        }
    }

    private static Fact OfContacts(Keyed subject, IGrouping<int, Contact> ofDay)
    {
        int count = ofDay.Count();
        string digest = UnitFingerprints.AddContacts(new Digest(), ofDay).ToString()[..DigestDigits];
        string words = $"{Wording.Count(count, "contact")} with digest {digest}";
        return new Fact(ofDay.Key, subject, new($"{count}:{digest}", words)) { Given = true };
    }

    private Keyed Unit(int unit) => new($"unit:{model.Units.Ids[unit]}", $"unit {model.Units.Ids[unit]}");

    private IEnumerable<Fact> OfRecord(UnitRecord record)
    {
        if (record.BoundsKnown < Observations.Never)
        {
            yield return new Fact(record.BoundsKnown, Unit(record.Unit), InfectionBounds(record));
        }

        bool removedAtOnce = record.Notified == record.Removed;
        if (record.Notified < Observations.Never)
        {
            Keyed notice = removedAtOnce ? new("N+R", "notified and removed") : new("N", "notified");
            yield return new Fact(record.Notified, Unit(record.Unit), notice);
        }

        if (record.Removed < Observations.Never && !removedAtOnce)
        {
            Keyed removal = record.CulledClean ? new("C", "culled uninfected") : new("R", "removed");
            yield return new Fact(record.Removed, Unit(record.Unit), removal);
        }
    }

    /// <summary>The key is <c>I:earliest:latest</c>. Both are blank for an infection seen on its own day.</summary>
    private Keyed InfectionBounds(UnitRecord record)
    {
        string Key(int day) => StateKeys.OfDay(days.Label(day));

        if (record.Earliest == record.Latest)
        {
            string day = Key(record.Latest);
            return record.Latest == record.BoundsKnown
                ? new("I::", "infected")
                : new($"I:{day}:{day}", $"known to be infected since {days.InWords(record.Latest)}");
        }

        Keyed open = new("", "");
        var earliest =
            record.Earliest > -Observations.Never
                ? new Keyed(Key(record.Earliest), $" from {days.InWords(record.Earliest)}")
                : open;
        var latest =
            record.Latest < Observations.Never
                ? new Keyed(Key(record.Latest), $" by {days.InWords(record.Latest)}")
                : open;
        return new($"I:{earliest.Key}:{latest.Key}", $"infected{earliest.Words}{latest.Words}");
    }

    /// <summary>The result, which the model predicts, and the test's accuracy, which it is given.</summary>
    private IEnumerable<Fact> OfTest(FieldTest test)
    {
        var unit = Unit(test.Unit);
        yield return new Fact(
            test.Day,
            unit,
            test.Positive ? new("T+", "tested positive") : new("T-", "tested negative")
        );

        string sensitivity = StateKeys.Of(test.Sensitivity);
        string specificity = StateKeys.Of(test.Specificity);
        var subject = new Keyed($"test:{model.Units.Ids[test.Unit]}", $"the test of {unit.Words}");
        var accuracy = new Keyed(
            $"{sensitivity}:{specificity}:{(test.NeedsOnset ? 1 : 0)}",
            $"sensitivity {sensitivity}, specificity {specificity}{(test.NeedsOnset ? ", from onset" : "")}"
        );
        yield return new Fact(test.Day, subject, accuracy) { Given = true };
    }
}
