using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// One thread's sums of the pressure P(l, s) on every unit l on one day s, by place. Risks and the ranking of visits
/// use it. An entry means nothing for a source itself, or for a unit that is not there. A source's strength is its
/// level × infectivity.
/// </summary>
internal sealed class PressureField(SimulationSetup setup)
{
    /// <summary>Below this pressure a series is more precise than 1 - exp(-pressure).</summary>
    private const double SeriesLimit = 1e-3;

    /// <summary>By route.</summary>
    private readonly KernelRow[] rows = [.. setup.Routes.Select(route => new KernelRow(setup, route))];

    /// <summary>By place, the sum over sources of strength × kernel. Susceptibility multiplies it last.</summary>
    private readonly Aligned<float> kernelSums = new(setup.Model.Units.Count);

    private readonly List<(int Unit, double Strength)> infectious = [];
    private readonly PlaceRange[] ranges = new PlaceRange[setup.Grid.MaxRanges];

    /// <summary>1 - exp(-pressure), precise near 0.</summary>
    [MethodImpl(Simd.Inline)]
    public static double Chance(double pressure) =>
        pressure < SeriesLimit ? pressure * (1 - (pressure * (0.5 - (pressure / 6)))) : 1 - Math.Exp(-pressure);

    /// <summary>Adds to <paramref name="pressures"/> the hazards of one day along one route.</summary>
    [MethodImpl(Simd.Hot)]
    public void Add(RouteHazard route, ReadOnlySpan<InfectionTimeline> sources, int day, Span<float> pressures)
    {
        if (day < route.Compiled.Term.Route.FirstDay || day >= route.Compiled.Term.Route.EndDay)
        {
            return;
        }

        double strongest = ListInfectious(route, route.IsSpark ? [InfectionTimeline.Outside] : sources, day);
        bool hasUniformKernel = route.Compiled.Term.Kind is HazardTermKind.Spark or HazardTermKind.Uniform;
        double uniformSum = 0;
        kernelSums.Span.Clear();
        if (hasUniformKernel && !route.IsProbabilityForm)
        {
            foreach (var (_, strength) in infectious)
            {
                uniformSum += strength * route.Kernel(0, 0);
            }
        }
        else if (route.Compiled.Partners is not null)
        {
            foreach (var (source, strength) in infectious)
            {
                AddToPartners(route, source, strength, day, pressures);
            }
        }
        else
        {
            double radius = Radius(route, strongest);
            rows[route.Index].Bind(route.Values);
            foreach (var (source, strength) in infectious)
            {
                AddWithin(radius, route, source, strength, pressures);
            }
        }

        TensorPrimitives.Add(kernelSums.Span, (float)uniformSum, kernelSums.Span);
        TensorPrimitives.MultiplyAdd(kernelSums.Span, route.Susceptibilities, pressures, pressures);
    }

    /// <summary>
    /// The distance beyond which the kernel is neglected. In a tight cluster a neighbour's hazard can be far above 1,
    /// and a small share of that still infects. So the tail is also kept small beside the kernel at which the strongest
    /// source has a hazard of 1.
    /// </summary>
    private static double Radius(RouteHazard route, double strongest)
    {
        double susceptibility = TensorPrimitives.Average<float>(route.Susceptibilities);
        return route.Compiled.Range.Radius(route.Values, ceiling: 1 / (strongest * susceptibility));
    }

    /// <summary>Lists the sources that are infectious on a day, and returns the greatest strength.</summary>
    [MethodImpl(Simd.Hot)]
    private double ListInfectious(RouteHazard route, ReadOnlySpan<InfectionTimeline> sources, int day)
    {
        double strongest = 0;
        infectious.Clear();
        foreach (ref readonly var source in sources)
        {
            double level = route.Level(source, day);
            double strength = level > 0 ? level * route.Infectivity(source.Unit) : 0;
            if (strength > 0)
            {
                infectious.Add((source.Unit, strength));
                strongest = Math.Max(strongest, strength);
            }
        }

        return strongest;
    }

    private void AddToPartners(RouteHazard route, int source, double strength, int day, Span<float> pressures)
    {
        foreach (var contact in route.Targets(source, day, day + 1))
        {
            if (contact.FirstDay <= day && day <= contact.LastDay)
            {
                double kernel = route.Kernel(source, contact.To, contact.Weight);
                double hazard = route.Hazard(strength * route.Susceptibility(contact.To) * kernel);
                pressures[setup.Grid.PlaceOf[contact.To]] += (float)hazard;
            }
        }
    }

    /// <summary>
    /// Adds a source's hazards on the units near it. In the rate form susceptibility is a common factor, which is left
    /// until all sources are in.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void AddWithin(double radius, RouteHazard route, int source, double strength, Span<float> pressures)
    {
        var row = rows[route.Index];
        var susceptibilities = route.Susceptibilities;
        int rangeCount = setup.Grid.Near(source, radius, ranges);
        foreach (var (start, end) in ranges.AsSpan(0, rangeCount))
        {
            float factor = row.Fill(source, strength, start, end);
            var kernel = row.Values;
            if (route.IsProbabilityForm)
            {
                for (int place = start; place < end; place++)
                {
                    pressures[place] += (float)route.Hazard((double)factor * susceptibilities[place] * kernel[place]);
                }
            }
            else
            {
                var sums = kernelSums.Span[start..end];
                TensorPrimitives.MultiplyAdd(kernel[start..end], factor, sums, sums);
            }
        }
    }
}
