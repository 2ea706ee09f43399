using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// One thread's sums of the past pressure that falls due tomorrow. For a unit l, that is the sum over days s of
/// P(l, s) Prob(an infection on day s + 1 becomes a case tomorrow). Hazards are taken as small, and so as adding in
/// either form. Unlike a <see cref="PressureField"/> it drops no tail of a kernel, since the tails are what it is for.
/// </summary>
internal sealed class DuePressure
{
    /// <summary>The chance of the longest waits for notification, which are left out.</summary>
    private const double Neglected = 1e-6;

    private readonly KnownSituation situation;
    private readonly SimulationSetup setup;
    private readonly RouteHazard[] links;
    private readonly KernelRow[] rows;
    private readonly PeriodSampler waits;
    private readonly Aligned<float> sum;

    /// <summary>For the exposure of today and each day before, the chance that its infections are due tomorrow.</summary>
    private readonly List<double> due = [];

    public DuePressure(KnownSituation situation)
    {
        this.situation = situation;
        setup = situation.Setup;
        links = [.. setup.Routes.Select((_, index) => new RouteHazard(setup, index))];
        rows = [.. setup.Routes.Select(pathway => new KernelRow(setup, pathway))];
        waits = new PeriodSampler(setup.Model, situation.ToRemoval);
        sum = new(setup.Model.Units.Count);
    }

    /// <summary>Every unit's in the grid's order, and then the same for units of average susceptibility.</summary>
    public double[] Of(UnitParticle particle)
    {
        int units = setup.Model.Units.Count;
        var pressures = new double[2 * units];
        double[] values = setup.Model.Parameters.ToValues(particle.Position);
        if (!waits.Bind(values))
        {
            return pressures;
        }

        ListDue();
        foreach (var link in links)
        {
            link.Bind(values);
            SumSources(link, particle);
            var susceptibilities = link.Susceptibilities;
            double average = 0;
            foreach (float susceptibility in susceptibilities)
            {
                average += susceptibility;
            }

            average /= units;
            for (int place = 0; place < units; place++)
            {
                pressures[place] += (double)sum[place] * susceptibilities[place];
                pressures[units + place] += sum[place] * average;
            }
        }

        return pressures;
    }

    private void ListDue()
    {
        due.Clear();
        for (double sooner = 0; sooner < 1 - Neglected && due.Count < Period.Longest; )
        {
            double within = setup.Model.FullyObserved ? 1 : waits.NotifiedWithin(due.Count);
            due.Add(within - sooner);
            sooner = within;
        }
    }

    /// <summary>Fills <see cref="sum"/> with one pathway's pressures, but for the factor of susceptibility.</summary>
    [MethodImpl(Simd.Hot)]
    private void SumSources(RouteHazard link, UnitParticle particle)
    {
        if (link.IsSpark)
        {
            sum.Span.Fill((float)Strength(link, InfectionTimeline.Outside));
            return;
        }

        sum.Span.Clear();
        rows[link.Index].Bind(link.Values);
        double everywhere = 0;
        foreach (var infection in particle.Infections)
        {
            var source = situation.SoFar(infection);
            double strength = Strength(link, source);
            if (strength == 0)
            {
                continue;
            }

            if (link.Compiled.Term.Kind == HazardTermKind.Uniform)
            {
                everywhere += strength * link.Kernel(0, 0);
            }
            else if (link.Compiled.Partners is null)
            {
                AddToAll(link, source.Unit, strength);
            }
            else
            {
                AddToPartners(link, source);
            }
        }

        TensorPrimitives.Add(sum.Span, (float)everywhere, sum.Span);
    }

    private void AddToAll(RouteHazard link, int source, double strength)
    {
        var row = rows[link.Index];
        float factor = row.Fill(source, strength, 0, setup.Model.Units.Count);
        row.Values[setup.Grid.PlaceOf[source]] = 0;
        TensorPrimitives.MultiplyAdd(row.Values, factor, sum.Span, sum.Span);
    }

    private void AddToPartners(RouteHazard link, in InfectionTimeline source)
    {
        foreach (var contact in link.Partners(source.Unit, outgoing: true))
        {
            double strength = Strength(link, source, contact.FirstDay, contact.LastDay);
            if (strength > 0)
            {
                double kernel = link.Kernel(source.Unit, contact.To, contact.Weight);
                sum[setup.Grid.PlaceOf[contact.To]] += (float)(strength * kernel);
            }
        }
    }

    /// <summary>A source's infectivity, times its levels on some days as far as each falls due tomorrow.</summary>
    [MethodImpl(Simd.Hot)]
    private double Strength(
        RouteHazard link,
        in InfectionTimeline source,
        int from = int.MinValue,
        int to = int.MaxValue
    )
    {
        int today = situation.Today;
        int first = Math.Max(Math.Max(from, setup.Model.Start ?? from), Math.Max(source.Onset, today + 1 - due.Count));
        int last = Math.Min(to, Math.Min(today, source.Removed - 1));
        double level = 0;
        for (int day = first; day <= last; day++)
        {
            level += link.Level(source, day) * due[today - day];
        }

        return level > 0 ? level * link.Infectivity(source.Unit) : 0;
    }
}
