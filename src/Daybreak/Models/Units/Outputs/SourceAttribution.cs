using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Outputs;

/// <summary>One of the hazards on a unit on the day before its infection.</summary>
/// <param name="Source">An index in <see cref="Epidemic.Infections"/>, or -1 for a spark.</param>
/// <param name="RouteIndex">The route's index in <see cref="SimulationSetup.Routes"/>.</param>
/// <param name="Hazard">Given the history, this is the cause with a probability in proportion to it.</param>
internal readonly record struct Cause(int Source, int RouteIndex, double Hazard);

/// <summary>
/// One thread's lists of the possible causes of infections: the terms of the pressure P(l, e - 1). It keeps one day's
/// sources, so it is quickest with the infections in order of day.
/// </summary>
internal sealed unsafe class SourceAttribution(SimulationSetup setup)
{
    /// <summary>Stands for an infinite hazard, so that shares stay numbers.</summary>
    private const double CertainHazard = 1e100;

    /// <summary>Where all hazards sum to no more than this, single precision may have lost some.</summary>
    private const double LeastInSinglePrecision = 1e-20;

    /// <summary>By route.</summary>
    private readonly BoundFormula<float>[] kernels =
    [
        .. setup.Routes.Select(route => new BoundFormula<float>(route.Kernel)),
    ];
    private readonly List<Cause> causes = [];

    /// <summary>The sources of <see cref="exposureDay"/> along routes that link all pairs, route by route.</summary>
    private readonly List<ActiveSource> sources = [];

    /// <summary>What the kernels read of those sources: one column to a feature, <see cref="stride"/> apart.</summary>
    private Aligned<float> sourceColumns = new(0);

    /// <summary>The kernel from each of those sources to one target.</summary>
    private Aligned<float> kernelRow = new(0);

    private Epidemic epidemic = null!;
    private int exposureDay;
    private int stride;
    private bool needsDouble;

    /// <summary>Takes an epidemic that has its parameter values and its history.</summary>
    public void Open(Epidemic loaded)
    {
        epidemic = loaded;
        exposureDay = int.MinValue;
        needsDouble = false;
        foreach (var route in loaded.Hazards)
        {
            kernels[route.Index].Bind(route.Values);
            needsDouble |= route.Compiled.Range.StrainsSinglePrecision(route.Values);
        }
    }

    /// <summary>The causes of an infection in the open epidemic, which are valid until the next call.</summary>
    /// <param name="infection">Only its unit and day are read, so it may be a supposed one.</param>
    /// <param name="pressure">The sum of the causes' hazards.</param>
    [MethodImpl(Simd.Hot)]
    public List<Cause> Of(in InfectionTimeline infection, out double pressure)
    {
        if (exposureDay != infection.Day - 1)
        {
            exposureDay = infection.Day - 1;
            ListSources();
            CopySourceColumns();
        }

        pressure = needsDouble ? 0 : ListCauses(infection.Unit, inDouble: false);
        if (!(pressure > LeastInSinglePrecision))
        {
            pressure = ListCauses(infection.Unit, inDouble: true);
        }

        return causes;
    }

    /// <summary>Fills <see cref="causes"/>, and returns the sum of their hazards.</summary>
    [MethodImpl(Simd.Hot)]
    private double ListCauses(int target, bool inDouble)
    {
        var active = CollectionsMarshal.AsSpan(sources);
        double pressure = 0;
        causes.Clear();
        int next = 0;
        while (next < active.Length)
        {
            var route = epidemic.Hazards[active[next].RouteIndex];
            double susceptibility = route.Susceptibility(target);

            // Without contacts a kernel is symmetric, so the target can be its focal unit.
            kernels[route.Index].Run(setup.Columns.Row(target), sourceColumns, stride, kernelRow, active.Length);
            while (next < active.Length && active[next].RouteIndex == route.Index)
            {
                var source = active[next];
                double kernel = inDouble ? route.Kernel(source.Unit, target) : kernelRow[next];
                pressure += AddCause(source.Index, route, source.Strength * susceptibility * kernel);
                next++;
            }
        }

        foreach (var route in epidemic.Hazards)
        {
            if (route.Compiled.Partners is not null && IsInForce(route))
            {
                AddPartners(route, target, ref pressure);
            }
        }

        return pressure;
    }

    /// <summary>A route that changes from day to day is many terms, of which few act on any one.</summary>
    [MethodImpl(Simd.Inline)]
    private bool IsInForce(RouteHazard route) =>
        route.Compiled.Term.Route.FirstDay <= exposureDay && exposureDay < route.Compiled.Term.Route.EndDay;

    /// <summary>Adds the causes along a route that links only some pairs.</summary>
    [MethodImpl(Simd.Inline)]
    private void AddPartners(RouteHazard route, int target, ref double pressure)
    {
        foreach (var contact in route.Partners(target, outgoing: false))
        {
            int partner = contact.To;
            int index = epidemic.IndexOf(partner);
            if (index >= 0 && contact.FirstDay <= exposureDay && exposureDay <= contact.LastDay)
            {
                double strength = route.Level(epidemic.Infections[index], exposureDay) * route.Infectivity(partner);
                double kernel = route.Kernel(partner, target, contact.Weight);
                pressure += AddCause(index, route, strength * route.Susceptibility(target) * kernel);
            }
        }
    }

    /// <summary>Adds a cause with a given level × pair, if it has any hazard, and returns that.</summary>
    [MethodImpl(Simd.Inline)]
    private double AddCause(int source, RouteHazard route, double product)
    {
        double hazard = product > 0 ? double.MinNative(CertainHazard, route.Hazard(product)) : 0;
        if (hazard > 0)
        {
            causes.Add(new Cause(source, route.Index, hazard));
        }

        return hazard;
    }

    [MethodImpl(Simd.Hot)]
    private void ListSources()
    {
        var infections = epidemic.Infections;
        sources.Clear();
        foreach (var route in epidemic.Hazards)
        {
            if (!IsInForce(route))
            {
                continue;
            }

            if (route.IsSpark)
            {
                AddIfInfectious(route, InfectionTimeline.Outside, index: -1);
            }
            else if (route.Compiled.Partners is null)
            {
                for (int index = 0; index < infections.Length; index++)
                {
                    AddIfInfectious(route, infections[index], index);
                }
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private void AddIfInfectious(RouteHazard route, in InfectionTimeline source, int index)
    {
        double level = route.Level(source, exposureDay);
        if (level > 0)
        {
            sources.Add(new ActiveSource(index, source.Unit, route.Index, level * route.Infectivity(source.Unit)));
        }
    }

    [MethodImpl(Simd.Hot)]
    private void CopySourceColumns()
    {
        int features = setup.Columns.Width;
        stride = Simd.Pad(sources.Count);
        sourceColumns = sourceColumns.AtLeast(features * stride);
        kernelRow = kernelRow.AtLeast(stride);
        for (int i = 0; i < sources.Count; i++)
        {
            int unit = sources[i].Unit;
            if (unit < 0)
            {
                continue;
            }

            for (int feature = 0; feature < features; feature++)
            {
                sourceColumns[(feature * stride) + i] = setup.Columns.Row(unit)[feature];
            }
        }
    }

    /// <param name="Index">In <see cref="Epidemic.Infections"/>, or -1 for a spark.</param>
    /// <param name="Unit">-1 for a spark.</param>
    /// <param name="RouteIndex">A source is listed once for each route.</param>
    /// <param name="Strength">Its level × infectivity.</param>
    private readonly record struct ActiveSource(int Index, int Unit, int RouteIndex, double Strength);
}
