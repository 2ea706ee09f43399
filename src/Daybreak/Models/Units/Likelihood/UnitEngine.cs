using System.Numerics;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood.KernelSums;
using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>Makes the workspaces of one model, in one precision and for this processor's vectors.</summary>
internal abstract class UnitEngine(ModelStructure structure)
{
    public ModelStructure Structure { get; } = structure;

    /// <summary>A careful engine uses double precision: see <see cref="Precision{T}"/>.</summary>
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
    /// A maker of workspaces for histories up to the horizon of <paramref name="data"/>, whose culls they leave out.
    /// They share reach tables fitted around <paramref name="positions"/>; with none they sum every reach exactly.
    /// </summary>
    public abstract Func<IHistoryLikelihood> Likelihoods(ConditioningData data, IReadOnlyList<double[]> positions);

    /// <summary>Each position's values, pushed away from their mean so that the tables also serve where proposals land.</summary>
    private static double[][] Widened(ParameterSpace parameters, IReadOnlyList<double[]> positions, double widening)
    {
        double[] mean =
        [
            .. Enumerable.Range(0, parameters.Dimension).Select(c => positions.Average(position => position[c])),
        ];
        return
        [
            .. positions.Select(
                (position, i) =>
                    parameters.ToValues([
                        .. position.Select((x, c) => double.Lerp(mean[c], x, i % 4 == 0 ? 1 : widening)),
                    ])
            ),
        ];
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
            KernelSumTable<TV, T>? Fit(int termIndex, double widening) =>
                KernelSumTable<TV, T>.Fit(
                    model,
                    termIndex,
                    Widened(Structure.Model.Parameters, positions, widening),
                    data,
                    culls,
                    neighbourhood
                );
            KernelSumTable<TV, T>?[] tables =
            [
                .. Structure.Terms.Select(
                    (term, index) =>
                        term.Kind == HazardTermKind.Spatial && positions.Count > 0 && Structure.Grid.Spacing > 0
                            ? Fit(index, 2) ?? Fit(index, 1)
                            : null
                ),
            ];
            return () => new HistoryLikelihood<TV, T>(model, culls, neighbourhood, tables);
        }
    }
}
