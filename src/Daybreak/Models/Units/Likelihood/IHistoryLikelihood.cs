using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// One thread's working copy of one history, with the two computations that every move is built on: the log-likelihood
/// of new parameters, and one unit's full conditional. <see cref="TargetDensity"/> states the density and its terms.
/// </summary>
/// <remarks>
/// A <see cref="UnitEngine"/> makes one for each thread, and it is reused for particle after particle. Nothing that it
/// did for an earlier history affects a result. Calls go in this order, or throw
/// <see cref="InvalidOperationException"/>:
/// <code>
/// Load                    a history
///     Bind                parameters, which is enough for Periods and DrawInfections; or
///     Evaluate, Accept    for each proposal of parameters: Accept only if it is taken, and at least once
///     Prepare             ends the changes of parameters
///         Conditional.Survey, Weigh, Draw, Apply      for each unit that is to change
/// </code>
/// </remarks>
internal interface IHistoryLikelihood
{
    /// <summary>The period and test terms, at the values last bound or evaluated.</summary>
    PeriodDensities Periods { get; }

    /// <summary>The history: the known cases, and then the occult infections. A removal reorders the latter.</summary>
    ReadOnlySpan<Infection> Infections { get; }

    /// <summary>The likelihood of the accepted parameters, until the history changes.</summary>
    LikelihoodParts Current { get; }

    /// <summary>Whether the last parameters needed direct kernel sums in a term that a table could serve.</summary>
    bool MissesTable { get; }

    /// <summary>The way to change the history, once <see cref="Prepare"/> has been called.</summary>
    IUnitConditional Conditional { get; }

    /// <summary>Copies in a history that has every known case, with room to gain so many infections.</summary>
    void Load(ReadOnlySpan<Infection> history, TargetDensity target, int room = 0);

    bool IsInfected(int unit);

    /// <summary>Null for a unit that is not infected.</summary>
    Infection? InfectionOf(int unit);

    /// <summary>Takes parameter values without working out their likelihood. False if they have no density.</summary>
    bool Bind(ReadOnlySpan<double> values);

    /// <summary>
    /// Binds parameter values and works out their likelihood. Null if they have no density. The next evaluation
    /// overwrites the result, unless it is accepted first.
    /// </summary>
    LikelihoodParts? Evaluate(ReadOnlySpan<double> values);

    /// <summary>Binds parameter values, and works out only what some days add. The result cannot be accepted.</summary>
    DaysLikelihood Evaluate(ReadOnlySpan<double> values, ExposureDays days);

    /// <summary>Makes the last evaluation the <see cref="Current"/> one.</summary>
    void Accept();

    /// <summary>Readies the history for changes.</summary>
    /// <param name="values">
    /// Those of <see cref="Current"/>, with each scale parameter times its part's factor.
    /// </param>
    void Prepare(ReadOnlySpan<double> values);

    /// <summary>
    /// Draws new infections on a day: each uninfected unit has the chance <c>1 - exp(-share × P(l, day - 1))</c>. They
    /// replace the contents of <paramref name="infected"/>, in ascending order. The history is not changed.
    /// </summary>
    void DrawInfections(int day, double share, Rng rng, List<int> infected);

    /// <summary>
    /// After <see cref="Prepare"/>, an infected unit's case pressure <c>P(l, e - 1)</c>. It is 0 for a sourceless case,
    /// and <see cref="Precision{T}.Certain"/> for one that needs no source.
    /// </summary>
    double PressureOn(int unit);
}
