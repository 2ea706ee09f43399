namespace Daybreak.Models.Units.Likelihood;

/// <summary>How far into the tails of the periods an <see cref="InfectionWindow"/> goes.</summary>
internal enum TailDepth
{
    /// <summary>Where nearly all of the probability is. Cheaper, and exact as a move within that window.</summary>
    Usual,

    /// <summary>Until what is left is negligible.</summary>
    Full,
}
