using System.Numerics;
using System.Numerics.Tensors;
using Daybreak.Numerics;
using Daybreak.Units.Model;

namespace Daybreak.Units.Engine.Reach;

/// <summary>
/// One channel's reach for a whole cloud. Its susceptibilities and its kernels are each nearly of low rank, so each
/// source needs one sum for each pair of basis functions, and any particle's reach is then a short dot product.
/// Rows are made when first wanted, and are the same whichever thread makes them.
/// </summary>
internal sealed unsafe class ReachTable<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int MostRank = 32, EvenProbes = 96;

    private ReachTable(KernelBasis<TV, T> kernel, ProbedBasis<TV, T> susceptibility, int units, Knowledge knowledge, int memory)
    {
        (Kernel, Susceptibility, Knowledge, Memory) = (kernel, susceptibility, knowledge, memory);
        Rows = new ReachRow<T>[units];
        var basis = susceptibility.Basis;
        ByPlace = new Aligned<T>(units * basis.Rank);
        for (int place = 0; place < units; place++)
        {
            for (int a = 0; a < basis.Rank; a++)
            {
                ByPlace[(place * basis.Rank) + a] = basis.Vectors[a][place];
            }
        }
    }

    public KernelBasis<TV, T> Kernel { get; }

    public ProbedBasis<TV, T> Susceptibility { get; }

    /// <summary>The susceptibility basis, unit after unit.</summary>
    public Aligned<T> ByPlace { get; }

    /// <summary>By unit.</summary>
    public ReachRow<T>?[] Rows { get; }

    /// <summary>The data whose culls the rows leave out.</summary>
    public Knowledge Knowledge { get; }

    /// <summary>A row covers this many days before its unit's notification or removal, or else before the horizon.</summary>
    public int Memory { get; }

    /// <summary>The number of sums in a row for one day, in whole vectors.</summary>
    public int RowWidth => (((Susceptibility.Basis.Rank * Kernel.Probed.Basis.Rank) + TV.Count - 1) / TV.Count) * TV.Count;

    /// <summary>Fits a table to parameter values that surround a cloud's. Null if they are too varied for one.</summary>
    public static ReachTable<TV, T>? Fit(CompiledModel<T> model, int channel, IReadOnlyList<double[]> family, Knowledge knowledge)
    {
        var route = model.Layout.Channels[channel].Route;
        var values = new UnitValues<TV, T>(model, route.Susceptibility);
        int count = model.Units.Count;

        // Total exposure is about the number of infections, so errors of this share could move the log-likelihood by 0.1
        // if all had one sign. They mostly cancel. The least share is near the rounding of single precision.
        double tolerance = Math.Clamp(0.1 / (1.5 * knowledge.Cases.Length), 4e-5, 2e-3);
        var snapshots = new List<T[]>();
        var typical = new T[count];
        foreach (double[] parameters in family)
        {
            int version = values.Version;
            var snapshot = new ReadOnlySpan<T>(values.ByPlace, count);
            if (values.Bind(parameters) && values.Version != version && TensorPrimitives.Sum(snapshot) is var total && T.IsNormal(total))
            {
                snapshots.Add(snapshot.ToArray());
                TensorPrimitives.MultiplyAdd(snapshot, T.CreateTruncating(count) / total, typical, typical);
            }
        }

        if (snapshots.Count == 0 || KernelBasis<TV, T>.Fit(model.Compile(route.Kernel), model.Ranges[channel], model.Layout.Grid, family, tolerance) is not { } kernel)
        {
            return null;
        }

        // Errors count against the mean unit's susceptibility, or against a larger unit's own.
        T[] weights = Array.ConvertAll(typical, sum => T.One / (T.One + (sum / T.CreateTruncating(snapshots.Count))));
        var basis = LowRankBasis<T>.Fit(snapshots, weights, tolerance / LowRankBasis<T>.Margin, MostRank);
        var extremes = snapshots.SelectMany(snapshot => new[] { TensorPrimitives.IndexOfMax<T>(snapshot), TensorPrimitives.IndexOfMin<T>(snapshot) })
            .Concat(model.Layout.Model.Units.Covariates.SelectMany(covariate => new[] { TensorPrimitives.IndexOfMax<double>(covariate.Values), TensorPrimitives.IndexOfMin<double>(covariate.Values) }).Select(unit => model.Layout.Grid.PlaceOf[unit]));
        var probes = Enumerable.Range(0, EvenProbes).Select(i => (int)((long)i * count / EvenProbes)).Concat(extremes);
        var period = new PeriodTable(model.Layout.Model.ToNotification ?? new FixedPeriod(0), Precision<T>.PeriodTail);
        int memory = family.Max(parameters => period.Bind(parameters, 0, 0) ? period.Longest(Depth.Full) : 0) + 1;
        return new ReachTable<TV, T>(kernel, new ProbedBasis<TV, T>(basis, weights, probes, tolerance), count, knowledge, memory);
    }
}

/// <summary>One source's sums.</summary>
/// <param name="FirstDay">The first day that the row covers. It then covers every day until the source is removed.</param>
/// <param name="CullDays">The later days on which some neighbour is culled, ascending.</param>
/// <param name="Sums">The sums over the units present from the first day, then from each of those days.</param>
/// <param name="ExactPlaces">The neighbours that the sums leave out.</param>
/// <param name="ExactDistances">Their distances, in whole vectors.</param>
internal sealed record ReachRow<T>(int FirstDay, int[] CullDays, T[] Sums, int[] ExactPlaces, T[] ExactDistances);
