using System.Numerics.Tensors;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Control;

/// <summary>What is believed today, whichever future comes true.</summary>
/// <param name="Infected">By unit, the posterior probability that it is infected.</param>
/// <param name="Values">Typical values of the parameters.</param>
internal sealed record TodaysEstimates(double[] Infected, double[] Values);

/// <summary>
/// How a team would rank units as a future unfolds, from what it would know. It starts from today's risks, which fade as
/// units stay silent. Each new case adds the exposure that it typically gave before it was notified.
/// </summary>
internal sealed class VisitRanking
{
    private readonly SimulationSetup setup;
    private readonly RouteHazard[] links;
    private readonly PressureField field;
    private readonly PriorityQueue<int, float> best = new();

    /// <summary>In the grid's order.</summary>
    private readonly float[] initial,
        scores,
        exposure;

    /// <summary>The mean days from becoming infectious to notification.</summary>
    private readonly float wait;

    public VisitRanking(KnownSituation situation, TodaysEstimates estimates)
    {
        setup = situation.Setup;
        field = new PressureField(setup);
        links = [.. situation.NewHazards().Where(link => !link.IsSpark)];
        Array.ForEach(links, link => link.Bind(estimates.Values));
        initial = Array.ConvertAll(setup.Grid.UnitAt, unit => (float)estimates.Infected[unit]);
        (scores, exposure) = (new float[initial.Length], new float[initial.Length]);
        var waits = new PeriodSampler(setup.Model, situation.ToRemoval);
        wait = waits.Bind(estimates.Values)
            ? (float)Enumerable.Range(0, Period.Longest).Sum(days => 1 - waits.NotifiedWithin(days, 0, 0))
            : 1;
    }

    /// <summary>Goes back to today's risks. The team will know the future's contacts as they happen.</summary>
    public void Begin(RandomKey future)
    {
        initial.CopyTo(scores, 0);
        Array.ForEach(links, link => link.BeginFuture(future));
    }

    /// <summary>Lets a day pass.</summary>
    public void Fade() => TensorPrimitives.Multiply(scores, MathF.Exp(-1 / wait), scores);

    /// <summary>Takes in the units notified on a day.</summary>
    public void Add(int day, IEnumerable<int> notified)
    {
        InfectionTimeline[] sources =
        [
            .. notified.Select(unit =>
                InfectionTimeline.Outside with
                {
                    Unit = unit,
                    Onset = day - 1 - (int)(wait / 2),
                }
            ),
        ];
        Array.Clear(exposure);
        foreach (var link in sources.Length > 0 ? links : [])
        {
            field.Add(link, sources, day - 1, exposure);
        }

        TensorPrimitives.MultiplyAdd(exposure, wait, scores, scores);
    }

    /// <summary>The most suspected units among those <paramref name="open"/> to a visit. They are then less suspected.</summary>
    public int[] Choose(Visits visits, Func<int, bool> open)
    {
        best.Clear();
        float least = visits.Capacity > 0 ? 0 : float.PositiveInfinity;
        for (int place = 0; place < scores.Length; place++)
        {
            if (scores[place] > least && open(setup.Grid.UnitAt[place]))
            {
                best.Enqueue(place, scores[place]);
                if (best.Count > visits.Capacity)
                {
                    least = scores[best.Dequeue()];
                }
            }
        }

        int[] places = [.. best.UnorderedItems.Select(item => item.Element)];
        Array.ForEach(places, place => scores[place] *= (float)(1 - visits.Sensitivity));
        return Array.ConvertAll(places, place => setup.Grid.UnitAt[place]);
    }
}
