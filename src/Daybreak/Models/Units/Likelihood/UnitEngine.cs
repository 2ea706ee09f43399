using System.Numerics;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood.KernelSums;
using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// Makes the <see cref="IHistoryLikelihood"/>s of one model, in one precision and for this processor's vectors. It
/// hides the type parameters that the rest of this folder carries: <c>T</c> is <c>float</c> or <c>double</c>, and
/// <c>TV</c> is a vector of them.
/// </summary>
internal abstract class UnitEngine(ModelStructure structure)
{
    /// <summary>Tables are fitted, if they can be, to draws moved so many times as far from their mean.</summary>
    private const double Widening = 2;

    /// <summary>One draw in so many stays where it is, so that the tables serve the centre too.</summary>
    private const int UnmovedEvery = 4;

    public ModelStructure Structure { get; } = structure;

    /// <summary>An engine in double or single precision: see <see cref="Precision{T}"/>.</summary>
    public static UnitEngine For(ModelStructure structure, bool inDouble) => For(structure, inDouble, Simd.IsWide);

    public static UnitEngine For(ModelStructure structure, bool inDouble, bool wide) =>
        (inDouble, wide) switch
        {
            (true, true) => new Typed<Wide<double>, double>(structure),
            (true, false) => new Typed<Native<double>, double>(structure),
            (false, true) => new Typed<Wide<float>, float>(structure),
            (false, false) => new Typed<Native<float>, float>(structure),
        };

    /// <summary>
    /// A factory of likelihoods, one for each thread. They serve histories up to the last infection day of
    /// <paramref name="data"/>, with its culls. They share kernel-sum tables fitted around
    /// <paramref name="positions"/>; with no positions, they work out every kernel sum directly.
    /// </summary>
    public abstract Func<IHistoryLikelihood> Likelihoods(ConditioningData data, IReadOnlyList<double[]> positions);

    /// <summary>
    /// Each position's parameter values, pushed away from their mean so that the tables also serve where proposals
    /// land.
    /// </summary>
    private static double[][] Widened(ParameterSpace parameters, IReadOnlyList<double[]> positions, double widening)
    {
        var mean = new double[parameters.Dimension];
        for (int coordinate = 0; coordinate < mean.Length; coordinate++)
        {
            mean[coordinate] = positions.Average(position => position[coordinate]);
        }

        var values = new double[positions.Count][];
        for (int draw = 0; draw < values.Length; draw++)
        {
            double factor = draw % UnmovedEvery == 0 ? 1 : widening;
            double[] moved = [.. mean.Zip(positions[draw], (centre, x) => double.Lerp(centre, x, factor))];
            values[draw] = parameters.ToValues(moved);
        }

        return values;
    }

    private sealed class Typed<TV, T>(ModelStructure structure) : UnitEngine(structure)
        where TV : struct, ISimd<TV, T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        private readonly CompiledModel<T> model = new(structure);

        public override Func<IHistoryLikelihood> Likelihoods(ConditioningData data, IReadOnlyList<double[]> positions)
        {
            var culls = new Culls<T>(Structure.Grid, data);
            var neighbourhood = new Neighbourhood(Structure.Grid, data);
            KernelSumTable<TV, T>? Fit(int termIndex, double widening)
            {
                double[][] draws = Widened(Structure.Model.Parameters, positions, widening);
                return KernelSumTable<TV, T>.Fit(model, termIndex, draws, data, culls, neighbourhood);
            }

            bool canTabulate = positions.Count > 0 && Structure.Grid.Spacing > 0;
            var tables = new KernelSumTable<TV, T>?[Structure.Terms.Length];
            Dictionary<(Expr Kernel, Expr Susceptibility), KernelSumTable<TV, T>?> fitted = [];
            foreach (var (termIndex, (route, kind)) in Structure.Terms.Index())
            {
                if (!canTabulate || kind != HazardTermKind.Spatial)
                {
                    continue;
                }

                // Terms that differ only in their days and their infectivity have the same kernel sums.
                if (!fitted.TryGetValue((route.Kernel, route.Susceptibility), out tables[termIndex]))
                {
                    tables[termIndex] = Fit(termIndex, Widening) ?? Fit(termIndex, widening: 1);
                    fitted[(route.Kernel, route.Susceptibility)] = tables[termIndex];
                }
            }

            return () => new HistoryLikelihood<TV, T>(model, culls, neighbourhood, tables);
        }
    }
}
