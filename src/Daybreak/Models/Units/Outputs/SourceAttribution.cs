using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Outputs;

/// <summary>One of the hazards on a unit on the day before its infection.</summary>
/// <param name="Source">An index among the epidemic's cases, or -1 for a spark.</param>
/// <param name="RouteIndex">The index of its link.</param>
/// <param name="Hazard">Given the history, this is the cause with a probability in proportion to it.</param>
internal readonly record struct Cause(int Source, int RouteIndex, double Hazard);

/// <summary>One thread's lists of the possible causes of infections. It is quickest with the infections in order of day.</summary>
internal sealed unsafe class SourceAttribution(SimulationSetup setup)
{
    /// <summary>Stands for an infinite hazard, so that shares stay numbers.</summary>
    private const double Certain = 1e100;

    /// <summary>Where all hazards sum to less than this, single precision may have lost some.</summary>
    private const double Faint = 1e-20;

    private readonly BoundFormula<float>[] kernels =
    [
        .. setup.Routes.Select(pathway => new BoundFormula<float>(pathway.Kernel)),
    ];
    private readonly List<Cause> causes = [];

    /// <summary>Each source's level times its infectivity on <see cref="day"/>, on the pathways that can link any pair.</summary>
    private readonly List<Cause> strengths = [];

    /// <summary>The columns of those sources, and the kernel from each to one target.</summary>
    private Aligned<float> columns = new(0),
        row = new(0);

    private Epidemic epidemic = null!;
    private int day,
        stride;
    private bool needsDouble;

    public void Open(Epidemic loaded)
    {
        (epidemic, day) = (loaded, int.MinValue);
        Array.ForEach(loaded.Hazards, link => kernels[link.Index].Bind(link.Values));
        needsDouble = Array.Exists(loaded.Hazards, link => link.Compiled.Range.StrainsSinglePrecision(link.Values));
    }

    /// <summary>The causes of an infection of the open epidemic, which are valid until the next call.</summary>
    [MethodImpl(Simd.Hot)]
    public List<Cause> Of(in InfectionTimeline infection, out double total)
    {
        if (day != infection.Day - 1)
        {
            Survey(infection.Day - 1);
        }

        total = needsDouble ? 0 : Gather(infection, precisely: false);
        if (!(total > Faint))
        {
            total = Gather(infection, precisely: true);
        }

        return causes;
    }

    [MethodImpl(Simd.Hot)]
    private double Gather(in InfectionTimeline infection, bool precisely)
    {
        var cases = epidemic.Infections;
        var sources = CollectionsMarshal.AsSpan(strengths);
        double total = 0;
        causes.Clear();
        for (int i = 0; i < sources.Length; )
        {
            // Without contacts a kernel is symmetric, so the target can be its focal unit.
            var link = epidemic.Hazards[sources[i].RouteIndex];
            double susceptibility = link.Susceptibility(infection.Unit);
            kernels[link.Index].Run(setup.Columns.Row(infection.Unit), columns, stride, row, sources.Length);
            for (; i < sources.Length && sources[i].RouteIndex == link.Index; i++)
            {
                int source = sources[i].Source;
                total += Add(
                    source,
                    link,
                    sources[i].Hazard
                        * susceptibility
                        * (precisely ? link.Kernel(source < 0 ? -1 : cases[source].Unit, infection.Unit) : row[i])
                );
            }
        }

        foreach (var link in epidemic.Hazards)
        {
            foreach (
                var contact in link.Compiled.Partners is null ? [] : link.Partners(infection.Unit, outgoing: false)
            )
            {
                if (
                    epidemic.IndexOf(contact.To) is >= 0 and var source
                    && contact.FirstDay <= day
                    && day <= contact.LastDay
                )
                {
                    total += Add(
                        source,
                        link,
                        link.Level(cases[source], day)
                            * link.Infectivity(contact.To)
                            * link.Susceptibility(infection.Unit)
                            * link.Kernel(contact.To, infection.Unit, contact.Weight)
                    );
                }
            }
        }

        return total;
    }

    [MethodImpl(Simd.Inline)]
    private double Add(int source, RouteHazard link, double product)
    {
        double hazard = product > 0 ? double.MinNative(Certain, link.Hazard(product)) : 0;
        if (hazard > 0)
        {
            causes.Add(new Cause(source, link.Index, hazard));
        }

        return hazard;
    }

    [MethodImpl(Simd.Hot)]
    private void Survey(int on)
    {
        day = on;
        strengths.Clear();
        foreach (var link in epidemic.Hazards)
        {
            var sources =
                link.IsSpark ? [InfectionTimeline.Outside]
                : link.Compiled.Partners is null ? epidemic.Infections
                : [];
            for (int i = 0; i < sources.Length; i++)
            {
                if (link.Level(sources[i], day) is > 0 and var level)
                {
                    strengths.Add(
                        new Cause(link.IsSpark ? -1 : i, link.Index, level * link.Infectivity(sources[i].Unit))
                    );
                }
            }
        }

        stride = Simd.Pad(strengths.Count);
        (columns, row) = (columns.AtLeast(setup.Columns.Width * stride), row.AtLeast(stride));
        for (int i = 0; i < strengths.Count; i++)
        {
            for (int feature = 0; feature < setup.Columns.Width && strengths[i].Source >= 0; feature++)
            {
                columns[(feature * stride) + i] = setup.Columns.Row(epidemic.Infections[strengths[i].Source].Unit)[
                    feature
                ];
            }
        }
    }
}
