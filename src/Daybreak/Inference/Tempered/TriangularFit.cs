using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Daybreak.Inference.Tempered;

/// <summary>
/// Fits a <see cref="TriangularMap"/> to draws. Each coordinate is regressed on all before it, and on whichever of their
/// values and products of values earn a place, which is what follows a curved ridge or a funnel.
/// </summary>
internal static class TriangularFit
{
    /// <summary>Beyond this many coordinates only squares are offered, since all pairs would cost more than they gain.</summary>
    private const int MostForPairs = 40;

    private const int MostExtraTerms = 12, SpreadRounds = 6;

    /// <summary>The chi-squared that a term must reach: about what the best of a few hundred useless ones does.</summary>
    private const double Significant = 12;

    /// <param name="draws">Equally weighted, with copies of one draw side by side.</param>
    /// <param name="priors">For every coordinate.</param>
    /// <param name="given">Coordinates that the map reads and never changes.</param>
    /// <param name="block">Those that it maps, in order.</param>
    public static TriangularMap Fit(double[][] draws, IReadOnlyList<Prior> priors, int[] given, int[] block)
    {
        CoordinateFeatures[] features = [.. given.Concat(block).Select(c => Describe(draws, c, priors[c]))];
        double[][] values = [Array.ConvertAll(draws, _ => 1.0), .. features.SelectMany(feature => new[]
        {
            Array.ConvertAll(draws, draw => feature.Plain(draw[feature.Coordinate])),
            Array.ConvertAll(draws, draw => feature.Bent(draw[feature.Coordinate])),
        })];
        List<(int First, int Second)> terms = [(0, 0)];
        for (int bent = 2; bent < values.Length; bent += 2)
        {
            terms.AddRange([(bent - 1, 0), (bent, 0)]);
            for (int other = features.Length <= MostForPairs ? 2 : bent; other <= bent; other += 2)
            {
                terms.Add((bent, other));
            }
        }

        double[][] columns = [.. terms.Select(term => Product(values[term.First], values[term.Second]))];
        var regression = new StepwiseRegression(columns);
        regression.Include(0);
        double worth = Worth(draws);
        var conditionals = new List<Conditional>();
        for (int i = 0; i < features.Length; i++)
        {
            int plain = terms.IndexOf(((2 * i) + 1, 0));
            if (i >= given.Length)
            {
                var fit = regression.Fit(plain, Significant / worth, MostExtraTerms);
                double[] residuals = [.. columns[plain]];
                foreach (var (column, coefficient) in fit)
                {
                    TensorPrimitives.MultiplyAdd<double>(columns[column], -coefficient, residuals, residuals);
                }

                var logSpread = FitSpread(residuals, values, i, worth);
                var shape = new NormalScore(residuals, Math.Max(1e-4, ArrayStatistics.RootMeanSquare(residuals)));
                conditionals.Add(new Conditional([.. fit.Select(one => new FeatureTerm(terms[one.Column].First, terms[one.Column].Second, one.Coefficient))], logSpread, shape));
            }

            // A given coordinate is far from Gaussian, so it must earn its place like any other term. With few draws, all must.
            if (i >= given.Length && 4 * i < worth)
            {
                regression.Include(plain);
            }
        }

        return new TriangularMap(features, [.. conditionals]);
    }

    /// <summary>Puts last the coordinates that the others predict best, since a ridge is thin in those.</summary>
    public static int[] Order(double[][] draws, int[] coordinates)
    {
        double[][] columns = [.. coordinates.Select(c => Standardise(Array.ConvertAll(draws, draw => draw[c])))];
        var precision = Matrix<double>.Build.Dense(columns.Length, columns.Length, (a, b) => (TensorPrimitives.Dot<double>(columns[a], columns[b]) / draws.Length) + (a == b ? 1e-6 : 0)).Inverse();
        var waiting = Enumerable.Range(0, columns.Length).ToList();
        var order = new int[columns.Length];
        for (int place = order.Length - 1; place >= 0; place--)
        {
            int last = waiting.MaxBy(i => precision[i, i]);
            waiting.Remove(last);
            order[place] = coordinates[last];
            precision -= precision.Column(last).OuterProduct(precision.Row(last)) / precision[last, last];
        }

        return order;
    }

    /// <summary>How many independent draws these are worth, given their copies.</summary>
    private static double Worth(double[][] draws)
    {
        double squares = 0;
        for (int i = 0, copies = 0; i < draws.Length; i++)
        {
            copies = i > 0 && draws[i].AsSpan().SequenceEqual(draws[i - 1]) ? copies + 1 : 1;
            squares += (2 * copies) - 1;
        }

        return (double)draws.Length * draws.Length / squares;
    }

    /// <summary>
    /// Divides the residuals by a log-linear spread in the earlier values. Each round takes one scoring step in the
    /// value that the squared residuals follow most clearly (Breusch and Pagan 1979).
    /// </summary>
    private static FeatureTerm[] FitSpread(double[] residuals, double[][] values, int earlier, double worth)
    {
        var terms = new List<FeatureTerm>();
        for (int round = 0; round < SpreadRounds && earlier > 0; round++)
        {
            double variance = TensorPrimitives.SumOfSquares<double>(residuals) / residuals.Length;
            double[] excess = Array.ConvertAll(residuals, residual => Math.Min(16, residual * residual / variance) - 1);
            var (feature, slope) = Enumerable.Range(1, earlier).Select(i => (Feature: 2 * i, Slope: TensorPrimitives.Dot<double>(excess, values[2 * i]) / excess.Length)).MaxBy(one => Math.Abs(one.Slope));
            if (!(slope * slope * worth > Significant * TensorPrimitives.SumOfSquares<double>(excess) / excess.Length))
            {
                break;
            }

            terms.Add(new FeatureTerm(feature, 0, Math.Clamp(slope / 2, -0.5, 0.5)));
            for (int i = 0; i < residuals.Length; i++)
            {
                residuals[i] *= Math.Exp(-terms[^1].Coefficient * values[feature][i]);
            }
        }

        return [.. terms];
    }

    private static CoordinateFeatures Describe(double[][] draws, int coordinate, Prior prior)
    {
        double[] positions = Array.ConvertAll(draws, draw => draw[coordinate]), values = Array.ConvertAll(positions, prior.ToValue);
        return new CoordinateFeatures(coordinate, prior, positions.Average(), Deviation(positions), values.Average(), Deviation(values));
    }

    private static double Deviation(double[] values) => Math.Max(1e-9 * Math.Abs(values[0]) + 1e-100, ArrayStatistics.PopulationStandardDeviation(values));

    private static double[] Standardise(double[] values)
    {
        double mean = values.Average(), deviation = Deviation(values);
        return Array.ConvertAll(values, value => (value - mean) / deviation);
    }

    private static double[] Product(double[] a, double[] b)
    {
        var product = new double[a.Length];
        TensorPrimitives.Multiply<double>(a, b, product);
        return product;
    }
}
