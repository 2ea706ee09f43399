namespace Daybreak.Results;

/// <summary>Turns model days into the user's days and back.</summary>
internal interface IDays
{
    /// <summary>
    /// A cell for a <see cref="ResultTable"/>: a <see cref="DateOnly"/> or an <see cref="int"/>, whichever the data
    /// uses.
    /// </summary>
    object Label(int day);

    /// <summary>The model day of what the user gave for <paramref name="option"/>.</summary>
    /// <exception cref="DaybreakException">It is not a day of the data's kind.</exception>
    int Parse(string text, Mention option);
}
