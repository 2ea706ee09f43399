using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// Finds the coefficients <c>alpha</c> and <c>beta</c> of a <see cref="KernelSumTable{TV, T}"/> for one set of
/// parameter values, and checks that the table is accurate there. Each thread has its own.
/// </summary>
/// <remarks>
/// With the table's bases <c>U</c> and <c>V</c>:
/// <code>
/// susceptibility(l) = sum over a of alpha[a] * U[a](l)
/// kernel(distance)  = sum over m of beta[m] * V[m](distance)
/// </code>
/// A <i>probe</i> is a unit or distance at which the true function is worked out. The coefficients interpolate it at
/// the first probes, one for each basis function, and the other probes check them. Errors are judged against
/// <see cref="meanSusceptibility"/> and <see cref="typicalKernelTotal"/>. If the check fails,
/// <see cref="KernelSum{TV, T}"/> does without the table at those values.
/// </remarks>
internal sealed unsafe class TableCoefficients<TV, T>(
    TableDesign<TV, T> design,
    CompiledModel<T> model,
    int termIndex,
    UnitValues<TV, T> susceptibility
)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary><c>alpha</c>.</summary>
    private readonly double[] susceptibilityCoefficients = new double[design.Susceptibility.Rank];

    /// <summary><c>beta</c>.</summary>
    private readonly double[] kernelCoefficients = new double[design.Kernel.Rank];

    /// <summary>Room for the kernel's or the susceptibility's values at its probes.</summary>
    private readonly Aligned<T> atProbes = new(
        Math.Max(design.Kernel.Probed.Probes.Length, design.Susceptibility.Probes.Length)
    );

    private int susceptibilityVersion = -1;
    private bool kernelMatches;
    private bool susceptibilityMatches;

    /// <summary>The kernel summed over a typical case's far field of escaping units.</summary>
    private double typicalKernelTotal;

    private double meanSusceptibility;

    /// <summary>The kernel itself, as a function of distance, at the bound values.</summary>
    public BoundFormula<T> Kernel { get; } = model.Compile(model.Structure.Terms[termIndex].Route.Kernel);

    /// <summary>
    /// The far field of a typical case's kernel sum, over the units that escape. When a table is fitted, the error of
    /// its proxies is judged against this.
    /// </summary>
    public double TypicalSum => typicalKernelTotal * meanSusceptibility;

    /// <summary>
    /// Each <c>alpha[a] * beta[m]</c>, in the order of a row's sums: <c>m</c> varies fastest. Valid only if the last
    /// <see cref="Bind"/> returned true.
    /// </summary>
    public Aligned<T> Products { get; } = new(design.RowWidth);

    /// <summary>
    /// Sets the parameter values, to which the susceptibility must already be bound. Returns whether the table is
    /// accurate for them. That depends on the values alone, and not on any history or earlier call.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public bool Bind(ReadOnlySpan<double> values)
    {
        bool kernelChanged = Kernel.Bind(values);
        if (kernelChanged)
        {
            kernelMatches = MatchKernel(values);
        }

        bool susceptibilityChanged = susceptibilityVersion != susceptibility.Version;
        if (susceptibilityChanged)
        {
            susceptibilityMatches = MatchSusceptibility();
            susceptibilityVersion = susceptibility.Version;
        }

        bool isAccurate = kernelMatches && susceptibilityMatches;
        if (isAccurate && (kernelChanged || susceptibilityChanged))
        {
            MultiplyCoefficients();
        }

        return isAccurate;
    }

    [MethodImpl(Simd.Inline)]
    private void MultiplyCoefficients()
    {
        T* product = Products;
        foreach (double alpha in susceptibilityCoefficients)
        {
            foreach (double beta in kernelCoefficients)
            {
                *product = T.CreateTruncating(alpha * beta);
                product++;
            }
        }
    }

    private bool MatchKernel(ReadOnlySpan<double> values)
    {
        var basis = design.Kernel;
        int probeCount = basis.ProbeDistances.Length;
        Kernel.Run(null, basis.ProbeDistances, 0, atProbes, probeCount);
        VectorLoops<TV, T>.Seal(atProbes.Pointer + probeCount);
        typicalKernelTotal = double.CreateTruncating(
            VectorLoops<TV, T>.Dot(atProbes, basis.ProbeEscapers, 0, probeCount)
        );

        bool matchesAtProbes = basis.Probed.Match(atProbes, typicalKernelTotal, kernelCoefficients);
        return matchesAtProbes && basis.HoldsAwayFromProbes(values);
    }

    private bool MatchSusceptibility()
    {
        int[] places = design.Susceptibility.Probes;
        for (int probe = 0; probe < places.Length; probe++)
        {
            atProbes[probe] = susceptibility.ByPlace[places[probe]];
        }

        VectorLoops<TV, T>.Seal(atProbes.Pointer + places.Length);
        T total = VectorLoops<TV, T>.Sum(susceptibility.ByPlace, 0, model.Units.Count);
        meanSusceptibility = double.CreateTruncating(total) / model.Units.Count;
        return design.Susceptibility.Match(atProbes, meanSusceptibility, susceptibilityCoefficients);
    }
}
