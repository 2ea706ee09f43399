using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;

namespace Daybreak.Models.Units.Moves;

/// <summary>The infection days from one to another, with both included.</summary>
internal readonly record struct InfectionDayRange(int FirstDay, int LastDay)
{
    /// <summary>The fewest days in the recent range: as many as the engine sums at once.</summary>
    private const int LeastRecentDays = 4;

    public static InfectionDayRange AnyDay => new(-Observations.Never, Observations.Never);

    /// <summary>Whether this is the first of the two ranges of <see cref="Split"/>.</summary>
    public bool IsRecent => FirstDay > -Observations.Never;

    /// <summary>The recent days, and all earlier ones.</summary>
    /// <remarks>
    /// Recent occult infections are added and removed apart from older ones. They are the greater number, and have had
    /// few days to act on others, which makes them far cheaper to weigh.
    /// </remarks>
    public static (InfectionDayRange Recent, InfectionDayRange Older) Split(UnitModel model, ConditioningData data)
    {
        int daysWithoutEffect = model.Latent is FixedPeriod latent ? latent.Days + 1 : 0;
        int lastOlderDay = data.LastInfectionDay - Math.Max(LeastRecentDays, daysWithoutEffect);
        return (new(lastOlderDay + 1, data.LastInfectionDay), new(-Observations.Never, lastOlderDay));
    }

    public bool Holds(Infection infection) => infection.Day >= FirstDay && infection.Day <= LastDay;
}
