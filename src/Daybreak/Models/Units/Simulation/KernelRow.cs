using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Simulation;

/// <summary>One thread's kernel from one source to a run of units, along one pathway.</summary>
/// <remarks>
/// A kernel such as d^-8 in centimetres is below single precision's range, and the rate that goes with it is above.
/// Their product is an ordinary hazard, so it is then formed in double precision and rounded afterwards.
/// </remarks>
internal sealed unsafe class KernelRow(SimulationSetup setup, CompiledRoute pathway)
{
    private readonly BoundFormula<float> kernel = new(pathway.Kernel);
    private readonly Aligned<float> row = new(setup.Model.Units.Count);
    private readonly Lazy<BoundFormula<double>> preciseKernel = new(() => new(pathway.PreciseKernel.Value));
    private readonly Lazy<Aligned<double>> preciseRow = new(() => new(setup.Model.Units.Count));
    private bool needsDouble;

    /// <summary>By place in the grid. Only the last run that was filled means anything.</summary>
    public Span<float> Values => row.Span;

    public void Bind(double[] values)
    {
        needsDouble = pathway.Range.StrainsSinglePrecision(values);
        _ = needsDouble ? preciseKernel.Value.Bind(values) : kernel.Bind(values);
    }

    /// <summary>Fills a run of <see cref="Values"/>. Times the factor returned, they are strength × kernel.</summary>
    [MethodImpl(Simd.Hot)]
    public float Fill(int source, double strength, int start, int end)
    {
        int aligned = start & -Simd.Block;
        if (!needsDouble)
        {
            var columns = setup.Columns;
            kernel.Run(
                columns.Row(source),
                columns.Columns + aligned,
                columns.Stride,
                row.Pointer + aligned,
                end - aligned
            );
            return (float)strength;
        }

        var precise = setup.PreciseColumns;
        double* first = preciseRow.Value.Pointer + aligned;
        preciseKernel.Value.Run(precise.Row(source), precise.Columns + aligned, precise.Stride, first, end - aligned);
        var run = preciseRow.Value.Span[start..end];
        TensorPrimitives.Multiply(run, strength, run);
        TensorPrimitives.ConvertTruncating<double, float>(run, row.Span[start..end]);
        return 1;
    }
}
