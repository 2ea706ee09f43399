using System.Runtime.CompilerServices;
using Daybreak.Inference;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// The kinds of default move whose acceptance is counted. Each is an index in a <see cref="MoveTally"/>.
/// </summary>
internal enum Move
{
    /// <summary>A block of transmission's parameters, drawn afresh from a fit to the cloud.</summary>
    Independent,

    /// <summary>The same, but keeping part of the present values.</summary>
    Nearby,

    /// <summary>A random-walk step in such a block.</summary>
    Walk,

    /// <summary>A step in the scale parameter of one part of the hazard.</summary>
    Scale,

    /// <summary>A change in parameters that only the periods use.</summary>
    Period,

    /// <summary>A new infection day and onset for an infected unit. It counts as accepted if they change.</summary>
    Day,

    /// <summary>One more occult infection.</summary>
    Add,

    /// <summary>One occult infection fewer.</summary>
    Remove,

    /// <summary>See <see cref="OccultRegrowth"/>.</summary>
    Regrow,

    /// <summary>See <see cref="DriftMoves"/>.</summary>
    Drift,
}

internal static class MoveExtensions
{
    /// <summary>What follows <c>accept_</c> in a column of diagnostics.csv. It is saved too, so it is fixed.</summary>
    public static string ColumnName(this Move move) =>
        move switch
        {
            Move.Independent => "independent",
            Move.Nearby => "nearby",
            Move.Walk => "walk",
            Move.Scale => "scale",
            Move.Period => "period",
            Move.Day => "day",
            Move.Add => "add",
            Move.Remove => "remove",
            Move.Regrow => "regrow",
            Move.Drift => "drift",
            _ => throw new ArgumentOutOfRangeException(nameof(move)),
        };

    [MethodImpl(Simd.Inline)]
    public static void Count(this MoveTally tally, Move move, bool accepted) => tally.Record((int)move, accepted);
}
