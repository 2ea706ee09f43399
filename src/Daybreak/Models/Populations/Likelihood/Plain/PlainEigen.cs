namespace Daybreak.Models.Populations.Likelihood.Plain;

/// <summary>The method of <see cref="LeadingEigen{TV}"/> in scalar code. That class explains the constants.</summary>
internal static class PlainEigen
{
    private const int MostSquarings = 40;
    private const double Tolerance = 1e-8;
    private const double DiagonalShift = 0.1;

    /// <summary>The leading eigenvalue, and its right eigenvector summing to 1, by squaring the matrix.</summary>
    /// <param name="matrix">Row after row, with no negative entry.</param>
    /// <param name="size">The number of rows and of columns.</param>
    public static (double Value, double[] Vector) Leading(double[] matrix, int size)
    {
        double total = matrix.Sum();
        double[] power = Array.ConvertAll(matrix, value => total > 0 ? value / total : value);
        for (int row = 0; row < size; row++)
        {
            power[(row * size) + row] += DiagonalShift / size;
        }

        for (int squaring = 0; squaring < MostSquarings; squaring++)
        {
            double[] next = NormalisedSquare(power, size);
            double change = next.Zip(power, (after, before) => Math.Abs(after - before)).Sum();
            power = next;
            if (change <= Tolerance || double.IsNaN(change))
            {
                break;
            }
        }

        double[] vector = [.. power.Chunk(size).Select(row => row.Sum())];
        double eigenvalue = matrix.Select((value, cell) => value * vector[cell % size]).Sum();
        return (eigenvalue, vector);
    }

    /// <summary>A matrix times itself, scaled so that its cells sum to 1.</summary>
    private static double[] NormalisedSquare(double[] matrix, int size)
    {
        var square = new double[matrix.Length];
        for (int cell = 0; cell < square.Length; cell++)
        {
            var (row, column) = Math.DivRem(cell, size);
            for (int k = 0; k < size; k++)
            {
                square[cell] += matrix[(row * size) + k] * matrix[(k * size) + column];
            }
        }

        double sum = square.Sum();
        return Array.ConvertAll(square, value => value / sum);
    }
}
