using System.Numerics;
using System.Numerics.Tensors;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.KernelSums;

/// <summary>
/// Designs a <see cref="KernelSumTable{TV, T}"/> for a <i>family</i>: sets of parameter values that surround a cloud's.
/// It fits the two bases to the family, and then finds how freely proxies may be used.
/// </summary>
internal sealed unsafe class TableFitter<TV, T>(
    CompiledModel<T> model,
    int termIndex,
    IReadOnlyList<double[]> family,
    ConditioningData data,
    Culls<T> culls,
    Neighbourhood around
)
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int MostSusceptibilityRank = 32;

    /// <summary>The susceptibility is checked at this many evenly spaced places, besides some extreme ones.</summary>
    private const int EvenProbes = 96;

    /// <summary>In kilometres. On more of the globe than this, the tree's flat boxes do not bound distances.</summary>
    private const double MostFlatExtent = 1500;

    /// <summary>The opening angles that are tried, from the one that makes rows cheapest.</summary>
    private static readonly double[] OpeningAngles = [0.4, 0.32, 0.25];

    private readonly Route route = model.Structure.Terms[termIndex].Route;
    private readonly UnitValues<TV, T> susceptibility = new(
        model,
        model.Structure.Terms[termIndex].Route.Susceptibility
    );
    private readonly int unitCount = model.Units.Count;
    private readonly double tolerance = ToleranceFor(data.Cases.Length) * model.Structure.Tolerances.Tables;

    /// <summary>Null if the family is too varied for a table.</summary>
    public TableDesign<TV, T>? Fit()
    {
        var susceptibilities = TabulateSusceptibilities();
        if (susceptibilities.Count == 0)
        {
            return null;
        }

        var kernel = model.Compile(route.Kernel);
        var kernelBasis = KernelBasis<TV, T>.Fit(
            kernel,
            model.Ranges[termIndex],
            model.Structure.Grid,
            around,
            family,
            tolerance
        );
        if (kernelBasis is null)
        {
            return null;
        }

        var susceptibilityBasis = FitSusceptibility(susceptibilities);
        if (susceptibilityBasis is null)
        {
            return null;
        }

        var points = new ProxyPoints<T>(model, culls, data.LastInfectionDay, susceptibilityBasis.Basis.Vectors);
        long bytesPerDay = (long)unitCount * kernelBasis.Rank * susceptibilityBasis.Rank * sizeof(T);
        int lookBack = LookBack.Of(model.Structure.Model, family, Precision<T>.PeriodTail, bytesPerDay);
        var design = new TableDesign<TV, T>(kernelBasis, susceptibilityBasis, points, data, lookBack);
        return design with { OpeningAngle = WidestOpeningAngle(design) };
    }

    /// <summary>The error that a table may have, as a share of a typical case's escaped exposure.</summary>
    /// <remarks>
    /// The whole escaped exposure is about the number of infections. So errors of this share could move the
    /// log-likelihood by 0.1 if all had one sign, and in fact they mostly cancel.
    /// </remarks>
    private static double ToleranceFor(int cases)
    {
        const double LogLikelihoodError = 0.1;
        const double InfectionsPerCase = 1.5;
        const double Least = 4e-5; // Near the rounding of a sum in single precision.
        const double Most = 2e-3;
        return Math.Clamp(LogLikelihoodError / (InfectionsPerCase * cases), Least, Most);
    }

    /// <summary>The family's susceptibilities by place, leaving out repeats and those that define no model.</summary>
    private List<T[]> TabulateSusceptibilities()
    {
        var all = new List<T[]>();
        foreach (double[] values in family)
        {
            int previousVersion = susceptibility.Version;
            bool isValid = susceptibility.Bind(values);
            bool isNew = susceptibility.Version != previousVersion;
            var byPlace = new ReadOnlySpan<T>(susceptibility.ByPlace, unitCount);
            if (isValid && isNew && T.IsNormal(TensorPrimitives.Sum(byPlace)))
            {
                all.Add(byPlace.ToArray());
            }
        }

        return all;
    }

    private ProbedBasis<TV, T>? FitSusceptibility(List<T[]> susceptibilities)
    {
        T[] weights = ErrorWeights(susceptibilities);
        var snapshots = susceptibilities.Select(byPlace => new Snapshot<T>(byPlace, Mean(byPlace)));
        var basis = LowRankBasis<T>.Fit(snapshots, weights, tolerance / LowRankBasis<T>.Margin, MostSusceptibilityRank);
        return basis.Rank == 0
            ? null
            : new ProbedBasis<TV, T>(basis, weights, ProbePlaces(susceptibilities), tolerance);
    }

    private T Mean(T[] byPlace) => TensorPrimitives.Sum<T>(byPlace) / T.CreateTruncating(unitCount);

    /// <summary>
    /// By place, <c>1 / (1 + x)</c>, where <c>x</c> is the unit's usual susceptibility over the mean unit's. So an
    /// error counts against the mean unit's susceptibility, or against a more susceptible unit's own.
    /// </summary>
    private T[] ErrorWeights(List<T[]> susceptibilities)
    {
        var relativeSums = new T[unitCount];
        foreach (T[] byPlace in susceptibilities)
        {
            T overMean = T.CreateTruncating(unitCount) / TensorPrimitives.Sum<T>(byPlace);
            TensorPrimitives.MultiplyAdd<T>(byPlace, overMean, relativeSums, relativeSums);
        }

        T count = T.CreateTruncating(susceptibilities.Count);
        return Array.ConvertAll(relativeSums, sum => T.One / (T.One + (sum / count)));
    }

    /// <summary>Evenly spaced places, then those where a susceptibility or a covariate is greatest or least.</summary>
    private List<int> ProbePlaces(List<T[]> susceptibilities)
    {
        // A threshold that is being estimated can change any one unit and no other, so it needs a probe at each.
        int evenCount = route.Susceptibility.MovingTests().Any() ? unitCount : EvenProbes;
        List<int> places = [.. Enumerable.Range(0, evenCount).Select(i => (int)((long)i * unitCount / evenCount))];
        foreach (T[] byPlace in susceptibilities)
        {
            places.Add(TensorPrimitives.IndexOfMax<T>(byPlace));
            places.Add(TensorPrimitives.IndexOfMin<T>(byPlace));
        }

        int[] placeOf = model.Structure.Grid.PlaceOf;
        foreach (var covariate in model.Structure.Model.Units.Covariates)
        {
            places.Add(placeOf[TensorPrimitives.IndexOfMax<double>(covariate.Values)]);
            places.Add(placeOf[TensorPrimitives.IndexOfMin<double>(covariate.Values)]);
        }

        return places;
    }

    /// <summary>
    /// The widest angle at which proxies add no more than half the tolerance to the error, or else 0. The error is a
    /// mean over a few cases, and must hold for every member of the family that the table serves.
    /// </summary>
    private double WidestOpeningAngle(TableDesign<TV, T> design)
    {
        var members = ServedMembers(design);
        bool isCurved = model.Structure.Model.Units.Geographic && model.Structure.Grid.Extent > MostFlatExtent;
        if (members.Count == 0 || isCurved)
        {
            return 0;
        }

        T[][] withoutProxies = TrialRows(design with { OpeningAngle = 0 });
        foreach (double angle in OpeningAngles)
        {
            T[][] withProxies = TrialRows(design with { OpeningAngle = angle });
            bool Holds(Member member) =>
                member.MeanDifference(withProxies, withoutProxies) <= tolerance / 2 * member.TypicalSum;

            if (members.TrueForAll(Holds))
            {
                return angle;
            }
        }

        return 0;
    }

    private List<Member> ServedMembers(TableDesign<TV, T> design)
    {
        var coefficients = new TableCoefficients<TV, T>(design, model, termIndex, susceptibility);
        var members = new List<Member>();
        foreach (double[] values in family)
        {
            bool isServed = susceptibility.Bind(values) && coefficients.Bind(values);
            if (isServed)
            {
                members.Add(new Member(coefficients.Products.Span.ToArray(), coefficients.TypicalSum));
            }
        }

        return members;
    }

    /// <summary>For each of a few cases, its row's sums for the first interval.</summary>
    private T[][] TrialRows(TableDesign<TV, T> design)
    {
        var arena = new Arena<T>();
        var builder = new RowBuilder<TV, T>(design, model, culls, arena);
        T[] FirstSums(int source) => new ReadOnlySpan<T>(builder.Build(source).Sums, design.RowWidth).ToArray();

        T[][] rows = Array.ConvertAll(around.Sources, FirstSums);
        GC.KeepAlive(arena);
        return rows;
    }

    /// <summary>One set of parameter values, as <see cref="TableCoefficients{TV, T}"/> gives it.</summary>
    private sealed record Member(T[] Products, double TypicalSum)
    {
        /// <summary>The mean absolute difference between the kernel sums from two versions of the same rows.</summary>
        public double MeanDifference(T[][] rows, T[][] others) =>
            rows.Zip(others, (row, other) => Math.Abs(KernelSumOf(row) - KernelSumOf(other))).Average();

        private double KernelSumOf(T[] row) => double.CreateTruncating(TensorPrimitives.Dot<T>(row, Products));
    }
}
