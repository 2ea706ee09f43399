using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// One unit's full conditional: with the parameters and all other units held, the weight of each possible infection
/// (a day and an onset), and of not being infected. Weights are proportional to the <see cref="TargetDensity"/>.
/// </summary>
/// <remarks>
/// <see cref="Survey"/> a unit, which is the costly step. Then <see cref="Weigh"/> it, read or draw from the result,
/// and perhaps <see cref="Apply"/> a change. All weights from one survey have the same constant of proportion, so
/// weighing a unit under two sets of facts gives the ratio of their probabilities.
/// </remarks>
internal interface IUnitConditional
{
    /// <summary>The unit last surveyed.</summary>
    int Unit { get; }

    /// <summary>The log weight of not being infected.</summary>
    double LogUninfected { get; }

    /// <summary>The log of the summed weights of the possible infections.</summary>
    double LogInfected { get; }

    /// <summary>Whether any infection in the window has weight.</summary>
    bool CanBeInfected => LogInfected > double.NegativeInfinity;

    /// <summary>The probability of being infected, given that any infection lies in the window weighed.</summary>
    double ChanceInfected => CanBeInfected ? 1 / (1 + Math.Exp(LogUninfected - LogInfected)) : 0;

    /// <summary>
    /// Makes a unit the focal one, and works out all that depends on other units: the pressure on it, and its effect on
    /// them. The window must hold the unit's present infection, if it has one.
    /// </summary>
    void Survey(int unit, in InfectionWindow window);

    /// <summary>
    /// A cheaper survey that finds only the pressure on a unit, and ignores its effect on others. Its weights are good
    /// for proposals only, and no change can be applied after it.
    /// </summary>
    void SurveyAsTarget(int unit, in InfectionWindow window);

    /// <summary><c>P(l, day - 1)</c> on the surveyed unit, for an infection day in the window.</summary>
    double PressureBefore(int day);

    /// <summary>How many otherwise sourceless cases the surveyed unit is a source for, with this onset.</summary>
    int Rescues(int onset);

    /// <summary>Weighs the possible infections in a window, which must lie within the one surveyed.</summary>
    void Weigh(UnitFacts facts, in InfectionWindow window);

    /// <summary>Each possible infection, with its share of their summed weights. It is slow.</summary>
    IEnumerable<(Infection Infection, double Share)> Possible();

    /// <summary>The mean of a function of the onset over the possible infections, or 0 if there are none.</summary>
    double MeanOverOnsets(Func<int, double> value);

    /// <summary>The share of the possible infections' weight that lies on this day or later.</summary>
    double ShareFrom(int day);

    /// <summary>What <see cref="Draw"/> gives for a uniform number.</summary>
    Infection AtQuantile(double quantile);

    /// <summary>Draws one of the possible infections by its weight.</summary>
    Infection Draw(Rng rng);

    /// <summary>
    /// Draws an infection whose onset is at the opposite quantile to the present one, <c>1 - u</c> for <c>u</c>. Like
    /// <see cref="Draw"/> it leaves the conditional unchanged, but successive onsets are negatively correlated.
    /// </summary>
    Infection Mirror(int onset, Rng rng);

    /// <summary>Gives the surveyed unit this infection, or none. A new survey is needed afterwards.</summary>
    void Apply(Infection? infection);
}
