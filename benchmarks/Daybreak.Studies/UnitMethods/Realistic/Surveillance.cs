using Daybreak.Results;

namespace Daybreak.Studies.UnitMethods.Realistic;

/// <summary>
/// What vets do on the day after a notification: cull within a ring, test the nearest farm that is left, and test the
/// buyers. Whom they choose depends on the notifications and removals alone, so the model need not explain it.
/// </summary>
internal sealed class Surveillance
{
    private const double CullRadius = 300,
        Sensitivity = 0.8,
        Specificity = 0.97;

    /// <summary>As <c>data.tests</c> takes them.</summary>
    public ResultTable Tests { get; } = new("tests", "id", "day", "result", "sensitivity", "specificity", "detects");

    /// <summary>Acts after the day's notifications and before its exposure.</summary>
    public void Act(PlainOutbreak outbreak, Random rng)
    {
        var land = outbreak.Model.Land;
        foreach (int known in land.Indices.Where(farm => outbreak.Fates[farm].Notified == outbreak.Day - 1))
        {
            int[] byDistance = [.. land.Indices.Where(outbreak.SeemsHealthy).OrderBy(to => land.Distance(known, to))];
            int[] ring = [.. byDistance.TakeWhile(farm => land.Distance(known, farm) <= CullRadius)];
            Array.ForEach(ring, outbreak.Cull);
            foreach (int neighbour in byDistance.Skip(ring.Length).Take(1))
            {
                Test(outbreak, neighbour, needsOnset: true, rng);
            }

            foreach (int buyer in land.Links[known].Select(link => link.To).Where(outbreak.SeemsHealthy))
            {
                Test(outbreak, buyer, needsOnset: false, rng);
            }
        }
    }

    private void Test(PlainOutbreak outbreak, int farm, bool needsOnset, Random rng)
    {
        var fate = outbreak.Fates[farm];
        bool detectable = (needsOnset ? fate.Onset : fate.Infected) <= outbreak.Day;
        bool positive = rng.NextDouble() < (detectable ? Sensitivity : 1 - Specificity);
        Tests.Add(
            outbreak.Model.Land.Farms[farm].Id,
            outbreak.Day,
            positive ? "positive" : "negative",
            Sensitivity,
            Specificity,
            needsOnset ? "onset" : "infection"
        );
    }
}
