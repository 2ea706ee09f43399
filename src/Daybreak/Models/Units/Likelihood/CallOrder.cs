using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// Checks the order of calls to one <see cref="IHistoryLikelihood"/> and its <see cref="IUnitConditional"/>. Each call
/// reads buffers that an earlier one filled, so a call out of turn would give a wrong number and no other sign.
/// </summary>
internal sealed class CallOrder
{
    /// <summary>How far the work on a history has got. A call that needs one phase is allowed in later ones.</summary>
    public enum Phase
    {
        Empty,

        /// <summary>There is a history, but no valid parameters for it.</summary>
        Loaded,

        /// <summary>The periods and hazard terms hold parameter values.</summary>
        Bound,

        /// <summary>The history can be edited.</summary>
        Prepared,

        /// <summary>There is a focal unit, and the history has not changed since its survey.</summary>
        Surveyed,

        /// <summary>The focal unit's possible infections have weights.</summary>
        Weighed,
    }

    public Phase Reached { get; set; }

    /// <summary>Whether the last parameters were evaluated, and have not been accepted yet.</summary>
    public bool HasTrial { get; set; }

    /// <summary>Whether an evaluation has been accepted for the history as it now is.</summary>
    public bool HasCurrent { get; set; }

    /// <summary>Throws unless a condition holds, naming the call and what must come before it.</summary>
    [MethodImpl(Simd.Inline)]
    public static void Require(bool condition, string earlierCall, [CallerMemberName] string call = "")
    {
        if (!condition)
        {
            Throw(call, earlierCall);
        }
    }

    /// <summary>Throws unless a phase has been reached.</summary>
    [MethodImpl(Simd.Inline)]
    public void Require(Phase phase, [CallerMemberName] string call = "")
    {
        if (Reached < phase)
        {
            Throw(call, phase);
        }
    }

    // Throwing is kept out of line, so that a check in hot code is one comparison.
    [DoesNotReturn]
    private static void Throw(string call, string earlierCall) =>
        throw new InvalidOperationException($"{call} must follow {earlierCall}.");

    [DoesNotReturn]
    private void Throw(string call, Phase phase) =>
        throw new InvalidOperationException($"{call} needs the phase {phase}, but the likelihood is {Reached}.");
}
