using Daybreak.Inference;
using Daybreak.Input;
using Daybreak.Models;
using Daybreak.Models.Populations;
using Daybreak.Models.Populations.Outputs;
using Daybreak.Numerics;
using Daybreak.Results;

namespace Daybreak.Places;

/// <summary>Simulates every place of a set. What they share is drawn once, and the rest for each.</summary>
internal static class PlaceSimulation
{
    private const string Truth = "true-parameters";
    private const string StartKey = "data.start";

    /// <summary>Tables with every place's rows, and one place's reading of the model file.</summary>
    /// <param name="set">The places.</param>
    /// <param name="until">The last day, or null for each place's default.</param>
    /// <param name="seed">The source of all randomness.</param>
    /// <param name="policies">The path of a policy file, which a population model refuses.</param>
    public static (Outbreak Example, SimulatedData Data) Run(PlaceSet set, string? until, long seed, string? policies)
    {
        var (shared, sharedTruth) = set.Shares ? DrawShared(set, until, seed) : (null, null);
        List<PlaceOutcome> outcomes = [];
        List<IReadOnlyDictionary<string, string?>> keys = [];
        foreach (var place in set.Places)
        {
            try
            {
                var outbreak = set.Read(place, FileView.Whole, shared);
                var data = outbreak.Simulated(new Dictionary<string, double>(), until, place.Seed(seed), policies);
                outcomes.Add(new(place, new(data.Tables, []), null));
                keys.Add(data.DataKeys);
            }
            catch (DaybreakException failure)
            {
                outcomes.Add(new(place, null, failure));
            }
        }

        var round = new PlaceRound(set, outcomes, sharedTruth, []);
        if (round.Error() is { } error)
        {
            throw error;
        }

        // Places that start on different days will do so again, from their first rows.
        var changes = keys[0].ToDictionary();
        if (keys.Exists(own => own[StartKey] != changes[StartKey]))
        {
            changes.Remove(StartKey);
        }

        // The model file's own name for the column of places still holds for the new tables.
        string column = set.File.Data.Child("columns")[SplitTable.PlaceColumn]?.Scalar() ?? SplitTable.PlaceColumn;
        ResultTable[] tables = [.. outcomes[0].Result!.Tables.Select(table => Stacked(round, table, column))];
        return (set.Read(set.Places[0], FileView.Whole), new(tables, changes));
    }

    private static ResultTable Stacked(PlaceRound round, ResultTable first, string column)
    {
        if (
            round.Outcomes.FirstOrDefault(one => !one.Result!.Find(first.Name)!.Columns.SequenceEqual(first.Columns)) is
            { } other
        )
        {
            throw new DaybreakException(
                Fault.Input,
                $"The rows of {first.Name} are of another kind in {Phrases.Quote(other.Place.Id)} than in "
                    + $"{Phrases.Quote(round.Outcomes[0].Place.Id)}, as weeks are beside days, "
                    + "so one table cannot hold both. Simulate those places apart, with keep in places.table."
            );
        }

        return round.Stacked(first.Name, column)!;
    }

    /// <summary>One draw from the priors stands for the total's posterior.</summary>
    private static (SharedFit? Shared, PlaceOutcome? Truth) DrawShared(PlaceSet set, string? until, long seed)
    {
        var total = set.Read(set.Total, FileView.Whole);
        var file = ((PopulationOutbreak)total.Model).File;
        int EndOf(Place place)
        {
            var own = ((PopulationOutbreak)set.Read(place, FileView.Whole).Model).File;
            return own.Model.Origin + (own.Design.Max(row => (int?)row.Days.Last) ?? PopulationSimulation.DefaultDays);
        }

        int last = until is null ? set.Places.Max(EndOf) - file.Model.Origin : file.Days.Parse(until, Mention.LastDay);
        var space = file.Model.Through(Math.Min(last, Limits.Steps)).Parameters;
        var key = RandomKey.FromSeed(set.Total.Seed(seed));
        double[] position = space.Draw(key.Stream());
        var truth = new ResultTable(Truth, "parameter", "value");
        foreach (var (knot, value) in space.All.Zip(space.ToValues(position)).Where(one => one.First.IsKnot))
        {
            truth.Add(knot.Name, value);
        }

        var fit = new TotalFit(Math.Min(last, Limits.Steps), [new Particle(position)], key);
        return (SharedFit.Of(total, fit, set.Spreads), new(set.Total, new([truth], []), null));
    }
}
