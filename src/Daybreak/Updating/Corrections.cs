using Daybreak.Models;
using Daybreak.Results;

namespace Daybreak.Updating;

/// <summary>How the data differs from what was absorbed before.</summary>
internal sealed class Corrections
{
    private const int Quoted = 5;

    private readonly List<(int Day, Fact? Old, Fact? New)> changes = [];

    public Corrections(IEnumerable<Fact> before, IEnumerable<Fact> now)
    {
        // Facts are counted, since two tests of one unit on one day may read the same.
        var surplus = new Dictionary<Fact, int>();
        foreach (var (fact, sign) in before.Select(fact => (fact, -1)).Concat(now.Select(fact => (fact, 1))))
        {
            surplus[fact] = surplus.GetValueOrDefault(fact) + sign;
        }

        foreach (
            var subject in surplus
                .Where(pair => pair.Value != 0)
                .OrderBy(pair => pair.Key.Day)
                .ThenBy(pair => pair.Key.Value, StringComparer.Ordinal)
                .GroupBy(pair => pair.Key.Subject)
        )
        {
            List<Fact> added = [.. subject.Where(pair => pair.Value > 0).Select(pair => pair.Key)];
            foreach (var old in subject.Where(pair => pair.Value < 0).Select(pair => pair.Key))
            {
                int match = added.FindIndex(fact => fact.Day == old.Day) is >= 0 and var revised
                    ? revised
                    : added.FindIndex(fact => fact.Value == old.Value);
                changes.Add(
                    match < 0 ? (old.Day, old, null) : (Math.Min(old.Day, added[match].Day), old, added[match])
                );
                if (match >= 0)
                {
                    added.RemoveAt(match);
                }
            }

            changes.AddRange(added.Select(fact => (fact.Day, (Fact?)null, (Fact?)fact)));
        }

        changes =
        [
            .. changes
                .OrderBy(change => change.Day)
                .ThenBy(change => (change.Old ?? change.New)!.Value.Subject, StringComparer.Ordinal),
        ];
    }

    /// <summary>The first day whose data is not as it was. Null if nothing changed.</summary>
    public int? FirstDay => changes.Count > 0 ? changes[0].Day : null;

    /// <summary>The earliest few changes in words, and a count of the rest.</summary>
    public string Describe(Func<int, string> dayText)
    {
        string Words(Fact? old, Fact? now) =>
            (old, now) switch
            {
                ({ } was, { } fact) when was.Day == fact.Day =>
                    $"{fact.Subject} on {dayText(fact.Day)} was {was.Value} and is now {fact.Value}",
                ({ } was, { } fact) =>
                    $"{fact.Subject} ({fact.Value}) moved from {dayText(was.Day)} to {dayText(fact.Day)}",
                ({ } was, null) => $"{was.Subject} ({was.Value} on {dayText(was.Day)}) was withdrawn",
                _ => $"{now!.Value.Subject} ({now.Value.Value} on {dayText(now.Value.Day)}) was added",
            };

        return string.Join("; ", changes.Take(Quoted).Select(change => Words(change.Old, change.New)))
            + (changes.Count > Quoted ? $"; and {Wording.Count(changes.Count - Quoted, "more change")}" : "");
    }
}
