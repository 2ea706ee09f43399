using System.Numerics;
using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Units.Engine.Reach;

/// <summary>Reach where every pair has the same link: one sum over the population serves every source.</summary>
internal sealed class UniformReach<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Frame<TV, T> frame;
    private readonly Expr kernel;
    private readonly BoundFormula<T> link;
    private readonly UnitValues<TV, T> susceptibility;
    private double[] totals = [];
    private (int Version, int FirstDay, int Days) summed;

    public UniformReach(Frame<TV, T> frame, int channel, UnitValues<TV, T> susceptibility)
    {
        (this.frame, this.susceptibility) = (frame, susceptibility);
        kernel = frame.Model.Layout.Channels[channel].Route.Kernel;
        link = frame.Model.Compile(kernel);
        Exact = new ExactReach<TV, T>(frame, channel, link, susceptibility);
    }

    public ExactReach<TV, T> Exact { get; }

    public double Link { get; private set; }

    public void Bind(ReadOnlySpan<double> values)
    {
        Link = kernel.Evaluate(values);
        Exact.Bind(values);
        var wanted = (susceptibility.Version, frame.FirstDay, frame.Days);
        if ((link.Bind(values) || wanted != summed) && frame.Days > 0)
        {
            totals = totals.Length < frame.Days ? new double[2 * frame.Days] : totals;
            Exact.ByDay(-1, frame.FirstDay, totals.AsSpan(0, frame.Days));
        }

        summed = wanted;
    }

    /// <summary>The sum over every unit that has not been culled.</summary>
    public double Total(int day) => totals[day - frame.FirstDay];

    /// <summary>As <see cref="ExactReach{TV, T}.ByDay"/>.</summary>
    public void ByDay(int unit, int firstDay, Span<double> reach)
    {
        double own = Link * double.CreateTruncating(susceptibility[unit]);
        int present = frame.Culls.Any ? frame.Culls.DayAt[frame.Model.Layout.Grid.PlaceOf[unit]] - firstDay : reach.Length;
        for (int day = 0; day < reach.Length; day++)
        {
            reach[day] = Total(firstDay + day) - (day < present ? own : 0);
        }
    }
}
