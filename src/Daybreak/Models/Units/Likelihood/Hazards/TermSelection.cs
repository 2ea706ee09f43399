using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Hazards;

/// <summary>
/// Those of a model's hazard terms that act on some days. A route that changes daily has a term for each day, and any
/// one unit's conditional concerns only a few of them.
/// </summary>
internal sealed class TermSelection<THazard>
{
    private readonly THazard[] all;
    private readonly (int First, int End)[] days;
    private readonly THazard[] selected;

    /// <summary>Whether every term acts on every day, so that there is nothing to choose.</summary>
    private readonly bool isFixed;

    private int count;

    public TermSelection(THazard[] all, Func<THazard, Route> routeOf)
    {
        this.all = all;
        days = [.. all.Select(routeOf).Select(route => (route.FirstDay, route.EndDay))];
        isFixed = Array.TrueForAll(days, own => own == (-Observations.Never, Observations.Never));
        selected = [.. all];
        count = all.Length;
    }

    /// <summary>In the model's order.</summary>
    public ReadOnlySpan<THazard> Terms
    {
        [MethodImpl(Simd.Inline)]
        get => new(selected, 0, count);
    }

    /// <summary>Keeps the terms that begin before <paramref name="end"/> and end after <paramref name="first"/>.</summary>
    [MethodImpl(Simd.Inline)]
    public void Select(int first, int end)
    {
        if (!isFixed)
        {
            Search(first, end);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Search(int first, int end)
    {
        count = 0;
        for (int term = 0; term < days.Length; term++)
        {
            if (days[term].First < end && days[term].End > first)
            {
                selected[count] = all[term];
                count++;
            }
        }
    }
}
