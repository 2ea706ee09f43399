using Daybreak.Input;

namespace Daybreak.Models.Populations.Reading;

/// <summary>What the rows of a stream's table hold.</summary>
internal enum CountKind
{
    New,
    Cumulative,
    SinceLast,
    LineList,
}

/// <summary>
/// The keys <c>counts</c> and <c>absent</c> of a stream's table. Each is null unless the model file gives it.
/// </summary>
internal sealed record CountSettings(CountKind? Counts, bool? AbsentIsZero)
{
    public static string[] Keys { get; } = ["counts", "absent"];

    /// <param name="data">The setting that names the table.</param>
    /// <param name="isCount">Whether the stream is of reports, and not of tests.</param>
    public static CountSettings Read(Setting data, bool isCount)
    {
        var counts = data.IsSection ? data.Section()["counts"] : null;
        var absent = data.IsSection ? data.Section()["absent"] : null;
        CountKind? kind = counts?.Choice("new", "cumulative", "since-last", "line-list") is { } word
            ? Enum.Parse<CountKind>(Table.Key(word), ignoreCase: true)
            : null;
        bool? isZero = absent is null ? null : absent.Choice("unobserved", "zero") == "zero";
        if (!isCount && kind == CountKind.LineList)
        {
            throw counts!.Error("a line list gives counts of reports. Tests need the columns tested and positive.");
        }

        if (isZero == true && !isCount)
        {
            throw absent!.Error("a day on which nobody was tested says nothing, so leave this out.");
        }

        if (isZero == true && kind is CountKind.Cumulative or CountKind.SinceLast)
        {
            throw absent!.Error(
                "each row already covers all the days since the one before, so none is absent. Leave this out."
            );
        }

        return new(kind, isZero);
    }
}
