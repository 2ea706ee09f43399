using System.Numerics.Tensors;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Control;

/// <summary>What a team knows from today's fit, whichever future comes true.</summary>
/// <param name="Infected">By unit, the posterior probability that it is infected.</param>
/// <param name="Values">Typical values of the parameters.</param>
internal sealed record TodaysEstimates(double[] Infected, double[] Values);

/// <summary>
/// How a team would rank units for visits as a future unfolds, from what it would know. A unit's score is a rough
/// chance that it is infected. It starts as today's risk, and fades while the unit is not notified. Each new case adds
/// the exposure that it typically gave before it was notified.
/// </summary>
internal sealed class VisitRanking
{
    private readonly SimulationSetup setup;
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
        setup = situation.Setup;
        field = new PressureField(setup);
        routes = [.. situation.NewHazards().Where(route => !route.IsSpark)];
        foreach (var route in routes)
        {
            route.Bind(estimates.Values);
        }

        todaysScores = Array.ConvertAll(setup.Grid.UnitAt, unit => (float)estimates.Infected[unit]);
        scores = new float[todaysScores.Length];
        pressures = new float[todaysScores.Length];
        meanWait = MeanWait(situation, estimates.Values);
    }

    /// <summary>Goes back to today's risks. The team will know the future's contacts as they happen.</summary>
    public void Begin(RandomKey future)
    {
        todaysScores.CopyTo(scores, 0);
        foreach (var route in routes)
        {
            route.BeginFuture(future);
        }
    }

    /// <summary>Lets a day pass: every score falls at the rate of notification.</summary>
    public void Fade() => TensorPrimitives.Multiply(scores, MathF.Exp(-1 / meanWait), scores);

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
            scores[place] *= (float)(1 - visits.Sensitivity);
        }

        return Array.ConvertAll(places, place => setup.Grid.UnitAt[place]);
    }

    /// <summary>The sum of Prob(H > days) over all days, or 1 where the values leave a period undefined.</summary>
    private static float MeanWait(KnownSituation situation, double[] values)
    {
        var periods = new PeriodSampler(situation.Model, situation.ToRemoval);
        bool defined = periods.Bind(values);
        if (!defined)
        {
            return 1;
        }

        return (float)Enumerable.Range(0, Period.Longest).Sum(days => 1 - periods.NotifiedWithin(days, 0, 0));
    }
}
