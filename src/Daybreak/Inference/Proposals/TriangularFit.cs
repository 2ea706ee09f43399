using System.Numerics.Tensors;
using Daybreak.Parameters;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Daybreak.Inference.Proposals;

/// <summary>
/// Fits a <see cref="TriangularMap"/> to draws. Each coordinate is regressed on all before it, and on whichever of
/// their products earn a place, which is what follows a curved ridge or a funnel.
/// </summary>
internal static class TriangularFit
{
    /// <summary>
    /// Beyond this many coordinates only squares are offered, since all pairs would cost more than they gain.
    /// </summary>
    private const int MostForPairs = 40;

    /// <summary>The most terms of a centre, besides those that every later coordinate is regressed on.</summary>
    private const int MostExtraTerms = 12;

    private const int MostSpreadTerms = 6;

    /// <summary>
    /// The chi-squared that a term must reach: about what the best of a few hundred useless ones does.
    /// </summary>
    private const double Significant = 12;

    /// <summary>The effective draws needed for each coordinate that is a regressor without earning it.</summary>
    private const int DrawsPerRegressor = 4;

    /// <summary>
    /// The precision of a standardised coordinate, given the others, when they explain half of its variance.
    /// </summary>
    private const double RidgePrecision = 2;

    /// <summary>Added to each variance, to keep the correlations from being singular.</summary>
    private const double Jitter = 1e-6;

    /// <summary>The least standard deviation of a coordinate's residuals, in standardised units.</summary>
    private const double LeastResidual = 1e-4;

    // So that a few strays cannot set a spread: caps on a squared standard residual, and on a term's coefficient.
    private const double MostSquaredResidual = 16;
    private const double MostSpreadCoefficient = 0.5;

    // A coordinate that does not vary is standardised by this share of its value, plus a number that is all but 0.
    private const double LeastRelativeDeviation = 1e-9;
    private const double LeastDeviation = 1e-100;

    /// <param name="draws">Equally weighted, with copies of one draw side by side.</param>
    /// <param name="features">
    /// The given coordinates, which the map reads and never changes, then the block that it maps, in order.
    /// </param>
    /// <param name="given">How many are given.</param>
    public static TriangularMap Fit(double[][] draws, CoordinateFeatures[] features, int given)
    {
        double[][] values = FeatureValues(draws, features);
        var terms = CandidateTerms(features.Length);
        double[][] columns = [.. terms.Select(term => Product(values[term.First], values[term.Second]))];
        var regression = new StepwiseRegression(columns);
        regression.Include(terms.IndexOf((Feature.One, Feature.One)));
        double effectiveDraws = EffectiveDraws(draws);
        var conditionals = new List<Conditional>();

        // A given coordinate is far from Gaussian, so it is never included outright: it must earn its place like any
        // other term. With few draws, all must.
        for (int i = given; i < features.Length; i++)
        {
            int response = terms.IndexOf((Feature.Standardised(i), Feature.One));
            var fit = regression.Fit(response, leastGain: Significant / effectiveDraws, MostExtraTerms);
            List<FeatureTerm> centre = [];
            double[] residuals = [.. columns[response]];
            foreach (var (column, coefficient) in fit)
            {
                centre.Add(new FeatureTerm(terms[column].First, terms[column].Second, coefficient));
                TensorPrimitives.MultiplyAdd<double>(columns[column], -coefficient, residuals, residuals);
            }

            var logSpread = FitSpread(residuals, values, earlier: i, effectiveDraws);
            double deviation = Math.Max(LeastResidual, ArrayStatistics.RootMeanSquare(residuals));
            conditionals.Add(new Conditional([.. centre], logSpread, new NormalScore(residuals, deviation)));
            if (DrawsPerRegressor * i < effectiveDraws)
            {
                regression.Include(response);
            }
        }

        return new TriangularMap(features, [.. conditionals]);
    }

    /// <summary>
    /// The features for <see cref="Fit"/>. An awkward coordinate is left out of the block, and read by its value as the
    /// likelihood reads it, unless the others explain half of its variance: it then lies on a ridge and cannot move
    /// alone.
    /// </summary>
    public static (CoordinateFeatures[] Features, int Given) Arrange(
        double[][] draws,
        IReadOnlyList<Prior> priors,
        int[] coordinates,
        Func<int, bool> isAwkward
    )
    {
        var scales = WorkingScales.Choose(draws, coordinates, priors);
        CoordinateFeatures[] all = [.. coordinates.Select((c, i) => Describe(draws, c, scales[i]))];
        var precision = Precision(draws, all);
        int[] given = [.. coordinates.Where((c, i) => isAwkward(c) && precision[i, i] < RidgePrecision)];
        CoordinateFeatures[] block = [.. all.Where(feature => !given.Contains(feature.Coordinate))];
        var givenFeatures = Array.ConvertAll(given, c => Describe(draws, c, WorkingScales.OfValue(priors[c])));
        var orderedBlock = block.Length > 1 ? Order(block, Precision(draws, block)) : block;
        return ([.. givenFeatures, .. orderedBlock], given.Length);
    }

    /// <summary>By <see cref="Feature"/>, then by draw.</summary>
    private static double[][] FeatureValues(double[][] draws, CoordinateFeatures[] features)
    {
        var values = new double[Feature.Count(features.Length)][];
        values[Feature.One] = Array.ConvertAll(draws, _ => 1.0);
        for (int i = 0; i < features.Length; i++)
        {
            double[] standardised = Standardised(draws, features[i]);
            values[Feature.Standardised(i)] = standardised;
            values[Feature.Clamped(i)] = Array.ConvertAll(standardised, CoordinateFeatures.Clamped);
        }

        return values;
    }

