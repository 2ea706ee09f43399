using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood.Own;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// What <see cref="DuePressure"/> is to a closed model. Here units differ in when they entered and in how soon they are
/// notified, so the pressure is kept by day. With c(l, e) the chance that an infection on day e becomes a case
/// tomorrow,
/// <code>
/// due(l) = imported(l) c(l, a) + the sum over days s ≥ a of Prob(infected on s + 1) c(l, s + 1)
/// </code>
/// Pressure that is too old to fall due is left out, even from the chance of having escaped it.
/// </summary>
internal sealed class OpenDuePressure
{
    private readonly KnownSituation situation;
    private readonly SimulationSetup setup;
    private readonly UnitModel model;
    private readonly NotificationChances chances;
    private readonly UnitChances imported;

    /// <summary>The units that are alike in c, and one of each class.</summary>
    private readonly UnitClasses classes;
    private readonly int[] examples;

    // By route. Each is made when first wanted, since most of a changing route's terms are long past.
    private readonly RouteHazard?[] routes;
    private readonly KernelRow?[] rows;

    /// <summary>By days before today and by place, P(l, s).</summary>
    private readonly List<float[]> pressures = [];

    /// <summary>By place, one source's kernel times the susceptibility.</summary>
    private readonly float[] reach;

    /// <summary>By place, the due pressure on a unit of average susceptibility and average c.</summary>
    private readonly float[] exposure;

    /// <summary>By days since infection, the average c.</summary>
    private double[] averageChances = [];

    public OpenDuePressure(KnownSituation situation, OwnClasses own)
    {
        this.situation = situation;
        setup = situation.Setup;
        model = setup.Model;
        chances = new(model, own, situation.Today + 1);
        imported = new(model.Imported, own.Imported);
        classes = new(model.Units, model.OwnFormulas);
        examples = [.. Enumerable.Range(0, model.Units.Count).DistinctBy(classes.Of)];
        routes = new RouteHazard?[setup.Routes.Length];
        rows = new KernelRow?[setup.Routes.Length];
        reach = new float[model.Units.Count];
        exposure = new float[model.Units.Count];
    }

    /// <summary>The earliest day whose pressure can still fall due.</summary>
    private int FirstDay => Math.Max(model.Start ?? int.MinValue, situation.Today + 1 - averageChances.Length);

    /// <inheritdoc cref="DuePressure.Of"/>
    public double[] Of(UnitParticle particle)
    {
        int units = model.Units.Count;
        var due = new double[2 * units];
        double[] values = model.Parameters.ToValues(particle.Position);
        if (!chances.Bind(values) || !imported.Bind(values))
        {
            return due;
        }

        double[][] byClass = Array.ConvertAll(examples, chances.ByAgeOfInfection);
        Prepare(byClass);
        var sources = Array.ConvertAll(particle.Infections.ToArray(), situation.SoFar);
        for (int index = 0; index < routes.Length; index++)
        {
            AddRoute(index, values, sources);
        }

        for (int unit = 0; unit < units; unit++)
        {
            int place = setup.Grid.PlaceOf[unit];
            due[place] = DueAt(unit, byClass[classes.Of(unit)]);
            due[units + place] = exposure[place];
        }

        // A known case that is yet to be notified needs no pressure.
        foreach (var source in sources.Where(one => situation.IsConfirmed(one.Unit)))
        {
            due[setup.Grid.PlaceOf[source.Unit]] = chances.Of(source.Unit, source.Onset);
        }

        return due;
    }

    private void Prepare(double[][] byClass)
    {
        averageChances = new double[byClass.Max(ofClass => ofClass.Length)];
        foreach (double[] ofClass in byClass)
        {
            var sums = averageChances.AsSpan(0, ofClass.Length);
            TensorPrimitives.MultiplyAdd(ofClass, 1.0 / byClass.Length, sums, sums);
        }

        Array.Clear(exposure);
        pressures.ForEach(ofDay => Array.Clear(ofDay));
        while (pressures.Count < averageChances.Length)
        {
            pressures.Add(new float[reach.Length]);
        }
    }

