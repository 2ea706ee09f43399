namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The density that a move leaves unchanged, or that a weight is taken against. By default it is the posterior given
/// <paramref name="Data"/>. The other properties temper it, to make a point on the way from one posterior to the next.
/// </summary>
/// <remarks>
/// This is the one statement of the density. The rest of the folder calls its terms by the names given here. The
/// notation is that of docs/unit-model.md, with <c>T</c> the last infection day and <c>t</c> the last day of data.
/// <code>
/// log density      = log prior + log-likelihood + period term + import term + test term
/// log-likelihood   = infection term - escaped exposure - sourceless cost
///
/// infection term   = Σ over infected units l that have a source    v(e) × log(1 - exp(-P(l, e - 1)))
/// escaped exposure = Σ over units l and days s &lt; T that l escaped  w(s) × P(l, s)
/// sourceless cost  = SourcelessPenalty × the number of sourceless cases, beyond one if there is no start
/// period term      = Σ over infected units                         log Prob(L = i - e) + log notification(i)
/// import term      = Σ over arrivals that are not given            v(a) × log(imported if e = a, else 1 - imported)
/// test term        = Σ over tests                                  log of the chance of the result
///
/// notification(i)  = Prob(H = n - i)                                    for a notified unit
///                    (1 - a) Prob(H > t - i) + a Prob(H > t + 1 - i)    for one that awaits notification
///                    Prob(H > min(t, r) - i)                            for any other
///
/// a            = NonNotificationShare
/// v(e)         = LastDayPower if e = T, else 1
/// w(T - 1)     = LastDayPower × LastEscapePower - WaivedEscapes[0]
/// w(T - 1 - k) = (0 if LastDayOnly, else 1) - WaivedEscapes[k]
/// </code>
/// Under a share or an effort, <see cref="Own.Detection"/> replaces the chances of <c>H</c>. A unit is exposed from its
/// entry, <c>a</c> in the import term. An infected unit escapes until its <i>last susceptible day</i>, <c>e - 1</c>. The pressure on it on that day is its
/// <i>case pressure</i>, and if that is 0 it is a <i>sourceless case</i>. Given and imported units and <see cref="Unweighed"/> cases
/// need no source, and are not in the infection term.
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
