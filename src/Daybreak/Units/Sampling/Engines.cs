using Daybreak.Inference;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;
using Daybreak.Units.Plain;

namespace Daybreak.Units.Sampling;

/// <summary>
/// A model's quick and careful engines, and the rules for which one a day uses. From the fastest path to the safest:
/// single precision with reach tables, double precision with tables, and double precision with direct sums.
/// </summary>
internal sealed record Engines
{
    /// <summary>Up to this many units, double precision costs next to nothing.</summary>
    private const int FewUnits = 64;

    /// <summary>Below this many units, a source's exact reach is as cheap as a table's dot product.</summary>
    private const int TabulatedUnits = 256;

    private readonly Lazy<ModelLayout> layout;
    private readonly Lazy<UnitEngine> quick, careful;
    private readonly Lazy<PlainLikelihood> plain;

    public Engines(UnitModel model, Leeway? leeway = null)
    {
        Model = model;
        layout = new(() => new ModelLayout(model) { Leeway = leeway ?? new() });
        plain = new(() => new PlainLikelihood(model, Layout.Grid));
        quick = new(() => UnitEngine.For(Layout, careful: false));
        careful = new(() => UnitEngine.For(Layout, careful: true));
        PrefersCare = model.Units.Count <= FewUnits;
        Tabulates = model.Units.Count >= TabulatedUnits;
    }

    public ModelLayout Layout => layout.Value;

    public UnitModel Model { get; }

    /// <summary>Whether to use double precision even where single would do.</summary>
    public bool PrefersCare { get; init; }

    /// <summary>Whether to use reach tables.</summary>
    public bool Tabulates { get; init; }

    /// <summary>What the engines are audited against.</summary>
    public PlainLikelihood Plain => plain.Value;

    /// <summary>The next safer path. Null for the safest.</summary>
    public Engines? Safer => !PrefersCare ? this with { PrefersCare = true } : Tabulates ? this with { Tabulates = false } : null;

    /// <summary>Cursors that sum every reach exactly.</summary>
    public Cursors Exact(Knowledge day, Workers workers, bool withCare) => new(Layout, (withCare ? careful : quick).Value, day, [], workers.Count);

    /// <summary>Cursors with any reach tables fitted around some draws.</summary>
    public Cursors Around(Knowledge day, IEnumerable<Particle> sample, Workers workers, bool withCare) =>
        new(Layout, (withCare ? careful : quick).Value, day, Tabulates ? [.. sample.Select(particle => particle.Position)] : [], workers.Count);

    /// <summary>Cursors that suit some draws. The choice depends on the draws alone, so a resumed run makes the same one.</summary>
    /// <param name="day">The data of the last day that they will serve.</param>
    /// <param name="present">The data that the draws have absorbed.</param>
    /// <param name="sample">The draws.</param>
    /// <param name="workers">Who will use them.</param>
    public Cursors For(Knowledge day, Knowledge present, IReadOnlyList<Particle> sample, Workers workers)
    {
        Particle[] few = [.. sample.Where((_, i) => i % 8 == 0)];
        if (PrefersCare || Array.Exists(few, BlursTheKernel))
        {
            return Around(day, sample, workers, withCare: true);
        }

        var cursors = Around(day, sample, workers, withCare: false);
        bool strained = cursors.Measure(few, present, workers, (cursor, _) => cursor.IsStrained(), true).Contains(true);
        return strained ? Around(day, sample, workers, withCare: true) : cursors;
    }

    /// <summary>Whether some kernel is over 16 times as strong close to a source as it is at a typical case's nearest escaping neighbour.</summary>
    public bool HasSteepKernel(Knowledge day, double[] values)
    {
        double gap = Math.Max(Layout.Grid.Spacing, new Neighbourhood(Layout.Grid, day).Gap);
        return DenseKernels.Any(kernel => kernel.Bounds(values, 0, gap).High > 16 * kernel.Bounds(values, gap, gap).High);
    }

    private IEnumerable<KernelRange> DenseKernels => Layout.Channels
        .Where(channel => channel.Kind is ChannelKind.Spatial or ChannelKind.General)
        .Select(channel => new KernelRange(channel.Route.Kernel, Model.Units, Layout.Grid, 0));

    private bool BlursTheKernel(Particle draw)
    {
        double[] values = Model.Parameters.ToValues(draw.Position);
        return DenseKernels.Any(kernel => kernel.StrainsSinglePrecision(values));
    }
}
