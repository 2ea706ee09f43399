using System.Text.Json.Serialization;

namespace Daybreak.Models;

/// <summary>A fixed key, which is compared, and words for messages, which are free to change.</summary>
internal readonly record struct Keyed(string Key, string Words);

/// <summary>
/// One piece of dated data. Saved states hold these, and each run compares their keys with those of the files, so a
/// change to how a key is spelt makes every running analysis replay. The words are saved only so that a message can
/// quote a fact that has been withdrawn.
/// </summary>
internal readonly record struct Fact
{
    public Fact(int day, Keyed subject, Keyed value)
    {
        Day = day;
        (SubjectKey, Subject) = subject;
        (ValueKey, Value) = value;
    }

    /// <summary>When it became known.</summary>
    [JsonPropertyName("day")]
    public int Day { get; init; }

    /// <summary>What it is about, in words: <c>unit 17</c>, <c>consultations, 5-14</c>.</summary>
    [JsonPropertyName("subject")]
    public string Subject { get; init; }

    /// <summary>What was seen, in words: <c>notified</c>, <c>312</c>.</summary>
    [JsonPropertyName("value")]
    public string Value { get; init; }

    /// <summary>
    /// Whether the model takes it as given and does not predict it. Analyses of the same data may differ in such facts.
    /// </summary>
    [JsonPropertyName("given")]
    public bool Given { get; init; }

    [JsonPropertyName("subject_key")]
    public string SubjectKey { get; init; }

    [JsonPropertyName("value_key")]
    public string ValueKey { get; init; }
}