    /// <param name="unit">Any.</param>
    /// <param name="byAge">Its c, by days from infection to tomorrow.</param>
    [MethodImpl(Simd.Hot)]
    private double DueAt(int unit, double[] byAge)
    {
        int place = setup.Grid.PlaceOf[unit];
        int ageIfImported = situation.Today + 1 - model.EntryOf(unit);
        double due = (uint)ageIfImported < byAge.Length ? imported[unit] * byAge[ageIfImported] : 0;
        double escaped = 1 - imported[unit];
        for (int age = Math.Min(byAge.Length, ageIfImported) - 1; age >= 0; age--)
        {
            float pressure = pressures[age][place];
            if (pressure > 0)
            {
                double infected = escaped * PressureField.Chance(pressure);
                due += infected * byAge[age];
                escaped -= infected;
            }
        }

        return due;
    }

    private void AddRoute(int index, double[] values, InfectionTimeline[] sources)
    {
        var compiled = setup.Routes[index];
        int first = Math.Max(FirstDay, compiled.Term.Route.FirstDay);
        int last = Math.Min(situation.Today, compiled.Term.Route.EndDay - 1);
        if (first > last)
        {
            return;
        }

        var route = routes[index] ??= new(setup, index);
        route.Bind(values);
        float average = TensorPrimitives.Sum<float>(route.Susceptibilities) / reach.Length;
        if (route.IsSpark || compiled.Term.Kind == HazardTermKind.Uniform)
        {
            AddEvenly(route, route.IsSpark ? [InfectionTimeline.Outside] : sources, first, last, average);
        }
        else if (compiled.Partners is null)
        {
            AddByKernel(route, sources, first, last, average);
        }
        else
        {
            AddToPartners(route, sources, first, last, average);
        }
    }

    private void AddEvenly(RouteHazard route, InfectionTimeline[] sources, int first, int last, float average)
    {
        double kernel = route.IsSpark ? 1 : route.Kernel(0, 0);
        for (int day = first; day <= last; day++)
        {
            double strength = 0;
            foreach (var source in sources)
            {
                double level = route.Level(source, day);
                strength += level > 0 ? level * route.Infectivity(source.Unit) * kernel : 0;
            }

            int age = situation.Today - day;
            TensorPrimitives.MultiplyAdd(route.Susceptibilities, (float)strength, pressures[age], pressures[age]);
            TensorPrimitives.Add(exposure, (float)(strength * average * averageChances[age]), exposure);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddByKernel(RouteHazard route, InfectionTimeline[] sources, int first, int last, float average)
    {
        var row = rows[route.Index] ??= new(setup, route.Compiled);
        row.Bind(route.Values);
        foreach (var source in sources)
        {
            float? factor = null;
            double dueLevel = 0;
            for (int day = Math.Max(first, source.Onset); day <= Math.Min(last, source.Removed - 1); day++)
            {
                double level = route.Level(source, day);
                if (level > 0)
                {
                    factor ??= FillReach(route, row, source.Unit);
                    int age = situation.Today - day;
                    TensorPrimitives.MultiplyAdd(reach, (float)level * factor.Value, pressures[age], pressures[age]);
                    dueLevel += level * averageChances[age];
                }
            }

            if (factor is float scale)
            {
                TensorPrimitives.MultiplyAdd(row.Values, (float)dueLevel * scale * average, exposure, exposure);
            }
        }
    }

    /// <summary>
    /// Fills the row and <see cref="reach"/>. Times the result, they include the source's infectivity.
    /// </summary>
    private float FillReach(RouteHazard route, KernelRow row, int source)
    {
        float factor = row.Fill(source, route.Infectivity(source), 0, reach.Length);
        row.Values[setup.Grid.PlaceOf[source]] = 0;
        TensorPrimitives.Multiply(row.Values, route.Susceptibilities, reach);
        return factor;
    }

    private void AddToPartners(RouteHazard route, InfectionTimeline[] sources, int first, int last, float average)
    {
        foreach (var source in sources)
        {
            foreach (var contact in route.Partners(source.Unit, outgoing: true))
            {
                int place = setup.Grid.PlaceOf[contact.To];
                for (int day = Math.Max(first, contact.FirstDay); day <= Math.Min(last, contact.LastDay); day++)
                {
                    double level = route.Level(source, day);
                    if (level > 0)
                    {
                        double kernel = route.Kernel(source.Unit, contact.To, contact.Weight);
                        double hazard = level * route.Infectivity(source.Unit) * kernel;
                        int age = situation.Today - day;
                        pressures[age][place] += (float)(hazard * route.Susceptibility(contact.To));
                        exposure[place] += (float)(hazard * average * averageChances[age]);
                    }
                }
            }
        }
    }
}
