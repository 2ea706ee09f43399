using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Simulation;

/// <summary>One thread's sums of the pressure on every unit, in the grid's order. An entry means nothing for a source itself.</summary>
internal sealed class PressureField(SimulationSetup setup)
{
    private readonly KernelRow[] rows = [.. setup.Routes.Select(pathway => new KernelRow(setup, pathway))];
    private readonly Aligned<float> sum = new(setup.Model.Units.Count);
    private readonly List<(InfectionTimeline Source, double Strength)> active = [];
    private readonly PlaceRange[] ranges = new PlaceRange[setup.Grid.MaxRanges];

    /// <summary>1 - exp(-pressure), precise near 0.</summary>
    [MethodImpl(Simd.Inline)]
    public static double Chance(double pressure) =>
        pressure < 1e-3 ? pressure * (1 - (pressure * (0.5 - (pressure / 6)))) : 1 - Math.Exp(-pressure);

    /// <summary>Adds to <paramref name="pressures"/> the hazards of one day along one pathway.</summary>
    [MethodImpl(Simd.Hot)]
    public void Add(RouteHazard link, ReadOnlySpan<InfectionTimeline> sources, int day, Span<float> pressures)
    {
        double strongest = ListActive(link, sources, day);
        bool uniform =
            link.Compiled.Term.Kind is HazardTermKind.Spark or HazardTermKind.Uniform && !link.IsProbabilityForm;
        double radius = uniform || link.Compiled.Partners is not null ? 0 : Radius(link, strongest);
        double everywhere = 0;
        rows[link.Index].Bind(link.Values);
        sum.Span.Clear();
        foreach (var (source, strength) in active)
        {
            if (uniform)
            {
                everywhere += strength * link.Kernel(0, 0);
            }
            else if (link.Compiled.Partners is not null)
            {
                AddPartners(link, source.Unit, strength, day, pressures);
            }
            else
            {
                foreach (var (start, end) in ranges.AsSpan(0, setup.Grid.Near(source.Unit, radius, ranges)))
                {
                    AddRun(link, start..end, rows[link.Index].Fill(source.Unit, strength, start, end), pressures);
                }
            }
        }

        TensorPrimitives.Add(sum.Span, (float)everywhere, sum.Span);
        TensorPrimitives.MultiplyAdd(sum.Span, link.Susceptibilities, pressures, pressures);
    }

    /// <summary>
    /// In a tight cluster a neighbour's hazard can be far above 1, and a small share of that still infects. So the
    /// tail is also kept small beside the kernel at which the strongest source has a hazard of 1.
    /// </summary>
    private static double Radius(RouteHazard link, double strongest)
    {
        double susceptibility = TensorPrimitives.Average<float>(link.Susceptibilities);
        return link.Compiled.Range.Radius(link.Values, ceiling: 1 / (strongest * susceptibility));
    }

    /// <summary>Lists the sources that are infectious on a day, and returns the greatest level × infectivity.</summary>
    [MethodImpl(Simd.Hot)]
    private double ListActive(RouteHazard link, ReadOnlySpan<InfectionTimeline> sources, int day)
    {
        double strongest = 0;
        active.Clear();
        foreach (ref readonly var source in link.IsSpark ? [InfectionTimeline.Outside] : sources)
        {
            double level = link.Level(source, day);
            double strength = level > 0 ? level * link.Infectivity(source.Unit) : 0;
            if (strength > 0)
            {
                active.Add((source, strength));
                strongest = Math.Max(strongest, strength);
            }
        }

        return strongest;
    }

    private void AddPartners(RouteHazard link, int source, double strength, int day, Span<float> pressures)
    {
        foreach (var contact in link.Targets(source, day, day + 1))
        {
            if (contact.FirstDay <= day && day <= contact.LastDay)
            {
                pressures[setup.Grid.PlaceOf[contact.To]] += (float)
                    link.Hazard(
                        strength * link.Susceptibility(contact.To) * link.Kernel(source, contact.To, contact.Weight)
                    );
            }
        }
    }

    /// <summary>In the rate form susceptibility is a common factor, which is left until all sources are in.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddRun(RouteHazard link, Range run, float factor, Span<float> pressures)
    {
        var row = rows[link.Index].Values;
        if (!link.IsProbabilityForm)
        {
            TensorPrimitives.MultiplyAdd(row[run], factor, sum.Span[run], sum.Span[run]);
            return;
        }

        var susceptibilities = link.Susceptibilities;
        for (int place = run.Start.Value; place < run.End.Value; place++)
        {
            pressures[place] += (float)link.Hazard((double)factor * susceptibilities[place] * row[place]);
        }
    }
}