    /// <summary>
    /// The pairs of features whose products a centre may use: the constant, then for each coordinate itself, its
    /// products with earlier ones and its square. So all terms before a coordinate's own use earlier coordinates alone.
    /// </summary>
    private static List<(int First, int Second)> CandidateTerms(int coordinates)
    {
        List<(int First, int Second)> terms = [(Feature.One, Feature.One)];
        for (int i = 0; i < coordinates; i++)
        {
            terms.Add((Feature.Standardised(i), Feature.One));
            int firstPartner = coordinates <= MostForPairs ? 0 : i;
            for (int partner = firstPartner; partner <= i; partner++)
            {
                terms.Add((Feature.Clamped(i), Feature.Clamped(partner)));
            }
        }

        return terms;
    }

    /// <summary>The inverse of the correlations. Its diagonal is 1 / (the variance that the others leave).</summary>
    private static Matrix<double> Precision(double[][] draws, CoordinateFeatures[] features)
    {
        double[][] columns = [.. features.Select(feature => Standardised(draws, feature))];
        double Correlation(int a, int b) => MeanProduct(columns[a], columns[b]) + (a == b ? Jitter : 0);

        return Matrix<double>.Build.Dense(columns.Length, columns.Length, Correlation).Inverse();
    }

    /// <summary>Puts last the coordinates that the others predict best, since a ridge is thin in those.</summary>
    private static CoordinateFeatures[] Order(CoordinateFeatures[] features, Matrix<double> precision)
    {
        var waiting = Enumerable.Range(0, features.Length).ToList();
        var order = new CoordinateFeatures[features.Length];
        for (int k = order.Length - 1; k >= 0; k--)
        {
            int last = waiting.MaxBy(i => precision[i, i]);
            waiting.Remove(last);
            order[k] = features[last];

            // The Schur complement: the precision of the rest, with that coordinate integrated out.
            precision -= precision.Column(last).OuterProduct(precision.Row(last)) / precision[last, last];
        }

        return order;
    }

    /// <summary>How many independent draws these are worth: draws² / Σ over distinct draws of copies².</summary>
    private static double EffectiveDraws(double[][] draws)
    {
        double squares = 0;
        int copies = 0;
        for (int i = 0; i < draws.Length; i++)
        {
            bool isCopy = i > 0 && draws[i].AsSpan().SequenceEqual(draws[i - 1]);
            copies = isCopy ? copies + 1 : 1;

            // copies² - (copies - 1)².
            squares += (2 * copies) - 1;
        }

        return (double)draws.Length * draws.Length / squares;
    }

    /// <summary>
    /// Fits a spread that is log-linear in the clamped features of the earlier coordinates, and divides the residuals
    /// by it in place. Each round takes one scoring step in the feature that the squared residuals follow most clearly
    /// (Breusch and Pagan 1979).
    /// </summary>
    private static FeatureTerm[] FitSpread(double[] residuals, double[][] values, int earlier, double effectiveDraws)
    {
        if (earlier == 0)
        {
            return [];
        }

        var terms = new List<FeatureTerm>();
        while (terms.Count < MostSpreadTerms)
        {
            double variance = TensorPrimitives.SumOfSquares<double>(residuals) / residuals.Length;
            double[] excess = Array.ConvertAll(residuals, residual =>
                Math.Min(MostSquaredResidual, residual * residual / variance) - 1
            );
            var (feature, slope) = Enumerable
                .Range(0, earlier)
                .Select(Feature.Clamped)
                .Select(clamped => (Feature: clamped, Slope: MeanProduct(excess, values[clamped])))
                .MaxBy(one => Math.Abs(one.Slope));

            // The chi-squared is slope² × effective draws / the mean square of the excess.
            double threshold = Significant * TensorPrimitives.SumOfSquares<double>(excess) / excess.Length;
            if (!(slope * slope * effectiveDraws > threshold))
            {
                break;
            }

            // The slope is that of the log variance, which is twice the log spread.
            double coefficient = Math.Clamp(slope / 2, -MostSpreadCoefficient, MostSpreadCoefficient);
            terms.Add(new FeatureTerm(feature, Feature.One, coefficient));
            for (int i = 0; i < residuals.Length; i++)
            {
                residuals[i] *= Math.Exp(-coefficient * values[feature][i]);
            }
        }

        return [.. terms];
    }

    private static CoordinateFeatures Describe(double[][] draws, int coordinate, WorkingScale scale)
    {
        double[] values = Array.ConvertAll(draws, draw => scale.FromPosition(draw[coordinate], out _));
        double least = (LeastRelativeDeviation * Math.Abs(values[0])) + LeastDeviation;
        double deviation = Math.Max(least, ArrayStatistics.PopulationStandardDeviation(values));
        return new CoordinateFeatures(coordinate, scale, values.Average(), deviation);
    }

    private static double[] Standardised(double[][] draws, CoordinateFeatures feature) =>
        Array.ConvertAll(draws, draw => feature.Standardised(draw[feature.Coordinate], out _));

    private static double MeanProduct(double[] a, double[] b) => TensorPrimitives.Dot<double>(a, b) / a.Length;

    private static double[] Product(double[] a, double[] b)
    {
        var product = new double[a.Length];
        TensorPrimitives.Multiply<double>(a, b, product);
        return product;
    }
}
