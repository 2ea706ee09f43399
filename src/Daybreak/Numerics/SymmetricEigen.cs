using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Daybreak.Numerics;

/// <summary>
/// The eigenvectors of a symmetric matrix, by Householder's reduction and the implicit QL method. All of its cubic work
/// is on whole rows, in vectors, which makes it several times faster than MathNet's.
/// </summary>
internal static class SymmetricEigen
{
    /// <summary>
    /// Two or three steps settle an eigenvalue. The limit only ends the work on a matrix that holds NaN.
    /// </summary>
    private const int MostSteps = 50;

    /// <summary>The spacing of doubles at 1.</summary>
    private const double Precision = 2.220446049250313e-16;

    /// <summary>An orthonormal row for each eigenvector, in no order. The matrix is used up.</summary>
    public static PaddedMatrix Vectors(PaddedMatrix matrix)
    {
        int size = matrix.Rows;
        var vectors = new PaddedMatrix(size, size);
        for (int row = 0; row < size; row++)
        {
            vectors[row][row] = 1;
        }

        Reduce(matrix, vectors);
        double[] diagonal = [.. Enumerable.Range(0, size).Select(row => matrix[row][row])];
        double[] beside = [.. Enumerable.Range(1, size - 1).Select(row => matrix[row][row - 1]), 0];
        Diagonalise(diagonal, beside, vectors);
        return vectors;
    }

    /// <summary>
    /// Makes A tridiagonal by reflections H = 1 - v vᵀ, where A becomes H A H and the basis Q becomes H Q.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static void Reduce(PaddedMatrix matrix, PaddedMatrix basis)
    {
        int size = matrix.Rows;
        var v = new double[matrix.Width];
        var w = new double[matrix.Width];
        var ofBasis = new double[matrix.Width];
        for (int column = 0; column < size - 2; column++)
        {
            matrix[column].CopyTo(v);
            Array.Clear(v, 0, column + 1);
            double length = Math.CopySign(Math.Sqrt(Dot(v, v)), v[column + 1]);
            if (length == 0)
            {
                continue;
            }

            v[column + 1] += length;
            double scale = 1 / Math.Sqrt(length * v[column + 1]);
            for (int i = column + 1; i < size; i++)
            {
                v[i] *= scale;
            }

            // H A H = A - v wᵀ - w vᵀ, with w = A v - (vᵀ A v / 2) v.
            Array.Clear(w);
            matrix.AddRows(v, w);
            AddMultiple(w, -Dot(v, w) / 2, v);
            Array.Clear(ofBasis);
            basis.AddRows(v, ofBasis);
            for (int row = column; row < size; row++)
            {
                AddMultiple(matrix[row], -v[row], w);
                AddMultiple(matrix[row], -w[row], v);
                AddMultiple(basis[row], -v[row], ofBasis);
            }
        }
    }

    /// <summary>Chases the cells beside the diagonal away by plane rotations, which also turn the basis.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Diagonalise(double[] d, double[] e, PaddedMatrix basis)
    {
        for (int first = 0; first < d.Length; first++)
        {
            for (int step = 0; step < MostSteps; step++)
            {
                int last = first;
                while (
                    last < d.Length - 1 && Math.Abs(e[last]) > Precision * (Math.Abs(d[last]) + Math.Abs(d[last + 1]))
                )
                {
                    last++;
                }

                if (last == first)
                {
                    break;
                }

                Chase(d, e, first, last, basis);
            }
        }
    }

    /// <summary>One QL step on a block, shifted by the nearer eigenvalue of its first two rows.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Chase(double[] d, double[] e, int first, int last, PaddedMatrix basis)
    {
        double g = (d[first + 1] - d[first]) / (2 * e[first]);
        g = d[last] - d[first] + (e[first] / (g + Math.CopySign(Math.Sqrt((g * g) + 1), g)));
        double sine = 1;
        double cosine = 1;
        double shift = 0;
        for (int i = last - 1; i >= first; i--)
        {
            double f = sine * e[i];
            double b = cosine * e[i];
            double r = Math.Sqrt((f * f) + (g * g));
            e[i + 1] = r;
            if (r == 0)
            {
                // The block has split, and the next step begins again.
                d[i + 1] -= shift;
                e[last] = 0;
                return;
            }

            (sine, cosine) = (f / r, g / r);
            g = d[i + 1] - shift;
            r = ((d[i] - g) * sine) + (2 * cosine * b);
            shift = sine * r;
            d[i + 1] = g + shift;
            g = (cosine * r) - b;
            Rotate(basis[i], basis[i + 1], sine, cosine);
        }

        d[first] -= shift;
        e[first] = g;
        e[last] = 0;
    }

    [MethodImpl(Simd.Inline)]
    private static void Rotate(Span<double> upper, Span<double> lower, double sine, double cosine)
    {
        var a = MemoryMarshal.Cast<double, Vector<double>>(upper);
        var b = MemoryMarshal.Cast<double, Vector<double>>(lower);
        for (int i = 0; i < a.Length; i++)
        {
            (a[i], b[i]) = ((cosine * a[i]) - (sine * b[i]), (sine * a[i]) + (cosine * b[i]));
        }
    }

    [MethodImpl(Simd.Inline)]
    private static void AddMultiple(Span<double> sum, double factor, ReadOnlySpan<double> row)
    {
        var sums = MemoryMarshal.Cast<double, Vector<double>>(sum);
        var terms = MemoryMarshal.Cast<double, Vector<double>>(row);
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] += factor * terms[i];
        }
    }

    private static double Dot(double[] a, double[] b) => TensorPrimitives.Dot<double>(a, b);
}
