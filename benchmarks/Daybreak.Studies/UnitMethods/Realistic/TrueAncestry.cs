using Daybreak.Numerics;

namespace Daybreak.Studies.UnitMethods.Realistic;

/// <summary>How an outbreak goes on after the day of its analysis.</summary>
internal enum Sequel
{
    /// <summary>
    /// Only the farms infected so far infect, and nobody is culled. Daybreak's R counts offspring so.
    /// </summary>
    PresentCasesOnly,

    /// <summary>Later cases and the spark compete with them for the same farms.</summary>
    AllSources,

    /// <summary>The ring culls go on too.</summary>
    AllSourcesAndCulls,
}

/// <summary>
/// The true values of what the tables <c>sources</c>, <c>routes</c> and <c>reproduction</c> estimate.
/// </summary>
internal sealed class TrueAncestry(PlainOutbreak outbreak, RandomKey key)
{
    /// <summary>R on a day is that of the farms infected in so many days up to it.</summary>
    public const int Window = 7;

    private readonly Dictionary<Sequel, Fate[]> endings = Enum.GetValues<Sequel>()
        .ToDictionary(sequel => sequel, sequel => Finish(outbreak, sequel, key.Stream()));

    /// <summary>
    /// By the id of each notified farm, the id of its source, or else <c>hidden</c> or <c>outside</c>.
    /// </summary>
    public Dictionary<string, string> Sources()
    {
        var farms = outbreak.Model.Land.Farms;
        bool IsKnown(int farm) => outbreak.Fates[farm].Notified <= outbreak.Day;
        string Name(int source) =>
            source == Fate.NoFarm ? "outside"
            : IsKnown(source) ? farms[source].Id
            : "hidden";
        return outbreak
            .Model.Land.Indices.Where(IsKnown)
            .ToDictionary(farm => farms[farm].Id, farm => Name(outbreak.Fates[farm].Source));
    }

    /// <summary>Of all infections so far.</summary>
    public double Share(string route) =>
        outbreak.Fates.Where(fate => fate.Route is not null).Average(fate => fate.Route == route ? 1 : 0);

    /// <summary>Offspring over parents. Not a number if no farm was infected in the window.</summary>
    public double Reproduction(int day, Sequel sequel)
    {
        var fates = endings[sequel];
        bool IsParent(Fate fate) => fate.Infected > day - Window && fate.Infected <= day;
        int offspring = fates.Count(fate => fate.Source != Fate.NoFarm && IsParent(fates[fate.Source]));
        return (double)offspring / fates.Count(IsParent);
    }

    /// <summary>Runs a copy on until every farm that is infected now has been removed.</summary>
    private static Fate[] Finish(PlainOutbreak now, Sequel sequel, Random rng)
    {
        var future = now.Copy();
        var vets = sequel == Sequel.AllSourcesAndCulls ? new Surveillance() : null;
        while (future.Fates.Any(fate => fate.Infected <= now.Day && fate.Removed > future.Day))
        {
            future.Step(rng, onlyInfectedBy: sequel == Sequel.PresentCasesOnly ? now.Day : null);
            vets?.Act(future, rng);
        }

        return future.Fates;
    }
}
