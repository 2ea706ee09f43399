using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// One thread's sums of the past pressure that falls due tomorrow in a closed model. For a unit l, that is the sum of
/// P(l, s) Prob(an infection on day s + 1 becomes a case tomorrow) over days s. Hazards are taken as small, and so as
/// adding in either form. Unlike a <see cref="PressureField"/> it drops no tail of a kernel, since the tails are what
/// it is for.
/// </summary>
internal sealed class DuePressure
{
    /// <summary>The chance of the longest waits for notification, which are left out.</summary>
    private const double NeglectedTail = 1e-6;

    private readonly KnownSituation situation;
    private readonly SimulationSetup setup;
    private readonly PeriodSampler periods;

    // By route.
    private readonly RouteHazard[] routes;
    private readonly KernelRow[] rows;

    /// <summary>By place, one route's due pressure without the factor of susceptibility.</summary>
    private readonly Aligned<float> kernelSums;

    /// <summary>By days from s to today, the chance that an infection on day s + 1 becomes a case tomorrow.</summary>
    private readonly List<double> chanceDue = [];

    public DuePressure(KnownSituation situation)
    {
        this.situation = situation;
        setup = situation.Setup;
        routes = [.. setup.Routes.Select((_, index) => new RouteHazard(setup, index))];
        rows = [.. setup.Routes.Select(route => new KernelRow(setup, route))];
        periods = new PeriodSampler(setup.Model, situation.ToRemoval);
        kernelSums = new(setup.Model.Units.Count);
    }

    /// <summary>Every unit's, by place, and then the same had each unit the average susceptibility.</summary>
    public double[] Of(UnitParticle particle)
    {
        int units = setup.Model.Units.Count;
        var pressures = new double[2 * units];
        double[] values = setup.Model.Parameters.ToValues(particle.Position);
        bool periodsAreDefined = periods.Bind(values);
        if (!periodsAreDefined)
        {
            return pressures;
        }

        ListChancesDue();
        foreach (var route in routes)
        {
            // A route that changes daily is many terms, of which most are long past.
            if (route.Compiled.Term.Route.EndDay <= situation.Today + 1 - chanceDue.Count)
            {
                continue;
            }

            route.Bind(values);
            SumSources(route, particle);
            var susceptibilities = route.Susceptibilities;
            double average = Average(susceptibilities);
            for (int place = 0; place < units; place++)
            {
                pressures[place] += (double)kernelSums[place] * susceptibilities[place];
                pressures[units + place] += kernelSums[place] * average;
            }
        }

        return pressures;
    }

    private static double Average(ReadOnlySpan<float> values)
    {
        double sum = 0;
        foreach (float value in values)
        {
            sum += value;
        }

        return sum / values.Length;
    }

    /// <summary>Prob(L + H = days) for each number of days. Where nothing is hidden, all is due at once.</summary>
    private void ListChancesDue()
    {
        chanceDue.Clear();
        double sooner = 0;
        while (sooner < 1 - NeglectedTail && chanceDue.Count < Period.Longest)
        {
            double within = setup.Model.FullyObserved
                ? 1
                : periods.NewInfectionNotifiedWithin(0, chanceDue.Count, situation.Today);
            chanceDue.Add(within - sooner);
            sooner = within;
        }
    }

    /// <summary>Fills <see cref="kernelSums"/>.</summary>
    [MethodImpl(Simd.Hot)]
    private void SumSources(RouteHazard route, UnitParticle particle)
    {
        if (route.IsSpark)
        {
            kernelSums.Span.Fill((float)DueStrength(route, InfectionTimeline.Outside));
            return;
        }

        kernelSums.Span.Clear();
        rows[route.Index].Bind(route.Values);
        double uniformSum = 0;
        foreach (var infection in particle.Infections)
        {
            var source = situation.SoFar(infection);
            double strength = DueStrength(route, source);
            if (strength == 0)
            {
                continue;
            }

            if (route.Compiled.Term.Kind == HazardTermKind.Uniform)
            {
                uniformSum += strength * route.Kernel(0, 0);
            }
            else if (route.Compiled.Partners is null)
            {
                AddToAll(route, source.Unit, strength);
            }
            else
            {
                AddToPartners(route, source);
            }
        }

        TensorPrimitives.Add(kernelSums.Span, (float)uniformSum, kernelSums.Span);
    }

    private void AddToAll(RouteHazard route, int source, double strength)
    {
        var row = rows[route.Index];
        float factor = row.Fill(source, strength, 0, setup.Model.Units.Count);
        row.Values[setup.Grid.PlaceOf[source]] = 0;
        TensorPrimitives.MultiplyAdd(row.Values, factor, kernelSums.Span, kernelSums.Span);
    }

    private void AddToPartners(RouteHazard route, in InfectionTimeline source)
    {
        foreach (var contact in route.Partners(source.Unit, outgoing: true))
        {
            double strength = DueStrength(route, source, contact.FirstDay, contact.LastDay);
            if (strength > 0)
            {
                double kernel = route.Kernel(source.Unit, contact.To, contact.Weight);
                kernelSums[setup.Grid.PlaceOf[contact.To]] += (float)(strength * kernel);
            }
        }
    }

    /// <summary>
    /// A source's infectivity × the sum of level(s) × <see cref="chanceDue"/>, over the days s from
    /// <paramref name="from"/> to <paramref name="to"/>, both included.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private double DueStrength(
        RouteHazard route,
        in InfectionTimeline source,
        int from = int.MinValue,
        int to = int.MaxValue
    )
    {
        int today = situation.Today;
        int firstExposed = Math.Max(from, setup.Model.Start ?? from);
        int firstStillDue = today + 1 - chanceDue.Count;
        int first = Math.Max(firstExposed, Math.Max(source.Onset, firstStillDue));
        int last = Math.Min(to, Math.Min(today, source.Removed - 1));
        double level = 0;
        for (int day = first; day <= last; day++)
        {
            level += route.Level(source, day) * chanceDue[today - day];
        }

        return level > 0 ? level * route.Infectivity(source.Unit) : 0;
    }
}
