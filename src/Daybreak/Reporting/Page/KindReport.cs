using Daybreak.Reporting.Page.Parts;
using Daybreak.Results;

namespace Daybreak.Reporting.Page;

/// <summary>
/// All that differs by kind of model in the report page and in the command's summary. Each kind has one in its Report
/// folder, so that the shared parts never ask which kind they describe.
/// </summary>
internal abstract class KindReport
{
    /// <summary>For a kind that makes no predictions, a sentence that says so. Otherwise null.</summary>
    public string? WhyUnchecked { get; init; }

    /// <summary>Policy outcomes that only qualify the others, each with the words that introduce it.</summary>
    public virtual IReadOnlyList<(string Outcome, string Opening)> PolicyAsides => [];

    /// <summary>The opening of the page, and the kind's own sections, which come before the shared ones.</summary>
    public abstract (Brief Brief, PageSection[] Sections) Sections(ResultSet results);

    /// <summary>Today's estimate of the reproduction number: one row, or none.</summary>
    public abstract ResultRow[] ReproductionToday(ResultSet results);

    /// <summary>Lines for the command's summary, on what its tables of estimates do not make plain.</summary>
    public virtual IEnumerable<string> Situation(ResultSet results) => [];

    /// <summary>Today's count of a checked total, as the subject of a sentence.</summary>
    public abstract string NewCount(string target);

    /// <summary>The daily totals that are checked against their predictions, to follow "Checked:".</summary>
    public abstract string CheckedTotals(IReadOnlyList<string> targets);

    /// <summary>A part of the model so far from being checked that the verdict's headline must name it.</summary>
    public virtual string? UncheckedPart(ResultSet results) => null;

    /// <summary>The faults that would raise no alarm, to follow "Cannot see:".</summary>
    public abstract string BlindSpots(ResultSet results);

    /// <summary>How to present an outcome by which policies are compared. Null if it has no card of its own.</summary>
    /// <param name="outcome">Its name in the table <c>policies</c>.</param>
    /// <param name="outcomes">That table's rows, by outcome.</param>
    public abstract PolicyCard? CardOf(string outcome, ILookup<string, ResultRow> outcomes);
}

/// <summary>The heading of an outcome's card, and the note under its table.</summary>
internal sealed record PolicyCard(string Title, string Note = "")
{
    /// <summary>The first card of every kind, which also says how to read the others.</summary>
    public static PolicyCard NewInfections { get; } =
        new(
            "New infections",
            "Every policy is run on the same futures, so one can be clearly the best even where the intervals overlap. "
                + "± is Monte Carlo error."
        );
}
