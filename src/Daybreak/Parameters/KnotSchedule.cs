namespace Daybreak.Parameters;

/// <summary>
/// The endless list of all knots of a model's drifts, in the order in which they first act. They follow the model's
/// named parameters, in values and in positions alike. So later days add knots at the end, and move nothing.
/// </summary>
/// <param name="drifts">In ordinal order of name.</param>
/// <param name="namedCount">How many named parameters come before the knots, fixed ones included.</param>
internal sealed class KnotSchedule(IReadOnlyList<Drift> drifts, int namedCount)
{
    /// <summary>Of all drifts together, forecasts included. The samplers' work grows as its square.</summary>
    public const int MostKnots = 2_000;

    public IReadOnlyList<Drift> Drifts => drifts;

    public int NamedCount => namedCount;

    /// <summary>The calendar day on which model day 0 ends.</summary>
    public int Origin { get; init; }

    /// <summary>Calendar days in a model day.</summary>
    public int Step { get; init; } = 1;

    /// <summary>The calendar day on which a model day ends, which is its <c>t</c> in a formula.</summary>
    public int CalendarDayOf(int modelDay) => Origin + (modelDay * Step);

    /// <summary>How many knots act by a calendar day.</summary>
    public int CountBy(int day)
    {
        int count = 0;
        for (int drift = 0; drift < drifts.Count; drift++)
        {
            count += drifts[drift].KnotsBy(day);
        }

        return count;
    }

    /// <summary>The knots that act by a calendar day, in order.</summary>
    public Knot[] Through(int day)
    {
        int count = CountBy(day);
        if (count > MostKnots)
        {
            throw new DaybreakException(
                Fault.Input,
                FormattableString.Invariant($"The drifts would need {count} knots, and the limit is {MostKnots}. ")
                    + $"In [drift.{drifts.MaxBy(drift => drift.KnotsBy(day))!.Name}], put more days between them "
                    + "with every, or start them later with from."
            );
        }

        var knots = new Knot[count];
        foreach (var (index, drift) in drifts.Index())
        {
            for (var knot = new Knot(index, 0); knot.Number < drift.KnotsBy(day); knot = new(index, knot.Number + 1))
            {
                knots[ValueIndexOf(knot) - namedCount] = knot;
            }
        }

        return knots;
    }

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

    /// <summary>The index of the drift that has the knot of this name.</summary>
    public int DriftOf(string knotName)
    {
        int drift = 0;
        while (!knotName.AsSpan(0, knotName.IndexOf('[')).SequenceEqual(drifts[drift].Name))
        {
            drift++;
        }

        return drift;
    }
}
