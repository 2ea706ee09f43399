using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Publishing;

/// <summary>
/// What a parameter is likely to be in a new analysis, from estimates of it in earlier ones.
/// </summary>
/// <remarks>
/// Analysis j of place p has the value μ + a(p) + e(p, j), where a has variance ρτ² and e has (1 - ρ)τ². Its estimate
/// adds an error of known variance. With m and s² the moments of the model's own prior, μ ~ N(m, 3s²/4), τ is
/// half-normal with scale s/2, and ρ is uniform. So with no estimates the prediction has that prior's moments, and with
/// one or two it keeps much of its width. μ and a are integrated exactly, and τ and ρ on a grid.
/// </remarks>
internal sealed class RandomEffects
{
    private const double SpreadShare = 0.25;
    private const int Spreads = 240;
    private const int Shares = 10;

    /// <summary>The ends of the grid for τ, as multiples of s.</summary>
    private const double LeastSpread = 1e-5;
    private const double MostSpread = 30;

    private readonly Moments prior;
    private readonly Moments[][] byPlace;
    private readonly Node[] nodes;
    private readonly double[] weights;

    /// <param name="prior">The model's own prior.</param>
    /// <param name="byPlace">For each place, the estimates that its data alone gave.</param>
    public RandomEffects(Moments prior, Moments[][] byPlace)
    {
        this.prior = prior;
        this.byPlace = byPlace;
        nodes =
        [
            .. from step in Enumerable.Range(0, Spreads)
            let spread = prior.Sd * LeastSpread * Math.Pow(MostSpread / LeastSpread, step / (Spreads - 1.0))
            from share in Enumerable.Range(0, Shares)
            select Fit(spread, (share + 0.5) / Shares),
        ];
        weights = LogSpace.Normalise([.. nodes.Select(node => node.LogWeight)]);
    }

    /// <summary>The root of the posterior mean of τ².</summary>
    public double Spread => Math.Sqrt(nodes.Select((node, i) => weights[i] * (node.Between + node.Within)).Sum());

    /// <summary>For an analysis of a new place.</summary>
    public Moments Predict() => Mix(node => new(node.Centre.Mean, node.Centre.Variance + node.Between + node.Within));

    /// <summary>For a new analysis of one of the places: its own estimate, shrunk towards the centre.</summary>
    public Moments Predict(int place) =>
        Mix(node =>
        {
            var own = Combine(byPlace[place], node.Within).Estimate;
            double kept = node.Between / (node.Between + own.Variance);
            double variance = (kept * own.Variance) + (Math.Pow(1 - kept, 2) * node.Centre.Variance) + node.Within;
            return new(double.Lerp(node.Centre.Mean, own.Mean, kept), variance);
        });

    /// <summary>
    /// The precision-weighted mean of estimates of one quantity, each with some variance added. Also the log of the
    /// integral over that quantity of their joint density, up to a constant.
    /// </summary>
    private static (Moments Estimate, double LogDensity) Combine(ReadOnlySpan<Moments> estimates, double added)
    {
        var known = estimates[0] with { Variance = estimates[0].Variance + added };
        double logDensity = 0;
        foreach (var next in estimates[1..])
        {
            double variance = known.Variance + next.Variance + added;
            double surprise = next.Mean - known.Mean;
            double gain = known.Variance / variance;
            logDensity -= (Math.Log(variance) + (surprise * surprise / variance)) / 2;
            known = new(known.Mean + (gain * surprise), gain * (next.Variance + added));
        }

        return (known, logDensity);
    }

    private Moments Mix(Func<Node, Moments> given) => Moments.Of([.. nodes.Select(given)], weights);

    private Node Fit(double spread, double share)
    {
        double between = share * spread * spread;
        double within = (1 - share) * spread * spread;

        // The grid is even in log τ, whose density is τ times that of τ.
        double logWeight = Math.Log(spread) - (spread * spread / (2 * SpreadShare * prior.Variance));
        var ofCentre = new Moments[byPlace.Length + 1];
        ofCentre[0] = prior with { Variance = (1 - SpreadShare) * prior.Variance };
        for (int place = 0; place < byPlace.Length; place++)
        {
            var (own, logDensity) = Combine(byPlace[place], within);
            ofCentre[place + 1] = own with { Variance = own.Variance + between };
            logWeight += logDensity;
        }

        var (centre, ofPlaces) = Combine(ofCentre, 0);
        return new(between, within, centre, logWeight + ofPlaces);
    }

    /// <summary>A point of the grid: the variances of a and e, the posterior of μ there, and its log weight.</summary>
    private sealed record Node(double Between, double Within, Moments Centre, double LogWeight);
}
