using System.Runtime.CompilerServices;
using Daybreak.Numerics;
using Daybreak.Units.Simulation;

namespace Daybreak.Units.Outlook;

/// <summary>One of the hazards on a unit on the day before its infection.</summary>
/// <param name="Source">An index among the epidemic's cases, or -1 for a spark.</param>
/// <param name="Pathway">The index of its link.</param>
/// <param name="Hazard">Given the history, this is the cause with a probability in proportion to it.</param>
internal readonly record struct Cause(int Source, int Pathway, double Hazard);

/// <summary>One thread's lists of the possible causes of infections. It is quickest with the infections in order of day.</summary>
internal sealed class Attribution
{
    /// <summary>Stands for an infinite hazard, so that shares stay numbers.</summary>
    private const double Certain = 1e100;

    private readonly List<Cause> causes = [];

    /// <summary>Each source's level times its infectivity on <see cref="day"/>, on the pathways that can link any pair.</summary>
    private readonly List<Cause> strengths = [];

    private Epidemic epidemic = null!;
    private int day;

    public void Open(Epidemic loaded) => (epidemic, day) = (loaded, int.MinValue);

    /// <summary>The causes of an infection of the open epidemic, which are valid until the next call.</summary>
    [MethodImpl(Simd.Hot)]
    public List<Cause> Of(in Case infection, out double total)
    {
        var cases = epidemic.Cases;
        if (day != infection.Day - 1)
        {
            Survey(infection.Day - 1);
        }

        causes.Clear();
        total = 0;
        foreach (var (source, pathway, strength) in strengths)
        {
            var link = epidemic.Links[pathway];
            total += Add(source, link, strength * link.Susceptibility(infection.Unit) * link.Kernel(source < 0 ? -1 : cases[source].Unit, infection.Unit));
        }

        foreach (var link in epidemic.Links)
        {
            foreach (var contact in link.Pathway.Partners is null ? [] : link.Partners(infection.Unit, outgoing: false))
            {
                if (epidemic.CaseOf(contact.To) is >= 0 and var source && contact.FirstDay <= day && day <= contact.LastDay)
                {
                    total += Add(source, link, link.Level(cases[source], day) * link.Infectivity(contact.To) * link.Susceptibility(infection.Unit) * link.Kernel(contact.To, infection.Unit, contact.Weight));
                }
            }
        }

        return causes;
    }

    [MethodImpl(Simd.Inline)]
    private double Add(int source, Link link, double product)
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
        foreach (var link in epidemic.Links)
        {
            var sources = link.IsSpark ? [Case.Outside] : link.Pathway.Partners is null ? epidemic.Cases : [];
            for (int i = 0; i < sources.Length; i++)
            {
                if (link.Level(sources[i], day) is > 0 and var level)
                {
                    strengths.Add(new Cause(link.IsSpark ? -1 : i, link.Index, level * link.Infectivity(sources[i].Unit)));
                }
            }
        }
    }
}
