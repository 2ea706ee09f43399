using Daybreak.Models;
using Daybreak.Results;

namespace Daybreak.Updating;

/// <summary>How the data differs from what was absorbed before. Facts are compared by their keys alone.</summary>
internal sealed class Corrections
{
    /// <summary>How many changes a message quotes.</summary>
    private const int Quoted = 5;

    /// <summary>In order of day.</summary>
    private readonly Change[] changes;

    public Corrections(IEnumerable<Fact> before, IEnumerable<Fact> now)
    {
        var bySubject = Surpluses(before, now)
            .OrderBy(surplus => surplus.Fact.Day)
            .ThenBy(surplus => surplus.Fact.Value, StringComparer.Ordinal)
            .GroupBy(surplus => surplus.Fact.SubjectKey);
        changes =
        [
            .. bySubject
                .SelectMany(Pair)
                .OrderBy(change => change.Day)
                .ThenBy(change => change.Subject, StringComparer.Ordinal),
        ];
    }

    /// <summary>The first day whose data is not as it was. Null if nothing changed.</summary>
    public int? FirstDay => changes.Length > 0 ? changes[0].Day : null;

    /// <summary>The earliest few changes in words, and a count of the rest.</summary>
    public string Describe(Func<int, string> dayText)
    {
        string quoted = string.Join("; ", changes.Take(Quoted).Select(change => change.InWords(dayText)));
        int more = changes.Length - Quoted;
        return more > 0 ? $"{quoted}; and {Wording.Count(more, "more change")}" : quoted;
    }

    /// <summary>
    /// The facts that occur more often now than before, or less. They are counted, since two tests of one unit on one
    /// day may be alike.
    /// </summary>
    private static IEnumerable<(Fact Fact, int Count)> Surpluses(IEnumerable<Fact> before, IEnumerable<Fact> now)
    {
        Dictionary<(int, string, string, bool), (Fact Fact, int Count)> surpluses = [];
        void Count(IEnumerable<Fact> facts, int sign)
        {
            foreach (var fact in facts)
            {
                var key = (fact.Day, fact.SubjectKey, fact.ValueKey, fact.Given);
                surpluses[key] = (fact, surpluses.GetValueOrDefault(key).Count + sign);
            }
        }

        Count(before, -1);
        Count(now, 1);
        return surpluses.Values.Where(surplus => surplus.Count != 0);
    }

    /// <summary>Pairs each lost fact of one subject with a new one of the same day, or else the same value.</summary>
    private static IEnumerable<Change> Pair(IEnumerable<(Fact Fact, int Count)> ofSubject)
    {
        List<Fact> added = [.. ofSubject.Where(surplus => surplus.Count > 0).Select(surplus => surplus.Fact)];
        foreach (var lost in ofSubject.Where(surplus => surplus.Count < 0).Select(surplus => surplus.Fact))
        {
            int match = added.FindIndex(fact => fact.Day == lost.Day);
            if (match < 0)
            {
                match = added.FindIndex(fact => fact.ValueKey == lost.ValueKey);
            }

            if (match < 0)
            {
                yield return new Change(lost, null);
                continue;
            }

            yield return new Change(lost, added[match]);
            added.RemoveAt(match);
        }

        foreach (var fact in added)
        {
            yield return new Change(null, fact);
        }
    }

    /// <summary>A fact that was revised or moved, or with only one side, withdrawn or added.</summary>
    private sealed record Change(Fact? Old, Fact? New)
    {
        public int Day => Math.Min(Old?.Day ?? int.MaxValue, New?.Day ?? int.MaxValue);

        public string Subject => (New ?? Old)!.Value.Subject;

        public string InWords(Func<int, string> dayText) =>
            (Old, New) switch
            {
                ({ } was, { } now) when was.Day == now.Day =>
                    $"{Subject} on {dayText(Day)} was {was.Value} and is now {now.Value}",
                ({ } was, { } now) => $"{Subject} ({now.Value}) moved from {dayText(was.Day)} to {dayText(now.Day)}",
                ({ } was, null) => $"{Subject} ({was.Value} on {dayText(Day)}) was withdrawn",
                _ => $"{Subject} ({New!.Value.Value} on {dayText(Day)}) was added",
            };
    }
}
