using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>One set of parameter values as a combination of a <see cref="KernelSumTable{TV, T}"/>'s pairs of basis functions.</summary>
internal sealed unsafe class TableCoefficients<TV, T>(
    KernelSumTable<TV, T> table,
    CompiledModel<T> model,
    int termIndex,
    UnitValues<TV, T> susceptibility
)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly double[] kernelShares = new double[table.Kernel.Probed.Basis.Rank],
        unitShares = new double[table.Susceptibility.Basis.Rank];
    private readonly Aligned<T> probed = new(
        Math.Max(table.Kernel.Probed.Probes.Length, table.Susceptibility.Probes.Length)
    );
    private int version = -1;
    private bool kernelHolds,
        unitsHold;
    private double typicalKernelSum,
        meanSusceptibility;

    /// <summary>The kernel itself, at the bound values.</summary>
    public BoundFormula<T> Kernel { get; } = model.Compile(model.Structure.Terms[termIndex].Route.Kernel);

    /// <summary>What the table's part of a typical case's reach is, over the units that escape, at the bound values.</summary>
    public double TypicalSum => typicalKernelSum * meanSusceptibility;

    /// <summary>What each of a row's sums is multiplied by.</summary>
    public Aligned<T> Coefficients { get; } = new(table.RowWidth);

    /// <summary>Whether the table holds for these values, to which the susceptibility has been bound. That depends on nothing else.</summary>
    [MethodImpl(Simd.Hot)]
    public bool Bind(ReadOnlySpan<double> values)
    {
        bool newKernel = Kernel.Bind(values),
            newUnits = version != susceptibility.Version;
        (kernelHolds, unitsHold, version) = (
            newKernel ? MatchKernel(values) : kernelHolds,
            newUnits ? MatchUnits() : unitsHold,
            susceptibility.Version
        );
        if (!(kernelHolds && unitsHold && (newKernel || newUnits)))
        {
            return kernelHolds && unitsHold;
        }

        T* product = Coefficients;
        foreach (double unitShare in unitShares)
        {
            foreach (double kernelShare in kernelShares)
            {
                *product++ = T.CreateTruncating(unitShare * kernelShare);
            }
        }

        return true;
    }

    private bool MatchKernel(ReadOnlySpan<double> values)
    {
        var distances = table.Kernel.ProbeDistances;
        Kernel.Run(null, distances, 0, probed, distances.Length);
        VectorLoops<TV, T>.Seal(probed.Pointer + distances.Length);
        typicalKernelSum = double.CreateTruncating(
            VectorLoops<TV, T>.Dot(probed, table.Kernel.ProbeEscapers, 0, distances.Length)
        );
        return table.Kernel.Probed.Match(probed, typicalKernelSum, kernelShares) && table.Kernel.Suits(values);
    }

    private bool MatchUnits()
    {
        int[] places = table.Susceptibility.Probes;
        for (int probe = 0; probe < places.Length; probe++)
        {
            probed[probe] = susceptibility.ByPlace[places[probe]];
        }

        VectorLoops<TV, T>.Seal(probed.Pointer + places.Length);
        meanSusceptibility =
            double.CreateTruncating(VectorLoops<TV, T>.Sum(susceptibility.ByPlace, 0, model.Units.Count))
            / model.Units.Count;
        return table.Susceptibility.Match(probed, meanSusceptibility, unitShares);
    }
}
