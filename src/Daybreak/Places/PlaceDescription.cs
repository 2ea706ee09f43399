using Daybreak.Models.Populations;
using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Places;

/// <summary>What was understood of <c>[places]</c>, as topics and plain sentences.</summary>
internal static class PlaceDescription
{
    /// <param name="set">The places.</param>
    /// <param name="example">The one whose own description follows.</param>
    /// <param name="total">Null if they share nothing.</param>
    public static IEnumerable<(string Topic, string Text)> Of(PlaceSet set, Place example, Outbreak? total)
    {
        yield return (
            "Places",
            $"{Count(set.Places.Count, "place")}: {PlaceRound.Listed(set.Places)}. "
                + $"Their total is {Quote(set.Total.Id)}."
        );
        if (total?.Model is PopulationOutbreak { File: var file })
        {
            string rows = file.Source.HasAddedCounts ? "the sums of the places' rows" : "its own rows";
            yield return (
                "Shared",
                $"{Wording.List([.. set.SharedDrifts, .. set.SharedParameters])}: fitted first to the total, "
                    + $"with {rows} and {Whole((long)file.Model.Groups.Total)} people."
            );
        }

        yield return ("Example", $"What follows is for {Quote(example.Id)}.");
    }
}
