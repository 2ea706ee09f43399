using MathNet.Numerics.Distributions;

namespace Daybreak.Studies.Differential;

/// <summary>A simulated outbreak, with the truth behind it.</summary>
/// <param name="Scene">The units and the model.</param>
/// <param name="Rate">The true rate.</param>
/// <param name="RatePrior">Its prior.</param>
/// <param name="Fates">By unit.</param>
internal sealed record PlainOutbreak(Scene Scene, double Rate, PlainPrior RatePrior, Fate[] Fates)
{
    public const string RateName = "beta";

    private const int FewestCases = 25,
        MostCases = 220,
        MostAttempts = 400;

    public int Cases => Scene.Cases(Fates);

    /// <summary>
    /// Adjusts the rate until an outbreak is of a useful size. That choice looks at the data alone, so it has no
    /// bearing on whether a fit should match the exact posterior of those data.
    /// </summary>
    public static PlainOutbreak Draw(Recipe recipe)
    {
        var scene = new Scene(recipe);
        var random = recipe.Stream("outbreak");
        var simulator = new Simulator(scene, random);
        int most = Math.Min(MostCases, scene.Sites.Countryside * 3 / 4);
        int fewest = random.Next(FewestCases, Math.Max(FewestCases, most / 2));
        double highestRate = 0.8 * scene.RateLimit(scene.Spread.Free.Truth);
        double rate = Math.Min(0.5 / simulator.TypicalReach(), highestRate);
        for (int attempt = 0; attempt < MostAttempts; attempt++)
        {
            // Closed plots and far villages confine an outbreak at any rate, so later attempts start from more units.
            var fates = simulator.Run(rate, introductions: 3 + Math.Min(attempt / 4, fewest / 3), most);
            int cases = scene.Cases(fates);
            int enough = attempt < MostAttempts / 2 ? fewest : FewestCases;
            if (cases >= enough && cases <= most)
            {
                double sd = recipe.WidePriors ? 6 : 2;
                double mean = Normal.Sample(random, Math.Log(rate), sd / 2);
                return new PlainOutbreak(scene, rate, PlainPrior.LogNormal(mean, sd), fates);
            }

            rate = Math.Min(cases < enough ? rate * 1.3 : rate / 1.3, highestRate);
        }

        throw new InvalidOperationException($"No outbreak of {FewestCases} to {most} cases came of {recipe}.");
    }
}
