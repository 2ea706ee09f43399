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
/// 1 - exp(-M). Histories often span a long jump with occult infections, so a known case takes the least pressure of
/// itself and the occult infections that led to it. Its p-value is the median over a few histories.
/// </remarks>
internal static class Hindsight
{
    private const int Histories = 15;

    /// <summary>About how many pairs of a unit and a day to sample from each history, to estimate M.</summary>
    private const int Samples = 1500;

    public static ResultTable Table(SimulatedFutures futures, IDays days)
    {
        var known = futures.Situation;
        var scratch = new SourceAttribution?[futures.Posterior.Workers.Count];
        var histories = futures.Map("hindsight", Histories, draw =>
        {
            var attribution = scratch[draw.Worker] ??= new(known.Setup);
            return new Numbers(PValuesOfHistory(known, draw, attribution));
        });

        var names = new UnitNames(futures.Model, days);
        var table = new ResultTable(ModelChecks.HindsightTable, ["id", "notified", "p_value", .. names.StayColumn()]);
        foreach (var (index, pValue) in Unlikely(Array.ConvertAll(histories, history => history.Values)))
        {
            int unit = known.KnownCases[index];
            int notified = known.Notified[unit];
            object? day = notified < Observations.Never ? days.Label(notified) : null;
            table.Add([futures.Model.Units.Ids[unit], day, pValue, .. names.StayCell(unit)]);
        }

        return table;
    }

    /// <summary>
    /// The cases that are unlikely in most histories. A remote cluster may have none, since histories differ in which
    /// of its cases came first. It is then named by the case that is most often the least likely.
    /// </summary>
    /// <param name="histories">The p-values, by history and index among the known cases.</param>
    private static List<(int Index, double PValue)> Unlikely(double[][] histories)
    {
        double Median(Converter<double[], double> ofHistory)
        {
            double[] values = Array.ConvertAll(histories, ofHistory);
            Array.Sort(values);
            return values[values.Length / 2];
        }

        List<(int Index, double PValue)> unlikely = [];
        double least = Median(history => history.Length == 0 ? 1 : history.Min());
        if (least >= ModelChecks.Level)
        {
            return unlikely;
        }

        for (int index = 0; index < histories[0].Length; index++)
        {
            double pValue = Median(history => history[index]);
            if (pValue < ModelChecks.Level)
            {
                unlikely.Add((index, pValue));
            }
        }

        if (unlikely.Count == 0)
        {
            var votes = histories.CountBy(history => Array.IndexOf(history, history.Min()));
            unlikely.Add((votes.MaxBy(vote => vote.Value).Key, least));
        }

        return unlikely;
    }

    /// <summary>One for each known case. One that needed no source, such as a first or imported one, has 1.</summary>
    private static double[] PValuesOfHistory(KnownSituation known, ParticleDraw draw, SourceAttribution attribution)
    {
        var epidemic = draw.Epidemic;
        draw.LoadInOrderOfDay();
        attribution.Open(epidemic);

        var history = epidemic.Infections;
        int start = known.Model.Start ?? (history.IsEmpty ? known.Today : history[0].Day);
        int units = known.Model.Units.Count;
        int EntryOf(int unit) => Math.Max(start, known.Model.EntryOf(unit));
        int perDay = Math.Min(units, 1 + (Samples / Math.Max(1, known.Today - start)));
        var rng = draw.Key.With("units").Stream();
        var leastChances = new double[history.Length];
        List<double> sampled = [];

        // Day by day, so that sources come before their offspring. The attribution is quickest so, too.
        int next = 0;
        for (int day = start + 1; day <= known.Today; day++)
        {
            while (next < history.Length && history[next].Day <= day)
            {
                bool needsSource = history[next].Day > EntryOf(history[next].Unit);
                leastChances[next] = needsSource ? LeastChance(known, epidemic, attribution, next, leastChances) : 0;
                next++;
            }

            // Evenly spaced in the grid's order, and so over the map.
            double offset = rng.NextDouble();
            for (int i = 0; i < perDay; i++)
            {
                int place = Math.Min(units - 1, (int)((i + offset) * units / perDay));
                int unit = known.Setup.Grid.UnitAt[place];
                int index = epidemic.IndexOf(unit);
                bool wasExposed = EntryOf(unit) < day && known.Removed[unit] >= day;
                bool couldBeInfected = wasExposed && (index < 0 || history[index].Day >= day);
                if (couldBeInfected)
                {
                    attribution.Of(InfectionTimeline.Undetected(unit, day, day), out double pressure);
                    sampled.Add(PressureField.Chance(pressure));
                }
            }
        }

        double[] ofCases = Array.ConvertAll(known.KnownCases, unit => leastChances[epidemic.IndexOf(unit)]);
        return PValues(ofCases, [.. sampled], (double)units / perDay);
    }

    /// <summary>An infection's chance on its day, or its likeliest source's if that is occult and had less.</summary>
    [MethodImpl(Simd.Hot)]
    private static double LeastChance(
        KnownSituation known,
        Epidemic epidemic,
        SourceAttribution attribution,
        int index,
        double[] leastChances
    )
    {
        var likeliest = new Cause(Source: -1, RouteIndex: 0, Hazard: 0);
        var causes = attribution.Of(epidemic.Infections[index], out double pressure);
        foreach (var cause in causes)
        {
            likeliest = cause.Hazard > likeliest.Hazard ? cause : likeliest;
        }

        int source = likeliest.Source;
        bool inherits = source >= 0 && !known.IsCase[epidemic.Infections[source].Unit] && leastChances[source] > 0;
        return Math.Min(PressureField.Chance(pressure), inherits ? leastChances[source] : 1);
    }

    /// <summary>1 - exp(-M) for each case. It sorts both arrays.</summary>
    /// <param name="ofCases">For each case, its <see cref="LeastChance"/>, or 0 if it needed no source.</param>
    /// <param name="sampled">The chances of infection of a sample of susceptible units and days.</param>
    /// <param name="weight">How many each of those stands for.</param>
    private static double[] PValues(double[] ofCases, double[] sampled, double weight)
    {
        Array.Sort(sampled);
        int[] order = [.. Enumerable.Range(0, ofCases.Length)];
        Array.Sort(ofCases, order);
        var pValues = new double[ofCases.Length];
        double sumOfLesser = 0;
        int next = 0;
        for (int i = 0; i < ofCases.Length; i++)
        {
            while (next < sampled.Length && sampled[next] <= ofCases[i])
            {
                sumOfLesser += sampled[next];
                next++;
            }

            // The case joins the sample, so that a sample which missed its like cannot make it seem unlikely.
            double expected = weight * (sumOfLesser + ofCases[i]);
            pValues[order[i]] = ofCases[i] > 0 ? PressureField.Chance(expected) : 1;
        }

        return pValues;
    }
}
