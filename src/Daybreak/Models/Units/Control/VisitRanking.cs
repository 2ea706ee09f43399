using System.Numerics.Tensors;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Control;

/// <summary>What a team knows from today's fit, whichever future comes true.</summary>
/// <param name="Infected">By fitted unit, the posterior probability that it is infected.</param>
/// <param name="Values">Typical values of the parameters.</param>
internal sealed record TodaysEstimates(double[] Infected, double[] Values);

/// <summary>
/// How a team would rank units for visits as a future unfolds, from what it would know. A unit's score is a rough
/// chance that it is infected. It starts as today's risk, and fades while the unit is not notified. Each new case adds
/// the exposure that it typically gave before it was notified, and each arrival its chance of coming infected.
/// </summary>
internal sealed class VisitRanking
{
    /// <summary>Where some infections are never notified, a wait counts as no longer than this many steps.</summary>
    private const int LongestOpenWait = 28;

    /// <summary>The mean wait is that of about so many units, if it differs between them.</summary>
    private const int WaitSample = 32;

    private readonly KnownSituation situation;
    private readonly SimulationSetup setup;
    private readonly double[] values;

    /// <summary>At typical values. Null if those leave a period undefined.</summary>
    private readonly PeriodSampler? periods;

    private readonly RouteHazard[] routes;
    private readonly PressureField field;

    /// <summary>The highest-scoring places so far in <see cref="Choose"/>. The lowest comes out first.</summary>
    private readonly PriorityQueue<int, float> best = new();

    // By place.
    private readonly float[] todaysScores;
    private readonly float[] scores;
    private readonly float[] pressures;

    /// <summary>E[H], the mean days from becoming infectious to notification.</summary>
    private readonly float meanWait;

    public VisitRanking(KnownSituation situation, TodaysEstimates estimates)
    {
        this.situation = situation;
        setup = situation.Setup;
        values = estimates.Values;
        field = new PressureField(setup);
        routes = [.. situation.NewHazards().Where(route => !route.IsSpark)];
        foreach (var route in routes)
        {
            route.Bind(estimates.Values);
        }

        todaysScores = Array.ConvertAll(setup.Grid.UnitAt, unit => (float)estimates.Infected.ElementAtOrDefault(unit));
        scores = new float[todaysScores.Length];
        pressures = new float[todaysScores.Length];
        var typical = new PeriodSampler(situation.Model, situation.ToRemoval);
        periods = typical.Bind(values) ? typical : null;
        meanWait = periods is null ? 1 : MeanWait(periods);
    }

    /// <summary>Goes back to today's risks. The team will know the future's contacts as they happen.</summary>
    public void Begin(RandomKey future)
    {
        todaysScores.CopyTo(scores, 0);
        var timetable = situation.Timetables.ElementAtOrDefault(situation.TimetableOf(future));
        foreach (var route in routes)
        {
            route.BeginFuture(future, timetable);
        }
    }

    /// <summary>Lets a day pass: every score falls at the rate of notification.</summary>
    public void Fade() => TensorPrimitives.Multiply(scores, MathF.Exp(-1 / meanWait), scores);

    /// <summary>
    /// Gives each of a day's arrivals its chance of coming infected. No earlier exposure was its own.
    /// </summary>
    public void AddArrivals(IEnumerable<int> units)
    {
        foreach (int unit in units)
        {
            scores[setup.Grid.PlaceOf[unit]] = (float)(periods?.Imported(unit) ?? 0);
        }
    }

    /// <summary>
    /// Takes in the units notified on a day. Each adds its hazard of the day before, as if it were then halfway through
    /// a mean wait, times that wait.
    /// </summary>
    public void Add(int day, IEnumerable<int> notified)
    {
        int onset = day - 1 - (int)(meanWait / 2);
        InfectionTimeline[] sources = [.. notified.Select(unit => InfectionTimeline.Undetected(unit, onset, onset))];
        Array.Clear(pressures);
        if (sources.Length > 0)
        {
            foreach (var route in routes)
            {
                field.Add(route, sources, day - 1, pressures);
            }
        }

        TensorPrimitives.MultiplyAdd(pressures, meanWait, scores, scores);
    }

    /// <summary>
    /// The units with the highest scores among those that can be visited, in no order. Their scores are then multiplied
    /// by the chance that a visit misses an infection.
    /// </summary>
    public int[] Choose(Visits visits, Func<int, bool> canVisit)
    {
        best.Clear();
        float toBeat = visits.Capacity > 0 ? 0 : float.PositiveInfinity;
        for (int place = 0; place < scores.Length; place++)
        {
            if (scores[place] > toBeat && canVisit(setup.Grid.UnitAt[place]))
            {
                best.Enqueue(place, scores[place]);
                if (best.Count > visits.Capacity)
                {
                    int dropped = best.Dequeue();
                    toBeat = scores[dropped];
                }
            }
        }

        int[] places = [.. best.UnorderedItems.Select(item => item.Element)];
        foreach (int place in places)
        {
            scores[place] *= (float)(1 - visits.SensitivityAt(values));
        }

        return Array.ConvertAll(places, place => setup.Grid.UnitAt[place]);
    }

    /// <summary>The sum over days of the chance of being still not notified, for an onset today.</summary>
    private float MeanWait(PeriodSampler typical)
    {
        int today = situation.Today;
        bool allAreNotified = situation.Model.Share is Constant { Value: 1 };
        int longest = allAreNotified ? Period.Longest : Math.Min(LongestOpenWait, setup.InfectiousDays(values));
        double WaitOf(int unit) =>
            Enumerable
                .Range(0, longest)
                .Select(days => 1 - typical.NotifiedWithin(unit, days, today, today))
                .TakeWhile(chance => chance > 0)
                .Sum();

        int[] units =
        [
            .. Enumerable.Range(0, situation.Model.Units.Count).Where(unit => !situation.IsCase[unit]).DefaultIfEmpty(),
        ];
        int count = typical.Kinds > 1 ? Math.Min(units.Length, WaitSample) : 1;
        return (float)Enumerable.Range(0, count).Average(i => WaitOf(units[(long)i * units.Length / count]));
    }
}
