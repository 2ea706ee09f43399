namespace Daybreak.Parameters;

/// <summary>
/// The endless list of all knots of a model's drifts, in the order in which they first act. They follow the model's
/// named parameters, in values and in positions alike. So later days add knots at the end, and move nothing.
/// </summary>
/// <param name="drifts">In ordinal order of name.</param>
/// <param name="namedCount">How many named parameters come before the knots, fixed ones included.</param>
internal sealed class KnotSchedule(IReadOnlyList<Drift> drifts, int namedCount)
{
    public IReadOnlyList<Drift> Drifts => drifts;

    public int NamedCount => namedCount;

    /// <summary>The knots that act by a calendar day, in order.</summary>
    public Knot[] Through(int day) =>
        [
            .. drifts
                .SelectMany((drift, index) => Enumerable.Range(0, drift.KnotsBy(day)).Select(k => new Knot(index, k)))
                .OrderBy(ValueIndexOf),
        ];

    /// <summary>The first calendar day on which a knot acts.</summary>
    public int FirstDayOf(Knot knot) => drifts[knot.Drift].FirstDayOf(knot.Number);

    /// <summary>A knot's index among the values. Of those that first act on one day, the first drift's is first.</summary>
    public int ValueIndexOf(Knot knot)
    {
        int day = FirstDayOf(knot);
        int index = namedCount;
        for (int drift = 0; drift < drifts.Count; drift++)
        {
            index += drifts[drift].KnotsBy(drift < knot.Drift ? day : day - 1);
        }

        return index;
    }

    /// <summary>Saved states hold it. No named parameter can have such a name.</summary>
    public string NameOf(Knot knot) => FormattableString.Invariant($"{drifts[knot.Drift].Name}[{knot.Number}]");
}
