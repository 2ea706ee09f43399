using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Daybreak.Numerics;

/// <summary>
/// A dense matrix whose rows are padded with zeros to whole blocks of vectors, for fast sums of rows.
/// </summary>
internal sealed class PaddedMatrix(int rows, int columns)
{
    /// <summary><see cref="AddRows"/> is written out for this many vectors.</summary>
    private const int VectorsPerBlock = 4;

    private readonly double[] cells = new double[rows * WidthFor(columns)];

    public int Rows => rows;

    public int Columns => columns;

    /// <summary>The length of a row, with its padding.</summary>
    public int Width { get; } = WidthFor(columns);

    public Span<double> this[int row] => cells.AsSpan(row * Width, Width);

    public static int WidthFor(int columns)
    {
        int block = VectorsPerBlock * Vector<double>.Count;
        return (columns + block - 1) / block * block;
    }

    /// <summary>Adds each row, times its factor, to a sum that is <see cref="Width"/> long.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddRows(ReadOnlySpan<double> factors, Span<double> sum)
    {
        var sums = MemoryMarshal.Cast<double, Vector<double>>(sum[..Width]);
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(cells.AsSpan());
        factors = factors[..rows];
        for (int first = 0; first < sums.Length; first += VectorsPerBlock)
        {
            var block = sums.Slice(first, VectorsPerBlock);
            var (a, b, c, d) = (block[0], block[1], block[2], block[3]);
            for (int row = 0; row < factors.Length; row++)
            {
                var factor = new Vector<double>(factors[row]);
                var terms = vectors.Slice((row * sums.Length) + first, VectorsPerBlock);
                a = Vector.MultiplyAddEstimate(factor, terms[0], a);
                b = Vector.MultiplyAddEstimate(factor, terms[1], b);
                c = Vector.MultiplyAddEstimate(factor, terms[2], c);
                d = Vector.MultiplyAddEstimate(factor, terms[3], d);
            }

            (block[0], block[1], block[2], block[3]) = (a, b, c, d);
        }
    }

    /// <summary>This matrix times another.</summary>
    public PaddedMatrix Times(PaddedMatrix right)
    {
        var product = new PaddedMatrix(rows, right.Columns);
        for (int row = 0; row < rows; row++)
        {
            right.AddRows(this[row], product[row]);
        }

        return product;
    }

    [MethodImpl(Simd.Hot)]
    public PaddedMatrix Transposed()
    {
        var transposed = new PaddedMatrix(columns, rows);
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                transposed.cells[(column * transposed.Width) + row] = cells[(row * Width) + column];
            }
        }

        return transposed;
    }
}
