using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>The leading eigenvalue and right eigenvector of a matrix with no negative entry, one matrix in each lane.</summary>
internal sealed unsafe class LeadingEigen<TV>(int size)
    where TV : unmanaged, ISimd<TV, double>
{
    /// <summary>Enough to part two eigenvalues that agree to ten digits.</summary>
    private const int MostSquarings = 40;

    /// <summary>Each squaring squares the error, so a change this small leaves none.</summary>
    private const double Settled = 1e-8;

    private readonly Aligned<TV> power = new(size * size),
        square = new(size * size);

    /// <summary>To be filled row after row.</summary>
    public Aligned<TV> Matrix { get; } = new(size * size);

    /// <summary>The eigenvector, which sums to 1.</summary>
    public Aligned<TV> Vector { get; } = new(size);

    /// <summary>Squares the matrix until its columns all point along the eigenvector. A lane that has settled is left alone.</summary>
    [MethodImpl(Simd.Hot)]
    public TV Solve()
    {
        // Adding to the diagonal changes no eigenvector, and keeps a matrix with none from cycling for ever.
        int cells = size * size;
        var total = Sum(Matrix, cells);
        var inverse = TV.Select(TV.Equal(total, default), default, TV.All(1) / total);
        for (int cell = 0; cell < cells; cell++)
        {
            power[cell] = TV.MultiplyAdd(Matrix[cell], inverse, TV.Broadcast(cell % (size + 1) == 0 ? 0.1 / size : 0));
        }

        var moving = TV.Equal(total, total);
        for (int round = 0; round < MostSquarings && TV.Any(moving); round++)
        {
            Square();
            TV scale = TV.All(1) / Sum(square, cells),
                change = default;
            for (int cell = 0; cell < cells; cell++)
            {
                var next = square[cell] * scale;
                change += TV.Abs(next - power[cell]);
                power[cell] = TV.Select(moving, next, power[cell]);
            }

            moving &= TV.Less(TV.All(Settled), change);
        }

        for (int row = 0; row < size; row++)
        {
            Vector[row] = Sum(power.Pointer + (row * size), size);
        }

        TV value = default;
        for (int cell = 0; cell < cells; cell++)
        {
            value = TV.MultiplyAdd(Matrix[cell], Vector[cell % size], value);
        }

        return value;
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

    [MethodImpl(Simd.Hot)]
    private void Square()
    {
        TV* source = power.Pointer,
            result = square.Pointer;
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

                *result++ = sum;
            }
        }
    }
}
