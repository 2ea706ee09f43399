using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// One channel's reach for a whole cloud. Its susceptibilities and its kernels are each nearly of low rank, so each
/// source needs one sum for each pair of basis functions, and any particle's reach is then a short dot product.
/// Rows are made when first wanted, and are the same whichever thread makes them.
/// </summary>
internal sealed unsafe class KernelSumTable<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int MostRank = 32,
        EvenProbes = 96,
        MostPlain = 1 << 25;

    /// <summary>The openings that are tried, from the cheapest.</summary>
    private static readonly double[] Openings = [0.4, 0.32, 0.25];

    /// <summary>Stands for every row that has nothing but one set of sums. Those lie side by side, where they can be fetched early.</summary>
    private readonly KernelSumRow<T> plain = new(-Observations.Never, [], [], [], []);

    private readonly Aligned<T>? plainSums;

    private KernelSumTable(
        KernelBasis<TV, T> kernel,
        ProbedBasis<TV, T> susceptibility,
        ProxyPoints<T> points,
        int units,
        ConditioningData data,
        int memory
    )
    {
        (Kernel, Susceptibility, Points, Data, Memory) = (kernel, susceptibility, points, data, memory);
        RowWidth = ((susceptibility.Basis.Rank * kernel.Probed.Basis.Rank) + TV.Count - 1) / TV.Count * TV.Count;
        Rows = new KernelSumRow<T>[units];
        plainSums =
            units <= MostPlain / RowWidth && data.Known.All(facts => !facts.Record.Culled)
                ? new Aligned<T>(units * RowWidth, zeroed: false)
                : null;
    }

    public KernelBasis<TV, T> Kernel { get; }

    public ProbedBasis<TV, T> Susceptibility { get; }

    public ProxyPoints<T> Points { get; }

    /// <summary>A node's proxies serve where its half diagonal is under this share of the distance to its centre. With 0, none do.</summary>
    public double Opening { get; private set; }

    /// <summary>By unit.</summary>
    public KernelSumRow<T>?[] Rows { get; }

    /// <summary>The data whose culls the rows leave out.</summary>
    public ConditioningData Data { get; }

    /// <summary>A row covers this many days before its unit's notification or removal, or else before the horizon.</summary>
    public int Memory { get; }

    /// <summary>The number of sums in a row for one day, in whole vectors.</summary>
    public int RowWidth { get; }

    /// <summary>Where a unit's sums are or will be, if its row is plain. Null in a table that has no such rows.</summary>
    [MethodImpl(Simd.Inline)]
    public T* PlainSums(int unit) => plainSums is null ? null : plainSums.Pointer + (unit * RowWidth);

    /// <summary>Stores a new row. Its sums are empty afterwards if it is plain.</summary>
    public KernelSumRow<T> Keep(int unit, KernelSumRow<T> row)
    {
        if (plainSums is not null && row.ExactPlaces.Length == 0)
        {
            row.Sums.CopyTo(new Span<T>(PlainSums(unit), RowWidth));
            row = plain;
        }

        Volatile.Write(ref Rows[unit], row);
        return row;
    }

    /// <summary>Fits a table to parameter values that surround a cloud's. Null if they are too varied for one.</summary>
    public static KernelSumTable<TV, T>? Fit(
        CompiledModel<T> model,
        int termIndex,
        IReadOnlyList<double[]> family,
        ConditioningData data,
        Culls<T> culls,
        Neighbourhood around
    )
    {
        var route = model.Structure.Terms[termIndex].Route;
        var values = new UnitValues<TV, T>(model, route.Susceptibility);
        int count = model.Units.Count;

        // Escaped exposure is about the number of infections, so errors of this share could move the log-likelihood by 0.1
        // if all had one sign. They mostly cancel. The least share is near the rounding of single precision.
        double tolerance = Math.Clamp(0.1 / (1.5 * data.Cases.Length), 4e-5, 2e-3) * model.Structure.Tolerances.Tables;
        var snapshots = new List<T[]>();
        var typical = new T[count];
        foreach (double[] parameters in family)
        {
            int version = values.Version;
            var snapshot = new ReadOnlySpan<T>(values.ByPlace, count);
            if (
                values.Bind(parameters)
                && values.Version != version
                && TensorPrimitives.Sum(snapshot) is var total
                && T.IsNormal(total)
            )
            {
                snapshots.Add(snapshot.ToArray());
                TensorPrimitives.MultiplyAdd(snapshot, T.CreateTruncating(count) / total, typical, typical);
            }
        }

        if (
            snapshots.Count == 0
            || KernelBasis<TV, T>.Fit(
                model.Compile(route.Kernel),
                model.Ranges[termIndex],
                model.Structure.Grid,
                around,
                family,
                tolerance
            )
                is not { } kernel
        )
        {
            return null;
        }

        // Errors count against the mean unit's susceptibility, or against a larger unit's own.
        T[] weights = Array.ConvertAll(typical, sum => T.One / (T.One + (sum / T.CreateTruncating(snapshots.Count))));
        var withMeans = snapshots.Select(snapshot =>
            (snapshot, TensorPrimitives.Sum<T>(snapshot) / T.CreateTruncating(count))
        );
        var basis = LowRankBasis<T>.Fit(withMeans, weights, tolerance / LowRankBasis<T>.Margin, MostRank);
        if (basis.Rank == 0)
        {
            return null;
        }

        var extremes = snapshots
            .SelectMany(snapshot =>
                new[] { TensorPrimitives.IndexOfMax<T>(snapshot), TensorPrimitives.IndexOfMin<T>(snapshot) }
            )
            .Concat(
                model
                    .Structure.Model.Units.Covariates.SelectMany(covariate =>
                        new[]
                        {
                            TensorPrimitives.IndexOfMax<double>(covariate.Values),
                            TensorPrimitives.IndexOfMin<double>(covariate.Values),
                        }
                    )
                    .Select(unit => model.Structure.Grid.PlaceOf[unit])
            );

        // A threshold that moves can change any one unit and no other, so it needs a probe at each.
        int even = route.Susceptibility.MovingTests().Any() ? count : EvenProbes;
        var probes = Enumerable.Range(0, even).Select(i => (int)((long)i * count / even)).Concat(extremes);
        var period = new PeriodTable(
            model.Structure.Model.ToNotification ?? new FixedPeriod(0),
            Precision<T>.PeriodTail
        );
        int memory = family.Max(parameters => period.Bind(parameters, 0, 0) ? period.Longest(TailDepth.Full) : 0) + 1;
        var table = new KernelSumTable<TV, T>(
            kernel,
            new ProbedBasis<TV, T>(basis, weights, probes, tolerance),
            new ProxyPoints<T>(model, culls, basis.Vectors),
            count,
            data,
            memory
        );
        var shares = new TableCoefficients<TV, T>(table, model, termIndex, values);
        (T[], double)[] members =
        [
            .. family
                .Where(parameters => values.Bind(parameters) && shares.Bind(parameters))
                .Select(_ => (shares.Coefficients.Span.ToArray(), shares.TypicalSum)),
        ];

        // On much of the globe, the tree's flat boxes do not bound the distances.
        table.Opening =
            members.Length == 0 || (model.Structure.Model.Units.Geographic && model.Structure.Grid.Extent > 1500)
                ? 0
                : table.WidestOpening(model, culls, around.Sources, members, tolerance / 2);
        return table;
    }

    /// <summary>The first opening whose mean error in some cases' reach is within a share of the typical reach, for every member of the family.</summary>
    private double WidestOpening(
        CompiledModel<T> model,
        Culls<T> culls,
        int[] sources,
        (T[] Coefficients, double TypicalReach)[] members,
        double tolerance
    )
    {
        KernelSumRow<T>[] RowsAt(double opening) =>
            Array.ConvertAll(sources, new RowBuilder<TV, T>(this, model, culls, opening).Build);
        double Reach(KernelSumRow<T> row, T[] coefficients) =>
            double.CreateTruncating(TensorPrimitives.Dot<T>(row.Sums.AsSpan(0, RowWidth), coefficients));
        var direct = RowsAt(0);
        bool Holds(double opening)
        {
            var rows = RowsAt(opening);
            double MeanError(T[] coefficients) =>
                rows.Zip(direct, (row, exact) => Math.Abs(Reach(row, coefficients) - Reach(exact, coefficients)))
                    .Average();
            return Array.TrueForAll(members, member =>
                MeanError(member.Coefficients) <= tolerance * member.TypicalReach
            );
        }

        return Openings.FirstOrDefault(Holds);
    }
}

/// <summary>One source's sums.</summary>
/// <param name="FirstDay">The first day that the row covers. It then covers every day until the source is removed.</param>
/// <param name="CullDays">The later days on which some neighbour is culled, ascending.</param>
/// <param name="Sums">The sums over the units present from the first day, then from each of those days.</param>
/// <param name="ExactPlaces">The neighbours that the sums leave out.</param>
/// <param name="ExactDistances">Their distances, in whole vectors.</param>
internal sealed record KernelSumRow<T>(int FirstDay, int[] CullDays, T[] Sums, int[] ExactPlaces, T[] ExactDistances);
