using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Parameters;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// Divides the drifts between the places and their total. The total fits the shared ones, with the others at 0. A place
/// fits the others, and is given the shared ones.
/// </summary>
internal static class PlaceDrifts
{
    /// <summary>The drifts that this reading of the file fits. Null if there are none.</summary>
    public static KnotSchedule? Fitted(ModelFile file, KnotSchedule? all)
    {
        if (all is null || file.View.Place is null)
        {
            return all;
        }

        bool isTotal = file.View.Parts is not null;
        Drift[] own = [.. all.Drifts.Where(drift => drift.IsShared == isTotal)];
        return own.Length == 0 ? null : new KnotSchedule(own, all.NamedCount) { Origin = all.Origin, Step = all.Step };
    }

    /// <summary>Each of the other drifts, with its meaning in a formula whose <c>t</c> is <paramref name="time"/>.</summary>
    public static IEnumerable<(Setting Section, Expr Path)> Given(ModelFile file, KnotSchedule? fitted, Expr time) =>
        from entry in file.Root.Child("drift").Entries
        where fitted?.Drifts.Any(drift => drift.Name == entry.Name) != true
        select (entry, file.View.Shared?.Path(entry.Name, time, file.Parameters.All) ?? 0);
}
