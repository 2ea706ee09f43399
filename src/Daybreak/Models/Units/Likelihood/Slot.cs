namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// Where an infected unit is in one thread's <see cref="InfectedUnitColumns{T}"/>, and in every array that runs
/// parallel to them. A unit's number is fixed, but its slot differs between histories and changes as units are removed.
/// </summary>
/// <remarks>The bounds of a vector loop over slots are plain integers, since they may lie past the last one.</remarks>
/// <param name="Index">From 0.</param>
internal readonly record struct Slot(int Index)
{
    /// <summary>Stands for the slot of a unit that is not infected.</summary>
    public static Slot None => new(-1);

    /// <summary>False for <see cref="None"/>.</summary>
    public bool Exists => Index >= 0;
}
