using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The possible infections that a move on one unit considers: those whose infection day <c>e</c>, onset <c>i</c> and
/// latent period <c>i - e</c> each lie in a range. Each range includes both its ends.
/// </summary>
internal readonly record struct InfectionWindow(
    int FirstDay,
    int LastDay,
    int FirstOnset,
    int LastOnset,
    int LeastLatent,
    int MostLatent
)
{
    public static InfectionWindow Empty =>
        new(FirstDay: 1, LastDay: 0, FirstOnset: 1, LastOnset: 0, LeastLatent: 0, MostLatent: 0);

    public bool IsEmpty => (FirstDay > LastDay) | (FirstOnset > LastOnset);

    public int OnsetCount => LastOnset - FirstOnset + 1;

    /// <summary>The least latent period is not checked, since no shorter one has any density.</summary>
    public bool Holds(Infection infection) =>
        infection.Day >= FirstDay
        && infection.Day <= LastDay
        && infection.Onset >= FirstOnset
        && infection.Onset <= LastOnset
        && infection.Onset - infection.Day <= MostLatent;

    /// <summary>The part of this window whose infection days lie in a range.</summary>
    public InfectionWindow Between(int firstDay, int lastDay) =>
        this with
        {
            FirstDay = Math.Max(FirstDay, firstDay),
            LastDay = Math.Min(LastDay, lastDay),
            FirstOnset = Math.Max(FirstOnset, firstDay + LeastLatent),
            LastOnset = Math.Min(LastOnset, lastDay + MostLatent),
        };

    /// <summary>The smallest window that holds both this one and another with the same least latent period.</summary>
    public InfectionWindow With(InfectionWindow other)
    {
        if (IsEmpty)
        {
            return other;
        }

        if (other.IsEmpty)
        {
            return this;
        }

        return this with
        {
            FirstDay = Math.Min(FirstDay, other.FirstDay),
            LastDay = Math.Max(LastDay, other.LastDay),
            FirstOnset = Math.Min(FirstOnset, other.FirstOnset),
            LastOnset = Math.Max(LastOnset, other.LastOnset),
            MostLatent = Math.Max(MostLatent, other.MostLatent),
        };
    }

    /// <summary>The smallest window that holds both this one and an infection.</summary>
    public InfectionWindow With(Infection infection)
    {
        var (_, day, onset) = infection;
        return With(new InfectionWindow(day, day, onset, onset, LeastLatent, MostLatent: onset - day));
    }
}
