using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Publishing;

/// <summary>Notes that may recur from round to round. Each is told once, with its days.</summary>
internal sealed class RoundNotes
{
    private readonly OrderedDictionary<string, List<object>> notes = [];

    public IReadOnlyList<string> Sentences =>
        [
            .. notes.Select(note =>
                note.Value.Count == 0 ? $"{note.Key}." : $"{note.Key} ({Few(note.Value, Wording.Day)})."
            ),
        ];

    /// <param name="sentence">Without its full stop.</param>
    /// <param name="day">Of the round, or null if it holds for all.</param>
    public void Add(string sentence, object? day = null)
    {
        notes.TryAdd(sentence, []);
        if (day is not null && !notes[sentence].Contains(day))
        {
            notes[sentence].Add(day);
        }
    }
}
