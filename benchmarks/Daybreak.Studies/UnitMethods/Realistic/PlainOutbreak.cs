namespace Daybreak.Studies.UnitMethods.Realistic;

/// <summary>What befalls one farm. The days of its notification and removal may lie ahead.</summary>
internal sealed record Fate
{
    public const int Never = int.MaxValue,
        NoFarm = -1;

    public int Infected { get; init; } = Never;

    public int Onset { get; init; } = Never;

    public int Notified { get; init; } = Never;

    public int Removed { get; init; } = Never;

    /// <summary>The farm that infected it. <see cref="NoFarm"/> for a spark, or if it is not infected.</summary>
    public int Source { get; init; } = NoFarm;

    public string? Route { get; init; }
}

/// <summary>
/// Simulates who infects whom, with none of Daybreak's code. Every hazard on a farm has an exponential clock, and the
/// first to ring within the day infects it. Sources therefore come from a race, where Daybreak uses shares of a sum.
/// </summary>
internal sealed class PlainOutbreak(PlainModel model)
{
    public PlainModel Model => model;

    /// <summary>The last day whose infections have happened. Nobody is infected on day 0.</summary>
    public int Day { get; private set; }

    /// <summary>By farm.</summary>
    public Fate[] Fates { get; private init; } = [.. model.Land.Farms.Select(_ => new Fate())];

    public int CasesBy(int day) => Fates.Count(fate => fate.Notified <= day);

    /// <summary>Whether a farm is neither notified nor removed.</summary>
    public bool SeemsHealthy(int farm) => Fates[farm].Notified > Day && Fates[farm].Removed > Day;

    public PlainOutbreak Copy() => new(model) { Day = Day, Fates = [.. Fates] };

    /// <summary>Removes a farm today, before it is notified.</summary>
    public void Cull(int farm) => Fates[farm] = Fates[farm] with { Notified = Fate.Never, Removed = Day };

    /// <summary>Runs today's exposure, which gives tomorrow's infections.</summary>
    /// <param name="rng">The source of randomness.</param>
    /// <param name="onlyInfectedBy">If given, the only sources are the farms infected by that day: no spark.</param>
    public void Step(Random rng, int? onlyInfectedBy = null)
    {
        var rings =
            from hazard in Hazards(onlyInfectedBy)
            where Fates[hazard.Target] is { Infected: Fate.Never } fate && fate.Removed > Day
            let time = -Math.Log(rng.NextDouble()) / hazard.Rate
            where time < 1
            orderby time
            select hazard;
        foreach (var first in rings.DistinctBy(hazard => hazard.Target).ToArray())
        {
            Infect(first, rng);
        }

        Day++;
    }

    private IEnumerable<Hazard> Hazards(int? onlyInfectedBy)
    {
        var land = model.Land;
        foreach (int target in onlyInfectedBy is null ? land.Indices : [])
        {
            yield return new Hazard(Fate.NoFarm, target, PlainModel.Spark, model.SparkHazard);
        }

        foreach (var (source, fate) in Fates.Index())
        {
            if (Day < fate.Onset || Day >= fate.Removed || fate.Infected > onlyInfectedBy)
            {
                continue;
            }

            double level = model.Level(notified: fate.Notified <= Day);
            foreach (int target in land.Indices.Where(farm => farm != source))
            {
                double rate = level * model.DistanceHazard(source, target);
                yield return new Hazard(source, target, PlainModel.Distance, rate);
            }

            foreach (var link in land.Links[source])
            {
                yield return new Hazard(source, link.To, PlainModel.Trade, level * model.TradeHazard(link));
            }
        }
    }

    private void Infect(Hazard cause, Random rng)
    {
        int infected = Day + 1;
        int onset = infected + PlainModel.DrawLatent(rng);
        int notified = onset + model.DrawWait(rng);
        Fates[cause.Target] = new Fate
        {
            Infected = infected,
            Onset = onset,
            Notified = notified,
            Removed = notified + PlainModel.DaysToRemoval,
            Source = cause.Source,
            Route = cause.Route,
        };
    }

    private readonly record struct Hazard(int Source, int Target, string Route, double Rate);
}
