using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// The hidden cases infected within a range of days. The young ones are added and removed apart from the old, because
/// they are the greater number and have had few days to act on others, which makes them far cheaper to weigh.
/// </summary>
internal readonly record struct InfectionDayRange(int FirstDay, int LastDay)
{
    /// <summary>As many days as the engine sums at once.</summary>
    private const int YoungDays = 4;

    /// <summary>The young band, then the old.</summary>
    public static InfectionDayRange[] Of(UnitModel model, ConditioningData data)
    {
        int edge =
            data.LastInfectionDay - Math.Max(YoungDays, model.Latent is FixedPeriod latent ? latent.Days + 1 : 0);
        return [new(edge + 1, data.LastInfectionDay), new(-Observations.Never, edge)];
    }

    public bool Holds(Infection infection) => infection.Day >= FirstDay && infection.Day <= LastDay;
}
