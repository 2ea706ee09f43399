namespace Daybreak.Studies.Differential;

/// <summary>The likelihood as a function of the rate, at one value of the other parameter.</summary>
/// <param name="RateLimit">See <see cref="Scene.RateLimit"/>.</param>
/// <param name="Exposure">The escaped exposure to other units, at a rate of 1.</param>
/// <param name="LogLikelihood">From the rate.</param>
internal sealed record Slice(double RateLimit, double Exposure, Func<double, double> LogLikelihood);

/// <summary>
/// The likelihood of one day's data, where nothing is hidden or the delays are fixed. The data then gives every
/// infection up to some day and says nothing of later ones, which sum out. What is left is
/// -(escaped pressure) + the sum over cases of log(1 - exp(-pressure on the eve of infection)).
/// </summary>
internal sealed class ExactLikelihood
{
    private readonly Scene scene;
    private readonly List<Meeting> meetings = [];
    private readonly int[] cases;
    private readonly double escapedSparks;

    public ExactLikelihood(PlainOutbreak outbreak, int day)
    {
        scene = outbreak.Scene;
        var fates = outbreak.Fates;
        int revealed = day - scene.Lag;
        int[] units = [.. Enumerable.Range(0, fates.Length)];
        int[] sources = [.. units.Where(unit => fates[unit].Onset < revealed)];
        cases = [.. units.Where(unit => fates[unit].Infected > 0 && fates[unit].Infected <= revealed)];
        foreach (int target in units.Where(unit => fates[unit].Infected > 0))
        {
            // The unit escaped on each day from 0 to the one before this.
            bool isCase = fates[target].Infected <= revealed;
            int end = isCase ? fates[target].Infected - 1 : Math.Min(revealed, fates[target].Removed);
            escapedSparks += scene.Spark * end;
            foreach (int source in sources.Where(source => scene.Spread.Connects(scene.Sites, source, target)))
            {
                int escapes = Math.Max(0, Math.Min(end, fates[source].Removed) - fates[source].Onset);
                bool onEve = isCase && fates[source].IsInfectiousOn(end);
                if (escapes > 0 || onEve)
                {
                    meetings.Add(new(source, target, scene.Sites.Distance(source, target), escapes, onEve));
                }
            }
        }
    }

    /// <summary>log(1 - exp(-pressure)), by its series where the difference would lose digits.</summary>
    public static double LogInfection(double pressure) =>
        pressure < 1e-5 ? Math.Log(pressure) - (pressure / 2) : Math.Log(1 - Math.Exp(-pressure));

    /// <summary>One pass over the pairs, which then serves every rate.</summary>
    public Slice At(double free)
    {
        var spread = scene.Spread;
        double[] infectivity = [.. scene.Sites.Size.Select(size => spread.Infectivity.At(free, size))];
        double[] susceptibility = [.. scene.Sites.Size.Select(size => spread.Susceptibility.At(free, size))];
        double limit = scene.RateLimit(free);
        var escaped = new HazardSum(limit);
        var eves = cases.ToDictionary(unit => unit, _ => new HazardSum(limit));
        foreach (var (source, target, distance, escapes, onEve) in meetings)
        {
            double pair = infectivity[source] * susceptibility[target] * spread.Kernel.At(free, distance);
            escaped.Add(pair, escapes);
            if (onEve)
            {
                eves[target].Add(pair, 1);
            }
        }

        double LogLikelihood(double rate) =>
            rate >= limit
                ? double.NegativeInfinity
                : eves.Values.Sum(eve => LogInfection(scene.Spark + eve.At(rate))) - escaped.At(rate) - escapedSparks;
        return new Slice(limit, escaped.Total, LogLikelihood);
    }

    /// <summary>On how many days a target escaped a source, and whether that was infectious on its eve.</summary>
    private readonly record struct Meeting(int Source, int Target, double Distance, int Escapes, bool OnEve);
}
