using System.Numerics;
using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Units.Engine.Reach;

namespace Daybreak.Units.Engine;

/// <summary>Makes the workspaces of one model, in one precision and for this processor's vectors.</summary>
internal abstract class UnitEngine(ModelLayout layout)
{
    public ModelLayout Layout { get; } = layout;

    /// <summary>A careful engine uses double precision: see <see cref="Precision{T}"/>.</summary>
    public static UnitEngine For(ModelLayout layout, bool careful) => For(layout, careful, Simd.IsWide);

    public static UnitEngine For(ModelLayout layout, bool careful, bool wide) => (careful, wide) switch
    {
        (true, true) => new Typed<Wide<double>, double>(layout),
        (true, false) => new Typed<Native<double>, double>(layout),
        (false, true) => new Typed<Wide<float>, float>(layout),
        (false, false) => new Typed<Native<float>, float>(layout),
    };

    /// <summary>
    /// A maker of workspaces for histories up to the horizon of <paramref name="knowledge"/>, whose culls they leave out.
    /// They share reach tables fitted around <paramref name="positions"/>; with none they sum every reach exactly.
    /// </summary>
    public abstract Func<IWorkspace> Workspaces(Knowledge knowledge, IReadOnlyList<double[]> positions);

    /// <summary>Each position's values, pushed away from their mean so that the tables also serve where proposals land.</summary>
    private static double[][] Widened(ParameterSpace parameters, IReadOnlyList<double[]> positions, double widening)
    {
        double[] mean = [.. Enumerable.Range(0, parameters.Dimension).Select(c => positions.Average(position => position[c]))];
        return [.. positions.Select((position, i) => parameters.ToValues([.. position.Select((x, c) => double.Lerp(mean[c], x, i % 4 == 0 ? 1 : widening))]))];
    }

    private sealed class Typed<TV, T>(ModelLayout layout) : UnitEngine(layout)
        where TV : struct, ISimd<TV, T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        private readonly CompiledModel<T> model = new(layout);

        public override Func<IWorkspace> Workspaces(Knowledge knowledge, IReadOnlyList<double[]> positions)
        {
            var culls = new Culls<T>(Layout.Grid, knowledge);
            var neighbourhood = new Neighbourhood(Layout.Grid, knowledge);
            ReachTable<TV, T>? Fit(int channel, double widening) => ReachTable<TV, T>.Fit(model, channel, Widened(Layout.Model.Parameters, positions, widening), knowledge, culls, neighbourhood);
            ReachTable<TV, T>?[] tables =
                [.. Layout.Channels.Select((channel, index) => channel.Kind == ChannelKind.Spatial && positions.Count > 0 && Layout.Grid.Spacing > 0 ? Fit(index, 2) ?? Fit(index, 1) : null)];
            return () => new Workspace<TV, T>(model, culls, neighbourhood, tables);
        }
    }
}
