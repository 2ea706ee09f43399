using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Units.Engine.Reach;

/// <summary>A channel's reach by the cheapest way that holds at the current parameter values.</summary>
internal sealed class DenseReach<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly TableReach<TV, T>? table;
    private readonly bool changesByDay;

    public DenseReach(Frame<TV, T> frame, int channel, BoundFormula<T> link, UnitValues<TV, T> susceptibility, ReachTable<TV, T>? shared)
    {
        Uniform = frame.Model.Layout.Channels[channel].Kind == ChannelKind.Uniform ? new UniformReach<TV, T>(frame, channel, susceptibility) : null;
        Exact = Uniform?.Exact ?? new ExactReach<TV, T>(frame, channel, link, susceptibility);
        table = shared is null ? null : new TableReach<TV, T>(shared, frame, channel, susceptibility);
        changesByDay = frame.Culls.Any;
    }

    public UniformReach<TV, T>? Uniform { get; }

    public ExactReach<TV, T> Exact { get; }

    /// <summary>The table, while it serves the current values.</summary>
    public TableReach<TV, T>? Table => IsTabulated ? table : null;

    /// <summary>Whether the current values are served by a table.</summary>
    public bool IsTabulated { get; private set; }

    public void Bind(ReadOnlySpan<double> values)
    {
        IsTabulated = table?.Bind(values) ?? false;
        Uniform?.Bind(values);
        Exact.Bind(values);
    }

    /// <summary>As <see cref="ExactReach{TV, T}.ByDay"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public void ByDay(int unit, int firstDay, Span<double> reach)
    {
        var distinct = changesByDay ? reach : reach[..1];
        if (Uniform is not null)
        {
            Uniform.ByDay(unit, firstDay, distinct);
        }
        else if (!IsTabulated || !table!.ByDay(unit, firstDay, distinct))
        {
            Exact.ByDay(unit, firstDay, distinct);
        }

        for (int day = distinct.Length; day < reach.Length; day++)
        {
            reach[day] = reach[0];
        }
    }
}
