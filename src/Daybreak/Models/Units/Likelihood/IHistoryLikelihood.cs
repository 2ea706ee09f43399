using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// One thread's copy of one history, with the two computations that every move is built on: the likelihood of new
/// parameters, and one unit's options. Nothing that it did for an earlier history affects a result.
/// </summary>
internal interface IHistoryLikelihood
{
    PeriodDensities Periods { get; }

    /// <summary>The known cases, then the hidden ones.</summary>
    ReadOnlySpan<Infection> Infections { get; }

    /// <summary>The likelihood of the accepted parameters.</summary>
    LikelihoodParts Current { get; }

    /// <summary>Whether the last parameters needed exact reach on a channel that a table could serve.</summary>
    bool MissesTable { get; }

    /// <summary>Ready once <see cref="Prepare"/> has been called.</summary>
    IUnitConditional Conditional { get; }

    /// <summary>Takes in a history, with room for it to gain so many infections.</summary>
    void Load(ReadOnlySpan<Infection> history, TargetDensity target, int room = 0);

    bool IsInfected(int unit);

    /// <summary>Null for a unit that is not infected.</summary>
    Infection? InfectionOf(int unit);

    /// <summary>Takes parameter values without weighing them. False if they have no density.</summary>
    bool Bind(ReadOnlySpan<double> values);

    /// <summary>The likelihood of some parameters, valid until the next call unless it is accepted. Null if they have no density.</summary>
    LikelihoodParts? Evaluate(ReadOnlySpan<double> values);

    /// <summary>Makes the last evaluation the current one.</summary>
    void Accept();

    /// <summary>Readies the history for changes, at the values of <see cref="Current"/> as its factors have scaled them.</summary>
    void Prepare(ReadOnlySpan<double> values);

    /// <summary>After <see cref="Bind"/>, draws the units outside the history that a share of the pressure infects on <paramref name="day"/>. Ascending, each once.</summary>
    void DrawInfections(int day, double share, Rng rng, List<int> infected);

    /// <summary>After <see cref="Prepare"/>, the pressure on an infected unit on the day before its infection; 0 if it has no source.</summary>
    double PressureOn(int unit);
}

/// <summary>Items 1 and 2 of the density for one history and one set of parameters, kept apart by <see cref="ScaleParameters"/> part.</summary>
internal abstract class LikelihoodParts(int parts)
{
    /// <summary>The exposure that was escaped, before the factors.</summary>
    public double[] Exposure { get; } = new double[parts];

    /// <summary>What each part is multiplied by, since its scale parameter changed. At first 1.</summary>
    public double[] Factors { get; } = new double[parts];

    public abstract double LogLikelihood();
}

/// <summary>
/// One unit's options with all else fixed: the weight of each infection day and onset, and of not being infected.
/// Survey a unit, weigh it under some facts, and then draw from or apply the result.
/// </summary>
internal interface IUnitConditional
{
    /// <summary>The log weight of not being infected.</summary>
    double LogUninfected { get; }

    /// <summary>The log of the summed weights of being infected.</summary>
    double LogInfected { get; }

    /// <summary>The share of the weight that being infected has.</summary>
    double ChanceInfected => Count == 0 ? 0 : 1 / (1 + Math.Exp(LogUninfected - LogInfected));

    /// <summary>The options of being infected that have any weight.</summary>
    int Count { get; }

    /// <summary>An option, with its share of the summed weights.</summary>
    (Infection Infection, double Share) this[int index] { get; }

    /// <summary>Works out all that depends on other units, over a window that holds the unit's present infection if it has one.</summary>
    void Survey(int unit, in InfectionWindow window);

    /// <summary>A cheaper survey of a unit that is not infected, which ignores its effect on others. Good for proposals only.</summary>
    void SurveyAsTarget(int unit, in InfectionWindow window);

    /// <summary>The pressure that would infect the surveyed unit on a day of the window.</summary>
    double PressureBefore(int day);

    /// <summary>Weighs the options that lie in <paramref name="window"/>, a part of the one surveyed.</summary>
    void Weigh(UnitFacts facts, in InfectionWindow window);

    /// <summary>The share of the summed weights that infection on this day or later has.</summary>
    double ShareFrom(int day);

    /// <summary>Draws an infection by its weight.</summary>
    Infection Draw(Rng rng);

    /// <summary>Draws an infection whose onset is as far into one tail of its distribution as this one is into the other. That too leaves the distribution unchanged.</summary>
    Infection Mirror(int onset, Rng rng);

    /// <summary>How many infections that would otherwise have no source the surveyed unit is a source for, with this onset.</summary>
    int Rescues(int onset);

    /// <summary>Gives the surveyed unit this infection, or none. A new survey is needed afterwards.</summary>
    void Apply(Infection? infection);
}
