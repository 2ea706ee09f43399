using System.Numerics.Tensors;

namespace Daybreak.Inference.Proposals;

/// <summary>
/// Least squares of one column on others that are added one at a time, by a Cholesky factorisation of the columns'
/// inner products that grows a row with each. Only the rows of chosen columns are ever worked out.
/// </summary>
/// <param name="columns">Of about unit size.</param>
internal sealed class StepwiseRegression(double[][] columns)
{
    /// <summary>A column with less than this left to it, by mean square, adds only rounding error.</summary>
    private const double Exhausted = 1e-9;

    private readonly double[]?[] products = new double[columns.Length][];
    private readonly List<(int Column, double[] Row)> chosen = [];
    private double[] left =
    [
        .. columns.Select(column => TensorPrimitives.SumOfSquares<double>(column) / column.Length),
    ];

    /// <summary>Makes a column a regressor in all later fits.</summary>
    public void Include(int column)
    {
        if (left[column] > Exhausted)
        {
            double[] row = Unexplained(column);
            TensorPrimitives.Divide(row, Math.Sqrt(left[column]), row);
            left = [.. left.Select((square, other) => square - (row[other] * row[other]))];
            chosen.Add((column, row));
        }
    }

    /// <summary>Regresses a column on those included, and on up to <paramref name="most"/> of the columns before it.</summary>
    /// <param name="response">The column to explain.</param>
    /// <param name="leastGain">The share of the remaining variance that a further column must explain.</param>
    /// <param name="most">The most further columns.</param>
    public (int Column, double Coefficient)[] Fit(int response, double leastGain, int most)
    {
        var (included, leftBefore) = (chosen.Count, left);
        while (chosen.Count < included + most && left[response] > Exhausted)
        {
            double[] shared = Unexplained(response);
            double Gain(int column) =>
                left[column] > 1e3 * Exhausted ? shared[column] * shared[column] / (left[column] * left[response]) : 0;
            int best = Enumerable.Range(0, response).MaxBy(Gain);
            if (!(Gain(best) > leastGain))
            {
                break;
            }

            Include(best);
        }

        var fit = new (int Column, double Coefficient)[chosen.Count];
        for (int i = fit.Length - 1; i >= 0; i--)
        {
            var (column, row) = chosen[i];
            fit[i] = (
                column,
                (row[response] - fit.Skip(i + 1).Sum(later => row[later.Column] * later.Coefficient)) / row[column]
            );
        }

        chosen.RemoveRange(included, chosen.Count - included);
        left = leftBefore;
        return fit;
    }

    /// <summary>A column's mean products with all others, once the chosen ones are taken out.</summary>
    private double[] Unexplained(int column)
    {
        products[column] ??=
        [
            .. columns.Select(
                (other, index) =>
                    products[index]?[column] ?? (TensorPrimitives.Dot<double>(columns[column], other) / other.Length)
            ),
        ];
        double[] row = [.. products[column]!];
        foreach (var (_, earlier) in chosen)
        {
            TensorPrimitives.MultiplyAdd<double>(earlier, -earlier[column], row, row);
        }

        return row;
    }
}
