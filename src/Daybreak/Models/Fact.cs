namespace Daybreak.Models;

/// <summary>
/// One piece of dated data, in words that a message about a correction can quote. Saved states hold these words and
/// compare them, so a change of wording makes every running analysis replay.
/// </summary>
/// <param name="Day">When it became known.</param>
/// <param name="Subject">What it is about: <c>unit 17</c>, <c>consultations, 5-14</c>.</param>
/// <param name="Value">What was seen: <c>notified</c>, <c>312</c>.</param>
/// <param name="Given">Whether the model takes it as given and does not predict it, so that analyses of the same data may differ in it.</param>
internal readonly record struct Fact(int Day, string Subject, string Value, bool Given = false)
{
    /// <summary>The fingerprint that two analyses must share, besides their facts, to be of the same data.</summary>
    public const string Cohort = "list of units";

    /// <summary>The same for a model of groups.</summary>
    public const string Census = "population or start day";
}
