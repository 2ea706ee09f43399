using System.Numerics.Tensors;
using Daybreak.Parameters;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Daybreak.Inference.Proposals;

/// <summary>
/// Fits a <see cref="TriangularMap"/> to draws. Each coordinate is regressed on all before it, and on whichever of their
/// products earn a place, which is what follows a curved ridge or a funnel.
/// </summary>
internal static class TriangularFit
{
    /// <summary>Beyond this many coordinates only squares are offered, since all pairs would cost more than they gain.</summary>
    private const int MostForPairs = 40;

    private const int MostExtraTerms = 12,
        SpreadRounds = 6;

    /// <summary>The chi-squared that a term must reach: about what the best of a few hundred useless ones does.</summary>
    private const double Significant = 12;

    /// <param name="draws">Equally weighted, with copies of one draw side by side.</param>
    /// <param name="features">The given coordinates, which the map reads and never changes, then the block that it maps, in order.</param>
    /// <param name="given">How many are given.</param>
    public static TriangularMap Fit(double[][] draws, CoordinateFeatures[] features, int given)
    {
        double[][] values =
        [
            Array.ConvertAll(draws, _ => 1.0),
            .. features
                .Select(feature => Plain(draws, feature))
                .SelectMany(plain => new[] { plain, Array.ConvertAll(plain, CoordinateFeatures.Clamped) }),
        ];
        List<(int First, int Second)> terms = [(0, 0)];
        for (int clamped = 2; clamped < values.Length; clamped += 2)
        {
            terms.Add((clamped - 1, 0));
            for (int other = features.Length <= MostForPairs ? 2 : clamped; other <= clamped; other += 2)
            {
                terms.Add((clamped, other));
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
            if (i >= given)
            {
                var fit = regression.Fit(plain, Significant / worth, MostExtraTerms);
                double[] residuals = [.. columns[plain]];
                foreach (var (column, coefficient) in fit)
                {
                    TensorPrimitives.MultiplyAdd<double>(columns[column], -coefficient, residuals, residuals);
                }

                var logSpread = FitSpread(residuals, values, i, worth);
                var shape = new NormalScore(residuals, Math.Max(1e-4, ArrayStatistics.RootMeanSquare(residuals)));
                conditionals.Add(
                    new Conditional(
                        [
                            .. fit.Select(one => new FeatureTerm(
                                terms[one.Column].First,
                                terms[one.Column].Second,
                                one.Coefficient
                            )),
                        ],
                        logSpread,
                        shape
                    )
                );
            }

            // A given coordinate is far from Gaussian, so it must earn its place like any other term. With few draws, all must.
            if (i >= given && 4 * i < worth)
            {
                regression.Include(plain);
            }
        }

        return new TriangularMap(features, [.. conditionals]);
    }

    /// <summary>
    /// The features for <see cref="Fit"/>. An awkward coordinate is left out of the block, and read by its value as the
    /// likelihood reads it, unless the others explain half of its variance: it then lies on a ridge and cannot move alone.
    /// </summary>
    public static (CoordinateFeatures[] Features, int Given) Arrange(
        double[][] draws,
        IReadOnlyList<Prior> priors,
        int[] coordinates,
        Func<int, bool> isAwkward
    )
    {
        CoordinateFeatures[] all =
        [
            .. coordinates.Zip(WorkingScales.Choose(draws, coordinates, priors), (c, scale) =>
                Describe(draws, c, scale)
            ),
        ];
        var precision = Precision(draws, all);
        int[] given = [.. coordinates.Where((c, i) => isAwkward(c) && precision[i, i] < 2)];
        CoordinateFeatures[] block = [.. all.Where(feature => !given.Contains(feature.Coordinate))];
        return (
            [
                .. given.Select(c => Describe(draws, c, WorkingScales.OfValue(priors[c]))),
                .. block.Length > 1 ? Order(block, Precision(draws, block)) : block,
            ],
            given.Length
        );
    }

    private static Matrix<double> Precision(double[][] draws, CoordinateFeatures[] features)
    {
        double[][] columns = [.. features.Select(feature => Plain(draws, feature))];
        return Matrix<double>
            .Build.Dense(columns.Length, columns.Length, (a, b) =>
                (TensorPrimitives.Dot<double>(columns[a], columns[b]) / draws.Length) + (a == b ? 1e-6 : 0)
            )
            .Inverse();
    }

    /// <summary>Puts last the coordinates that the others predict best, since a ridge is thin in those.</summary>
    private static CoordinateFeatures[] Order(CoordinateFeatures[] features, Matrix<double> precision)
    {
        var waiting = Enumerable.Range(0, features.Length).ToList();
        var order = new CoordinateFeatures[features.Length];
        for (int place = order.Length - 1; place >= 0; place--)
        {
            int last = waiting.MaxBy(i => precision[i, i]);
            waiting.Remove(last);
            order[place] = features[last];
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
            var (feature, slope) = Enumerable
                .Range(1, earlier)
                .Select(i =>
                    (Feature: 2 * i, Slope: TensorPrimitives.Dot<double>(excess, values[2 * i]) / excess.Length)
                )
                .MaxBy(one => Math.Abs(one.Slope));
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

    private static CoordinateFeatures Describe(double[][] draws, int coordinate, WorkingScale scale)
    {
        double[] values = Array.ConvertAll(draws, draw => scale.FromPosition(draw[coordinate], out _));
        return new CoordinateFeatures(
            coordinate,
            scale,
            values.Average(),
            Math.Max((1e-9 * Math.Abs(values[0])) + 1e-100, ArrayStatistics.PopulationStandardDeviation(values))
        );
    }

    private static double[] Plain(double[][] draws, CoordinateFeatures feature) =>
        Array.ConvertAll(draws, draw => feature.Plain(draw[feature.Coordinate], out _));

    private static double[] Product(double[] a, double[] b)
    {
        var product = new double[a.Length];
        TensorPrimitives.Multiply<double>(a, b, product);
        return product;
    }
}
