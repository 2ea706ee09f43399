using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Numerics;
using Daybreak.Units.Engine;

namespace Daybreak.Units.Simulation;

/// <summary>One thread's sums of the pressure on every unit, in the grid's order. An entry means nothing for a source itself.</summary>
internal sealed unsafe class PressureField(Landscape land)
{
    private readonly BoundFormula<float>[] kernels = [.. land.Pathways.Select(pathway => new BoundFormula<float>(pathway.Kernel))];
    private readonly Aligned<float> row = new(land.Model.Units.Count), sum = new(land.Model.Units.Count);
    private readonly PlaceRange[] ranges = new PlaceRange[land.Grid.MaxRanges];

    /// <summary>1 - exp(-pressure), precise near 0.</summary>
    [MethodImpl(Simd.Inline)]
    public static double Chance(double pressure) => pressure < 1e-3 ? pressure * (1 - (pressure * (0.5 - (pressure / 6)))) : 1 - Math.Exp(-pressure);

    /// <summary>Adds to <paramref name="pressures"/> the hazards of one day along one pathway.</summary>
    [MethodImpl(Simd.Hot)]
    public void Add(Link link, ReadOnlySpan<Case> sources, int day, Span<float> pressures)
    {
        var kernel = kernels[link.Index];
        bool uniform = link.Pathway.Channel.Kind is ChannelKind.Spark or ChannelKind.Uniform && !link.IsChance;
        double radius = uniform || link.Pathway.Partners is not null ? 0 : link.Pathway.Range.Radius(link.Values), everywhere = 0;
        kernel.Bind(link.Values);
        sum.Span.Clear();
        foreach (ref readonly var source in link.IsSpark ? [Case.Outside] : sources)
        {
            double strength = link.Level(source, day) is > 0 and var level ? level * link.Infectivity(source.Unit) : 0;
            if (strength > 0 && uniform)
            {
                everywhere += strength * link.Kernel(0, 0);
            }
            else if (strength > 0 && link.Pathway.Partners is not null)
            {
                AddPartners(link, source.Unit, strength, day, pressures);
            }
            else if (strength > 0)
            {
                foreach (var (start, end) in ranges.AsSpan(0, land.Grid.Near(source.Unit, radius, ranges)))
                {
                    int aligned = start & -Simd.Block;
                    kernel.Run(land.Columns.Row(source.Unit), land.Columns.Columns + aligned, land.Columns.Stride, row.Pointer + aligned, end - aligned);
                    AddRun(link, start..end, strength, pressures);
                }
            }
        }

        TensorPrimitives.Add(sum.Span, (float)everywhere, sum.Span);
        TensorPrimitives.MultiplyAdd(sum.Span, link.Susceptibilities, pressures, pressures);
    }

    private void AddPartners(Link link, int source, double strength, int day, Span<float> pressures)
    {
        foreach (var contact in link.Targets(source, day, day + 1))
        {
            if (contact.FirstDay <= day && day <= contact.LastDay)
            {
                pressures[land.Grid.PlaceOf[contact.To]] += (float)link.Hazard(strength * link.Susceptibility(contact.To) * link.Kernel(source, contact.To, contact.Weight));
            }
        }
    }

    /// <summary>In the rate form susceptibility is a common factor, which is left until all sources are in.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddRun(Link link, Range run, double strength, Span<float> pressures)
    {
        if (!link.IsChance)
        {
            TensorPrimitives.MultiplyAdd(row.Span[run], (float)strength, sum.Span[run], sum.Span[run]);
            return;
        }

        var susceptibilities = link.Susceptibilities;
        for (int place = run.Start.Value; place < run.End.Value; place++)
        {
            pressures[place] += (float)link.Hazard(strength * susceptibilities[place] * row[place]);
        }
    }
}
