using System.Diagnostics;
using Daybreak.Input;
using Daybreak.Parallelism;

namespace Daybreak.Places;

/// <summary>
/// The order of all work on a set of places: what they share first, and then each place in parallel. Every process of a
/// cluster runs it. A place stays with one rank from run to run, and the total with rank 0.
/// </summary>
/// <param name="set">The places.</param>
/// <param name="view">The day of the tables.</param>
/// <param name="workers">This process's threads.</param>
/// <param name="cluster">Null for one process.</param>
internal sealed class PlaceRun(PlaceSet set, FileView view, Workers workers, ICluster? cluster = null)
{
    private readonly ICluster cluster = cluster ?? SingleProcess.Instance;

    /// <param name="fitTotal">Called only if the places share something. Null to leave that unfitted.</param>
    /// <param name="work">
    /// For one place, on any thread. A <see cref="DaybreakException"/> fails that place alone.
    /// </param>
    public PlaceRound Run(
        Func<Place, Outbreak, Workers, TotalFit>? fitTotal,
        Func<Place, Outbreak, Workers, PlaceResult> work
    )
    {
        List<string> notes = [.. set.Warnings];
        var (total, shared) = set.Shares && fitTotal is not null ? FitTotal(fitTotal, notes) : (null, null);
        var outcomes = Each(shared, (place, outbreak, own) =>
        {
            var result = work(place, outbreak, own);
            return result with
            {
                Notes = [.. outbreak.Warnings.Union(set.Strays(outbreak.Source!)).Union(result.Notes)],
            };
        });
        return new PlaceRound(set, outcomes, total, notes);
    }

    private static PlaceOutcome Attempt(Place place, Func<PlaceResult> work)
    {
        try
        {
            return new(place, work(), null);
        }
        catch (DaybreakException failure)
        {
            return new(place, null, failure);
        }
    }

    /// <summary>Every process gets every outcome, in the order of the places.</summary>
    private PlaceOutcome[] Each(SharedFit? shared, Func<Place, Outbreak, Workers, PlaceResult> work)
    {
        Place[] mine = [.. set.Places.Where((_, index) => index % cluster.Size == cluster.Rank)];
        var outcomes = new PlaceOutcome[mine.Length];
        int threadsEach = Math.Max(1, workers.Count / Math.Max(1, mine.Length));
        long began = Stopwatch.GetTimestamp();
        workers.For(mine.Length, (index, _) =>
        {
            var place = mine[index];
            var own = new Workers(threadsEach, workers.Cancellation);
            outcomes[index] = Attempt(place, () => work(place, set.Read(place, view, shared), own));
        });
        cluster.Worked(Stopwatch.GetElapsedTime(began));
        if (cluster.Size == 1)
        {
            return outcomes;
        }

        var byRank = cluster.AllGatherRecords(outcomes.Select(outcome => OutcomeWire.Pack(outcome)));
        return
        [
            .. set.Places.Select(
                (_, index) => OutcomeWire.Unpack(byRank[index % cluster.Size][index / cluster.Size]).Outcome
            ),
        ];
    }

    private (PlaceOutcome? Total, SharedFit? Shared) FitTotal(
        Func<Place, Outbreak, Workers, TotalFit> fitTotal,
        List<string> notes
    )
    {
        var total = ReadTotal(notes);
        TotalFit? fit = null;
        PlaceOutcome? outcome = null;
        if (cluster.Rank == 0)
        {
            outcome = Attempt(set.Total, () =>
            {
                fit = fitTotal(set.Total, total, workers);
                return new(fit.Result?.Tables ?? [], [.. total.Warnings.Union(fit.Result?.Notes ?? [])]);
            });
        }

        if (cluster.Size > 1)
        {
            byte[][] mine = outcome is null ? [] : [OutcomeWire.Pack(outcome, fit)];
            (outcome, fit) = OutcomeWire.Unpack(cluster.AllGatherRecords(mine)[0][0]);
        }

        if (outcome!.Failure is { } failure)
        {
            throw new DaybreakException(
                failure.Fault,
                $"What the places share could not be fitted to their total, {Phrases.Quote(set.Total.Id)}. "
                    + failure.Message,
                failure
            );
        }

        return (outcome, SharedFit.Of(total, fit!, set.Spreads));
    }

    /// <summary>A place that cannot be read is left out of a sum, so that it stops no other.</summary>
    public Outbreak ReadTotal(List<string> notes)
    {
        try
        {
            return set.ReadTotal(view, set.Places);
        }
        catch (DaybreakException)
        {
            var readings = Each(shared: null, (_, _, _) => new([], []));
            Place[] readable = [.. readings.Where(one => one.Failure is null).Select(one => one.Place)];
            if (readable.Length == 0)
            {
                throw readings[0].Failure!;
            }

            if (readable.Length == readings.Length)
            {
                throw;
            }

            notes.Add(
                $"What the places share was fitted without {PlaceRound.Listed([.. set.Places.Except(readable)])}, "
                    + "whose data could not be read."
            );
            return set.ReadTotal(view, readable);
        }
    }
}
