using System.Numerics.Tensors;

namespace Daybreak.Inference.Proposals;

/// <summary>
/// Least squares of one column on others that are added one at a time, by a Cholesky factorisation of the columns'
/// inner products that grows a row with each. Only the rows of chosen columns are ever worked out.
/// </summary>
/// <remarks>A product is a mean over the draws. A column's residual is what the chosen columns leave of it.</remarks>
/// <param name="columns">Each has a value, of about unit size, for every draw.</param>
internal sealed class StepwiseRegression(double[][] columns)
{
    /// <summary>A column whose residual has a smaller mean square than this adds only rounding error.</summary>
    private const double Exhausted = 1e-9;

    /// <summary>The mean square that a column's residual must pass for <see cref="Fit"/> to choose it.</summary>
    private const double WorthChoosing = 1e3 * Exhausted;

    /// <summary>Each column's products with all columns, made when first wanted.</summary>
    private readonly double[]?[] products = new double[columns.Length][];

    /// <summary>The regressors so far, each with its row of the Cholesky factor.</summary>
    private readonly List<(int Column, double[] Row)> chosen = [];

    /// <summary>
    /// The mean square of each column's residual. It is replaced and never changed, so it can be put back.
    /// </summary>
    private double[] unexplained =
    [
        .. columns.Select(column => TensorPrimitives.SumOfSquares<double>(column) / column.Length),
    ];

    /// <summary>Makes a column a regressor in all later fits.</summary>
    public void Include(int column)
    {
        if (unexplained[column] > Exhausted)
        {
            double[] row = ResidualProducts(column);
            TensorPrimitives.Divide(row, Math.Sqrt(unexplained[column]), row);
            unexplained = [.. unexplained.Select((square, other) => square - (row[other] * row[other]))];
            chosen.Add((column, row));
        }
    }

    /// <summary>
    /// Regresses a column on those included, and on up to <paramref name="most"/> of the columns before it.
    /// </summary>
    /// <param name="response">The column to explain.</param>
    /// <param name="leastGain">The share of the remaining variance that a further column must explain.</param>
    /// <param name="most">The most further columns. They serve this fit alone.</param>
    public (int Column, double Coefficient)[] Fit(int response, double leastGain, int most)
    {
        int included = chosen.Count;
        double[] unexplainedBefore = unexplained;
        while (chosen.Count < included + most && unexplained[response] > Exhausted)
        {
            // A column's gain is the squared correlation of its residual with the response's.
            double[] shared = ResidualProducts(response);
            double Gain(int column) =>
                unexplained[column] > WorthChoosing
                    ? shared[column] * shared[column] / (unexplained[column] * unexplained[response])
                    : 0;

            int best = Enumerable.Range(0, response).MaxBy(Gain);
            if (!(Gain(best) > leastGain))
            {
                break;
            }

            Include(best);
        }

        var fit = Coefficients(response);
        chosen.RemoveRange(included, chosen.Count - included);
        unexplained = unexplainedBefore;
        return fit;
    }

    /// <summary>Solves for the coefficients of the chosen columns, by back substitution.</summary>
    private (int Column, double Coefficient)[] Coefficients(int response)
    {
        var fit = new (int Column, double Coefficient)[chosen.Count];
        for (int i = fit.Length - 1; i >= 0; i--)
        {
            var (column, row) = chosen[i];
            double explainedByLater = fit.Skip(i + 1).Sum(later => row[later.Column] * later.Coefficient);
            fit[i] = (column, (row[response] - explainedByLater) / row[column]);
        }

        return fit;
    }

    /// <summary>The products of a column's residual with those of all columns, in a new array.</summary>
    private double[] ResidualProducts(int column)
    {
        products[column] ??= [.. Enumerable.Range(0, columns.Length).Select(other => Product(column, other))];
        double[] row = [.. products[column]!];
        foreach (var (_, earlier) in chosen)
        {
            TensorPrimitives.MultiplyAdd<double>(earlier, -earlier[column], row, row);
        }

        return row;
    }

    private double Product(int column, int other) =>
        products[other]?[column]
        ?? (TensorPrimitives.Dot<double>(columns[column], columns[other]) / columns[other].Length);
}
