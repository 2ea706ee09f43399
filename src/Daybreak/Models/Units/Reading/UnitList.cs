using Daybreak.Models.Units.Definition;
using Daybreak.Results;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// How much of the table of units is left to infect. The model's population is closed, so in a table that lists only
/// cases the outbreak seems to burn out on the day of the last one.
/// </summary>
internal sealed class UnitList(int count, Observations known)
{
    /// <summary>With no more than this share left, the list and not the outbreak decides what is to come.</summary>
    private const double SpentShare = 0.05;

    /// <summary>The units that are neither known cases nor removed.</summary>
    public int AtRisk { get; } = count - CasesAndRemovals(known).Count();

    public bool IsMostlySpent => 2 * AtRisk < count;

    public bool IsSpent => AtRisk <= SpentShare * count;

    /// <summary>What to say if it <see cref="IsSpent"/>.</summary>
    public string Warning =>
        $"The units at risk seem to be missing: of the {Wording.Count(count, "unit")} listed, every unit "
        + $"{(AtRisk == 0 ? "" : $"but {Input.Phrases.Whole(AtRisk)} ")}is a case or has been removed. "
        + "The model can infect no others, so few new cases are no sign that the outbreak is over. "
        + "Unless these are the whole population, add the unaffected units to the table, or say how many there are in "
        + "all with at_risk in [data]. A row can also stand for many alike units, by a column that [data.columns] "
        + "names as count.";

    /// <summary>
    /// Each unit once. A positive test makes a known case only if it cannot be false. A stay that ended uninfected
    /// does not count, since it shows that the table lists more than cases.
    /// </summary>
    private static IEnumerable<int> CasesAndRemovals(Observations known)
    {
        var recorded = known.Records.Where(record => record.IsCase || record.Culled);
        var confirmed = known.Tests.Where(test => test is { Positive: true, Specificity: 1 });
        return recorded.Select(record => record.Unit).Union(confirmed.Select(test => test.Unit));
    }
}
