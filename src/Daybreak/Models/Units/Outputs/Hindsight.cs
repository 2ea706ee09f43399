using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// Finds known cases that today's posterior still cannot explain. It needs no prediction, so it also sees the cases
/// within a first fit.
/// </summary>
/// <remarks>
/// In one history, let P be the pressure that infected a case. The expected number M of infections at no more pressure
/// is the sum of their chances over all susceptible units and days, so an outbreak has one with probability
/// 1 - exp(-M). Histories often bridge a long jump with hidden cases, so a known case takes the least pressure of
/// itself and the hidden cases that led to it. Its p-value is the median over a few histories.
/// </remarks>
internal static class Hindsight
{
    /// <summary>How many histories to read, and how many pairs of a unit and a day to sample from each.</summary>
    private const int Histories = 15,
        Samples = 1500;

    public static ResultTable Table(SimulatedFutures futures, IDays days)
    {
        var known = futures.Situation;
        var scratch = new SourceAttribution?[futures.Posterior.Workers.Count];
        var histories = futures.Map("hindsight", Histories, draw =>
        {
            var attribution = scratch[draw.Worker] ??= new(known.Setup);
            return new Numbers(PValues(known, draw, attribution));
        });

        var table = new ResultTable(ModelChecks.HindsightTable, "id", "notified", "p_value");
        foreach (var (index, pValue) in Unlikely(Array.ConvertAll(histories, history => history.Values)))
        {
            int unit = known.KnownCases[index],
                notified = known.Notified[unit];
            object? day = notified < Observations.Never ? days.Label(notified) : null;
            table.Add(futures.Model.Units.Ids[unit], day, pValue);
        }

        return table;
    }

    /// <summary>
    /// The cases that are unlikely in most histories. A remote cluster may have none, since histories differ in which
    /// of its cases came first. It is then named by the case that is most often the least likely.
    /// </summary>
    private static List<(int Case, double PValue)> Unlikely(double[][] histories)
    {
        static double Median(double[] values)
        {
            Array.Sort(values);
            return values[values.Length / 2];
        }

        List<(int Case, double PValue)> unlikely = [];
        double least = Median(Array.ConvertAll(histories, history => history.Length == 0 ? 1 : history.Min()));
        if (least >= ModelChecks.Level)
        {
            return unlikely;
        }

        for (int index = 0; index < histories[0].Length; index++)
        {
            double pValue = Median(Array.ConvertAll(histories, history => history[index]));
            if (pValue < ModelChecks.Level)
            {
                unlikely.Add((index, pValue));
            }
        }

        var votes = histories.CountBy(history => Array.IndexOf(history, history.Min()));
        return unlikely.Count > 0 ? unlikely : [(votes.MaxBy(vote => vote.Value).Key, least)];
    }

    /// <summary>One history's, for each known case. A first or given infection has 1.</summary>
    private static double[] PValues(KnownSituation known, ParticleDraw draw, SourceAttribution attribution)
    {
        Infection[] history = [.. draw.Particle.Infections];
        Array.Sort(Array.ConvertAll(history, infection => infection.Day), history);
        var epidemic = draw.Epidemic;
        epidemic.Load(history, draw.Key);
        attribution.Open(epidemic);

        int first = 1 + (known.Model.Start ?? (history.Length > 0 ? history[0].Day : known.Today));
        int units = known.Model.Units.Count;
        int perDay = Math.Min(units, 1 + (Samples / Math.Max(1, known.Today + 1 - first)));
        var rng = draw.Key.With("units").Stream();
        var weakest = new double[history.Length];
        List<double> sampled = [];

        // Day by day, so that sources come before their offspring. The attribution is quickest so, too.
        for (int day = first, next = 0; day <= known.Today; day++)
        {
            for (; next < history.Length && history[next].Day <= day; next++)
            {
                weakest[next] = history[next].Day < day ? 0 : WeakestLink(known, epidemic, attribution, next, weakest);
            }

            // Evenly spaced in the grid's order, and so over the map.
            double offset = rng.NextDouble();
            for (int i = 0; i < perDay; i++)
            {
                int unit = known.Setup.Grid.UnitAt[Math.Min(units - 1, (int)((i + offset) * units / perDay))];
                int index = epidemic.IndexOf(unit);
                if (known.Removed[unit] >= day && (index < 0 || history[index].Day >= day))
                {
                    var supposed = new InfectionTimeline(unit, day, day, Observations.Never, Observations.Never);
                    attribution.Of(supposed, out double pressure);
                    sampled.Add(PressureField.Chance(pressure));
                }
            }
        }

        double[] infecting = Array.ConvertAll(known.KnownCases, unit => weakest[epidemic.IndexOf(unit)]);
        return PValues(infecting, [.. sampled], (double)units / perDay);
    }

    /// <summary>An infection's chance on its day, or its likeliest source's if that is hidden and had less.</summary>
    [MethodImpl(Simd.Hot)]
    private static double WeakestLink(
        KnownSituation known,
        Epidemic epidemic,
        SourceAttribution attribution,
        int index,
        double[] weakest
    )
    {
        var likeliest = new Cause(-1, 0, 0);
        var causes = attribution.Of(epidemic.Infections[index], out double pressure);
        foreach (var cause in causes)
        {
            likeliest = cause.Hazard > likeliest.Hazard ? cause : likeliest;
        }

        int source = likeliest.Source;
        bool inherits = source >= 0 && !known.IsCase[epidemic.Infections[source].Unit] && weakest[source] > 0;
        return Math.Min(PressureField.Chance(pressure), inherits ? weakest[source] : 1);
    }

    /// <param name="infecting">For each case, the chance of its weakest link, or 0 if it needed no source.</param>
    /// <param name="sampled">The chances of infection of a sample of susceptible units and days.</param>
    /// <param name="weight">How many each of those stands for.</param>
    private static double[] PValues(double[] infecting, double[] sampled, double weight)
    {
        Array.Sort(sampled);
        int[] order = [.. Enumerable.Range(0, infecting.Length)];
        Array.Sort(infecting, order);
        var pValues = new double[infecting.Length];
        double lesser = 0;
        for (int i = 0, next = 0; i < infecting.Length; i++)
        {
            for (; next < sampled.Length && sampled[next] <= infecting[i]; next++)
            {
                lesser += sampled[next];
            }

            // The case joins the sample, so that a sample which missed its like cannot make it seem unlikely.
            pValues[order[i]] = infecting[i] > 0 ? PressureField.Chance(weight * (lesser + infecting[i])) : 1;
        }

        return pValues;
    }
}
