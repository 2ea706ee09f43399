using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>
/// The leading eigenvalue and right eigenvector of a matrix A with no negative entry, one matrix in each lane. It
/// squares A again and again: the columns of a high power all point along the eigenvector.
/// </summary>
/// <param name="size">The number of rows and of columns.</param>
internal sealed unsafe class LeadingEigen<TV>(int size)
    where TV : unmanaged, ISimd<TV, double>
{
    /// <summary>Enough to part two eigenvalues that agree to ten digits.</summary>
    private const int MostSquarings = 40;

    /// <summary>Each squaring squares the error, so a change this small leaves none.</summary>
    private const double Tolerance = 1e-8;

    /// <summary>
    /// What is added along the diagonal in all, once the cells sum to 1. It changes no eigenvector, and keeps the
    /// powers of a matrix with an empty diagonal from cycling for ever.
    /// </summary>
    private const double DiagonalShift = 0.1;

    /// <summary>The latest power of A, scaled so that its cells sum to 1.</summary>
    private readonly Aligned<TV> power = new(size * size);

    private readonly Aligned<TV> square = new(size * size);

    /// <summary>A, row after row. The caller fills it before <see cref="Solve"/>.</summary>
    public Aligned<TV> Matrix { get; } = new(size * size);

    /// <summary>After <see cref="Solve"/>, the eigenvector u, which sums to 1.</summary>
    public Aligned<TV> Vector { get; } = new(size);

    /// <summary>Returns the eigenvalue, and sets <see cref="Vector"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public TV Solve()
    {
        int cells = size * size;
        var total = Sum(Matrix, cells);
        var inverse = TV.Select(TV.Equal(total, default), default, TV.All(1) / total);
        for (int cell = 0; cell < cells; cell++)
        {
            bool isDiagonal = cell % (size + 1) == 0;
            power[cell] = TV.MultiplyAdd(Matrix[cell], inverse, TV.Broadcast(isDiagonal ? DiagonalShift / size : 0));
        }

        // Every lane starts unsettled, unless it holds NaN.
        SquareUntilSettled(unsettled: TV.Equal(total, total));
        for (int row = 0; row < size; row++)
        {
            Vector[row] = Sum(power.Pointer + (row * size), size);
        }

        // A u = lambda u and u sums to 1, so lambda is the sum of A u.
        TV eigenvalue = default;
        for (int cell = 0; cell < cells; cell++)
        {
            eigenvalue = TV.MultiplyAdd(Matrix[cell], Vector[cell % size], eigenvalue);
        }

        return eigenvalue;
    }

    [MethodImpl(Simd.Inline)]
    private static TV Sum(TV* values, int count)
    {
        TV sum = default;
        for (int i = 0; i < count; i++)
        {
            sum += values[i];
        }

        return sum;
    }

    /// <summary>A lane that has settled is left alone, so that its result does not depend on the other lanes.</summary>
    [MethodImpl(Simd.Inline)]
    private void SquareUntilSettled(TV unsettled)
    {
        int cells = size * size;
        for (int squaring = 0; squaring < MostSquarings; squaring++)
        {
            if (!TV.Any(unsettled))
            {
                break;
            }

            Square();
            var scale = TV.All(1) / Sum(square, cells);
            TV change = default;
            for (int cell = 0; cell < cells; cell++)
            {
                var next = square[cell] * scale;
                change += TV.Abs(next - power[cell]);
                power[cell] = TV.Select(unsettled, next, power[cell]);
            }

            unsettled &= TV.Less(TV.All(Tolerance), change);
        }
    }

    /// <summary>Sets <see cref="square"/> to <see cref="power"/> times itself.</summary>
    [MethodImpl(Simd.Hot)]
    private void Square()
    {
        TV* source = power.Pointer;
        TV* result = square.Pointer;
        nint n = size;
        for (var row = source; row < source + (n * n); row += n)
        {
            for (nint column = 0; column < n; column++)
            {
                TV sum = default;
                for (nint k = 0; k < n; k++)
                {
                    sum = TV.MultiplyAdd(row[k], source[(k * n) + column], sum);
                }

                *result = sum;
                result++;
            }
        }
    }
}
