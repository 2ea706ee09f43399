namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The density that a move leaves unchanged, or that a weight is taken against. By default it is the posterior given
/// <paramref name="Data"/>. The other properties temper it, to make a point on the way from one posterior to the next.
/// </summary>
/// <remarks>
/// In the notation of docs/unit-model.md, with T the last infection day and t the last day of data:
/// <code>
/// density = prior
///   × Π over the days s &lt; T on which a unit l escaped    exp(-w(s) P(l, s))
///   × Π over infected units that have a source           (1 - exp(-P(l, e - 1)))^v(e)
///   × Π over infected units                              Prob(L = i - e)
///   × Π over notified units                              Prob(H = n - i)
///   × Π over infected units that await notification      (1 - a) Prob(H > t - i) + a Prob(H > t + 1 - i)
///   × Π over other infected units, not notified          Prob(H > min(t, r) - i)
///   × Π over tests                                       the chance of the result
///   × exp(-SourcelessPenalty × the number of sourceless cases beyond those allowed)
///
/// w(T - 1)     = LastDayPower × LastEscapePower - WaivedEscapes[0]
/// w(T - 1 - k) = (0 if LastDayOnly, else 1) - WaivedEscapes[k]
/// v(e)         = LastDayPower if e = T, else 1
/// a            = NonNotificationShare
/// </code>
/// Given units and <see cref="Unweighed"/> cases have no factor for their infection.
/// </remarks>
/// <param name="Data">What is known.</param>
internal sealed record TargetDensity(ConditioningData Data)
{
    /// <summary>How far, from 0 to 1, "nobody else was notified on the next day" has been brought in.</summary>
    public double NonNotificationShare { get; init; }

    /// <summary>The power of the last day's escapes and infections alike, where nothing is hidden.</summary>
    public double LastDayPower { get; init; } = 1;

    /// <summary>The power of the escapes on the last day of exposure.</summary>
    public double LastEscapePower { get; init; } = 1;

    /// <summary>Whether the escapes of all earlier days are left out, to measure the last day's alone.</summary>
    public bool LastDayOnly { get; init; }

    /// <summary>Cases whose chance of infection is yet to come in. Like given units, they need no source.</summary>
    public int[] Unweighed { get; init; } = [];

    /// <summary>For the last day of exposure and then each before it, the share of its escapes left out.</summary>
    public double[] WaivedEscapes { get; init; } = [];

    /// <summary>
    /// What each infection without a source costs in log density, beyond the one that may be first. It is infinite,
    /// except in the search for a valid history.
    /// </summary>
    public double SourcelessPenalty { get; init; } = double.PositiveInfinity;
}
