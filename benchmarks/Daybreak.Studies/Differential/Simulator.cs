using MathNet.Numerics.Distributions;

namespace Daybreak.Studies.Differential;

/// <summary>The days of one unit's events, which may lie beyond the last day of data.</summary>
internal readonly record struct Fate(int Infected, int Onset, int Notified, int Removed)
{
    public const int Never = 1 << 20;

    public static Fate Untouched => new(Never, Never, Never, Never);

    public bool IsInfectiousOn(int day) => Onset <= day && day < Removed;
}

/// <summary>Simulates the unit model day by day over all pairs, sharing no code with the product.</summary>
internal sealed class Simulator(Scene scene, Random random)
{
    /// <summary>A cull takes this share of the units within this many spacings of a case that is removed.</summary>
    private const double CullShare = 0.25,
        CullRadius = 1.1;

    private readonly Sites sites = scene.Sites;
    private readonly Dictionary<int, double[]> pairs = [];

    /// <summary>The summed pairs of a typical source, at the true parameter.</summary>
    public double TypicalReach() =>
        Enumerable.Range(0, 21).Select(_ => PairsFrom(random.Next(sites.Countryside)).Sum()).Order().ElementAt(10);

    /// <summary>An outbreak from some units infected on day 0. It stops early once it has too many cases.</summary>
    public Fate[] Run(double rate, int introductions, int mostCases)
    {
        Fate[] fates = [.. Enumerable.Repeat(Fate.Untouched, sites.Count)];
        for (int introduction = 0; introduction < introductions; introduction++)
        {
            fates[random.Next(sites.Countryside)] = InfectedOn(0);
        }

        for (int day = 0; day < scene.LastDay && scene.Cases(fates) <= mostCases; day++)
        {
            Expose(fates, rate, day);
            Cull(fates, day + 1);
        }

        return fates;
    }

    private void Expose(Fate[] fates, double rate, int day)
    {
        var sources = Enumerable.Range(0, sites.Count).Where(unit => fates[unit].IsInfectiousOn(day));
        double[][] rows = [.. sources.Select(PairsFrom)];

        // A town is always spared, so that its dense pairs weigh on the fit only through their escapes.
        for (int unit = 0; unit < sites.Countryside; unit++)
        {
            if (fates[unit] == Fate.Untouched)
            {
                double pressure = scene.Spark + rows.Sum(row => scene.Hazard(rate * row[unit]));
                bool escapes = random.NextDouble() < Math.Exp(-pressure);
                fates[unit] = escapes ? fates[unit] : InfectedOn(day + 1);
            }
        }
    }

    private void Cull(Fate[] fates, int day)
    {
        // Under fixed delays, a later clean cull would bear on infections that the first fit has not yet seen.
        bool tooLate = scene.Recipe.Delays == Delays.Fixed && day > scene.FirstFit - scene.Lag;
        if (!scene.Recipe.Culls || tooLate)
        {
            return;
        }

        var units = Enumerable.Range(0, sites.Count);
        int[] removed = [.. units.Where(unit => fates[unit].Removed == day && fates[unit].Notified <= day)];
        foreach (int unit in units.Where(unit => MayBeCulled(fates[unit], day)))
        {
            bool inRing = removed.Any(centre => sites.Distance(centre, unit) < CullRadius * sites.Spacing);
            bool chosen = random.NextDouble() < CullShare;
            if (inRing && chosen)
            {
                fates[unit] = fates[unit] with { Notified = Fate.Never, Removed = day };
            }
        }
    }

    /// <summary>A cull that hid an infection would leave no exact posterior, so only random waits allow one.</summary>
    private bool MayBeCulled(Fate fate, int day) =>
        scene.Recipe.Delays == Delays.Random
            ? fate.Infected > 0 && fate.Notified > day && fate.Removed > day
            : fate == Fate.Untouched;

    private Fate InfectedOn(int day)
    {
        int Extra(double mean) => scene.Recipe.Delays == Delays.Random ? Poisson.Sample(random, mean) : 0;
        int onset = day + scene.Latent + Extra(Scene.LatentMean);
        int notified = onset + scene.ToNotification + Extra(Scene.NotificationMean);
        return new Fate(day, onset, notified, notified + random.Next(3));
    }

    private double[] PairsFrom(int source)
    {
        if (!pairs.TryGetValue(source, out double[]? row))
        {
            row = scene.Spread.Pairs(sites, source, scene.Spread.Free.Truth);
            pairs[source] = row;
        }

        return row;
    }
}
