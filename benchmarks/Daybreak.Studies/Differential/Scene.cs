namespace Daybreak.Studies.Differential;

/// <summary>Everything that is settled before an outbreak is simulated, which is all but the rate.</summary>
internal sealed class Scene
{
    /// <summary>The means of the Poisson parts of random waits.</summary>
    public const double LatentMean = 0.5,
        NotificationMean = 2;

    /// <summary>How many days follow the first fit.</summary>
    public const int UpdatedDays = 3;

    private readonly Lazy<double[]> nearest;

    public Scene(Recipe recipe)
    {
        var random = recipe.Stream("scene");
        Recipe = recipe;
        Sites = new Sites(recipe);
        Spread = Spread.Of(recipe, Sites.Spacing);
        Latent = random.Next(recipe.Delays == Delays.Random ? 1 : 0, 2);
        ToNotification = recipe.Delays == Delays.Random ? 1 : random.Next(2, 4);
        LastDay = random.Next(12, 19) + Lag;

        // Some 3 to 8 infections from outside in all.
        Spark = recipe.Spark ? random.Next(3, 9) / (double)(Sites.Count * LastDay) : 0;
        nearest = new(() => [.. Enumerable.Range(0, Sites.Count).Select(NearestSource)]);
    }

    public Recipe Recipe { get; }

    public Sites Sites { get; }

    public Spread Spread { get; }

    /// <summary>The latent period. Under random waits, its least.</summary>
    public int Latent { get; }

    /// <summary>The time from onset to notification. Under random waits, its least.</summary>
    public int ToNotification { get; }

    public double Spark { get; }

    public int LastDay { get; }

    public int FirstFit => LastDay - UpdatedDays;

    /// <summary>
    /// With fixed delays, a day's data reveals the infections of this many days before, and no later.
    /// </summary>
    public int Lag => Recipe.Delays == Delays.Fixed ? Latent + ToNotification : 0;

    /// <summary>How many infections have happened by the last day that the data reveals.</summary>
    public int Cases(Fate[] fates) => fates.Count(fate => fate.Infected <= LastDay - Lag);

    /// <summary>The hazard from a source whose rate × pair is given.</summary>
    public double Hazard(double product) => Recipe.ProbabilityForm ? -Math.Log(1 - product) : product;

    /// <summary>
    /// In the probability form, the rate that gives some pair a probability of 1. Otherwise infinite.
    /// </summary>
    public double RateLimit(double free)
    {
        double Greatest(double distance, int unit) =>
            Spread.Susceptibility.At(free, Sites.Size[unit]) * Spread.Kernel.At(free, distance);
        return Recipe.ProbabilityForm ? 1 / nearest.Value.Select(Greatest).Max() : double.PositiveInfinity;
    }

    private double NearestSource(int unit) => Sites.Nearest(unit, other => Spread.Connects(Sites, other, unit));
}
