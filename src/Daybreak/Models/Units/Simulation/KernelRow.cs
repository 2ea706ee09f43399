using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Simulation;

/// <summary>One thread's kernel from one source to a range of places, along one route.</summary>
/// <remarks>
/// A kernel such as d^-8 in centimetres is below single precision's range, and the rate that goes with it is above.
/// Their product is an ordinary hazard, so it is then formed in double precision and rounded afterwards.
/// </remarks>
internal sealed unsafe class KernelRow(SimulationSetup setup, CompiledRoute route)
{
    private readonly BoundFormula<float> kernel = new(route.Kernel);
    private readonly Aligned<float> row = new(setup.Model.Units.Count);
    private readonly Lazy<BoundFormula<double>> preciseKernel = new(() => new(route.PreciseKernel.Value));
    private readonly Lazy<Aligned<double>> preciseRow = new(() => new(setup.Model.Units.Count));
    private bool needsDouble;

    /// <summary>By place. Only the last range that was filled means anything.</summary>
    public Span<float> Values => row.Span;

    public void Bind(double[] values)
    {
        needsDouble = route.Range.StrainsSinglePrecision(values);
        if (needsDouble)
        {
            preciseKernel.Value.Bind(values);
        }
        else
        {
            kernel.Bind(values);
        }
    }

    /// <summary>Fills a range of <see cref="Values"/>. Times the result, they are strength × kernel.</summary>
    /// <param name="source">A unit.</param>
    /// <param name="strength">Its level × infectivity.</param>
    /// <param name="start">The first place.</param>
    /// <param name="end">The place after the last.</param>
    [MethodImpl(Simd.Hot)]
    public float Fill(int source, double strength, int start, int end)
    {
        // A formula runs on whole blocks of places, so it begins at the start of one.
        int aligned = start & -Simd.Block;
        int count = end - aligned;
        if (!needsDouble)
        {
            var columns = setup.Columns;
            kernel.Run(columns.Row(source), columns.Columns + aligned, columns.Stride, row.Pointer + aligned, count);
            return (float)strength;
        }

        var precise = setup.PreciseColumns;
        double* output = preciseRow.Value.Pointer + aligned;
        preciseKernel.Value.Run(precise.Row(source), precise.Columns + aligned, precise.Stride, output, count);
        var products = preciseRow.Value.Span[start..end];
        TensorPrimitives.Multiply(products, strength, products);
        TensorPrimitives.ConvertTruncating<double, float>(products, row.Span[start..end]);
        return 1;
    }
}
