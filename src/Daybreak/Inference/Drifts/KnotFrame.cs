using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Daybreak.Numerics;

namespace Daybreak.Inference.Drifts;

/// <summary>
/// A <see cref="KnotGaussian"/> at one set of named parameters: a linear map between the amplitudes of the modes and
/// standard normal scores. Every span has the modes' padded width.
/// </summary>
internal abstract class KnotFrame
{
    /// <summary>
    /// The log determinant of the map to amplitudes, but for a constant. Not finite if there is no map.
    /// </summary>
    public double LogScale { get; protected set; }

    public abstract void Set(ReadOnlySpan<double> position);

    public abstract void ToScores(ReadOnlySpan<double> amplitudes, Span<double> scores);

    public abstract void ToAmplitudes(ReadOnlySpan<double> scores, Span<double> amplitudes);

    [MethodImpl(Simd.Inline)]
    protected static Span<Vector<double>> Vectors(Span<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);
}

/// <summary>
/// Takes the amplitudes to be independent, as they are where the drifts' laws are near the central ones.
/// </summary>
internal sealed class DiagonalFrame(KnotGaussian gaussian) : KnotFrame
{
    private readonly double[] means = new double[gaussian.Modes.Width];
    private readonly double[] deviations = new double[gaussian.Modes.Width];

    [MethodImpl(Simd.Hot)]
    public override void Set(ReadOnlySpan<double> position)
    {
        // The arrays first hold the precisions and the pulls.
        gaussian.Likelihood(position, deviations, means);
        gaussian.Modes.AddPrior(position, deviations, means);
        deviations.AsSpan(gaussian.Modes.Count).Fill(1);

        // In units of its central value each deviation is near 1, so their product stays in range.
        var product = Vector<double>.One;
        for (int i = 0; i < Vectors(means).Length; i++)
        {
            var variance = Vector<double>.One / Vectors(deviations)[i];
            Vectors(means)[i] *= variance;
            Vectors(deviations)[i] = Vector.SquareRoot(variance);
            product *= Vectors(deviations)[i] * Vectors(gaussian.PullUnits)[i];
        }

        LogScale = Vector.Sum(Vector.Log(product));
    }

    [MethodImpl(Simd.Hot)]
    public override void ToScores(ReadOnlySpan<double> amplitudes, Span<double> scores)
    {
        for (int mode = 0; mode < gaussian.Modes.Count; mode++)
        {
            scores[mode] = (amplitudes[mode] - means[mode]) / deviations[mode];
        }
    }

    [MethodImpl(Simd.Hot)]
    public override void ToAmplitudes(ReadOnlySpan<double> scores, Span<double> amplitudes)
    {
        for (int mode = 0; mode < gaussian.Modes.Count; mode++)
        {
            amplitudes[mode] = means[mode] + (deviations[mode] * scores[mode]);
        }
    }
}

/// <summary>
/// Keeps the whole prior of the knots, at a cubic cost. With the precision Uᵀ U for an upper triangular U, and the pull
/// Uᵀ w, the scores of the amplitudes a are U a - w.
/// </summary>
internal sealed class DenseFrame(KnotGaussian gaussian) : KnotFrame
{
    private readonly int count = gaussian.Modes.Count;
    private readonly int width = gaussian.Modes.Width;

    /// <summary>U, row after row. The cells left of the diagonal mean nothing.</summary>
    private readonly double[] factor = new double[gaussian.Modes.Count * gaussian.Modes.Width];

    /// <summary>w.</summary>
    private readonly double[] shift = new double[gaussian.Modes.Width];

    [MethodImpl(Simd.Hot)]
    public override void Set(ReadOnlySpan<double> position)
    {
        Span<double> information = stackalloc double[width];
        gaussian.Likelihood(position, information, shift);
        Array.Clear(factor);
        gaussian.Modes.AddWholePrior(position, factor, shift);
        double logScale = 0;
        for (int i = 0; i < count; i++)
        {
            // Cholesky's method, a row at a time, with the forward substitution for w alongside.
            int first = i - (i % Vector<double>.Count);
            var row = Vectors(factor.AsSpan((i * width) + first, width - first));
            factor[(i * width) + i] += information[i];
            for (int k = 0; k < i; k++)
            {
                double share = factor[(k * width) + i];
                var above = Vectors(factor.AsSpan((k * width) + first, width - first));
                shift[i] -= share * shift[k];
                for (int j = 0; j < row.Length; j++)
                {
                    row[j] -= share * above[j];
                }
            }

            double inverse = 1 / Math.Sqrt(factor[(i * width) + i]);
            foreach (ref var cells in row)
            {
                cells *= inverse;
            }

            shift[i] *= inverse;
            logScale += Math.Log(inverse);
        }

        LogScale = logScale;
    }

    public override void ToScores(ReadOnlySpan<double> amplitudes, Span<double> scores)
    {
        for (int i = 0; i < count; i++)
        {
            scores[i] = TensorPrimitives.Dot(FromDiagonal(i), amplitudes[i..count]) - shift[i];
        }
    }

    public override void ToAmplitudes(ReadOnlySpan<double> scores, Span<double> amplitudes)
    {
        for (int i = count - 1; i >= 0; i--)
        {
            amplitudes[i] = 0;
            double ofLater = TensorPrimitives.Dot(FromDiagonal(i), amplitudes[i..count]);
            amplitudes[i] = (scores[i] + shift[i] - ofLater) / factor[(i * width) + i];
        }
    }

    private ReadOnlySpan<double> FromDiagonal(int row) => factor.AsSpan((row * width) + row, count - row);
}
