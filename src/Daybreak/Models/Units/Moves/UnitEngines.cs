using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Likelihood.Plain;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// A model's quick and careful engines, and the rules for which one a day uses. From the fastest path to the safest:
/// single precision with reach tables, double precision with tables, and double precision with direct sums.
/// </summary>
internal sealed record UnitEngines
{
    /// <summary>Up to this many units, double precision costs next to nothing.</summary>
    private const int FewUnits = 64;

    /// <summary>Below this many units, a source's exact reach is as cheap as a table's dot product.</summary>
    private const int TabulatedUnits = 256;

    private readonly Lazy<ModelStructure> structure;
    private readonly Lazy<UnitEngine> singlePrecision,
        doublePrecision;
    private readonly Lazy<PlainLikelihood> plain;

    public UnitEngines(UnitModel model, ToleranceMultiples? multiples = null)
    {
        Model = model;
        structure = new(() => new ModelStructure(model) { Tolerances = multiples ?? new() });
        plain = new(() => new PlainLikelihood(model, Structure.Grid));
        singlePrecision = new(() => UnitEngine.For(Structure, inDouble: false));
        doublePrecision = new(() => UnitEngine.For(Structure, inDouble: true));
        PrefersDouble = !StartsInSinglePrecision(model.Units.Count);
        Tabulates = model.Units.Count >= TabulatedUnits;
    }

    public ModelStructure Structure => structure.Value;

    public UnitModel Model { get; }

    /// <summary>Whether to use double precision even where single would do.</summary>
    public bool PrefersDouble { get; init; }

    /// <summary>Whether to use reach tables.</summary>
    public bool Tabulates { get; init; }

    /// <summary>What the engines are audited against.</summary>
    public PlainLikelihood Plain => plain.Value;

    /// <summary>The next safer path. Null for the safest.</summary>
    public UnitEngines? Safer =>
        !PrefersDouble ? this with { PrefersDouble = true }
        : Tabulates ? this with { Tabulates = false }
        : null;

    /// <summary>Whether a population of this size is first tried in single precision.</summary>
    public static bool StartsInSinglePrecision(int unitCount) => unitCount > FewUnits;

    /// <summary>Cursors that sum every reach exactly.</summary>
    public ParticleEditors Direct(ConditioningData day, Workers workers, bool inDouble) =>
        new(Structure, (inDouble ? doublePrecision : singlePrecision).Value, day, [], workers.Count);

    /// <summary>Cursors with any reach tables fitted around some draws.</summary>
    public ParticleEditors Around(ConditioningData day, IEnumerable<Particle> sample, Workers workers, bool inDouble) =>
        new(
            Structure,
            (inDouble ? doublePrecision : singlePrecision).Value,
            day,
            Tabulates ? [.. sample.Select(particle => particle.Position)] : [],
            workers.Count
        );

    /// <summary>Cursors that suit some draws. The choice depends on the draws alone, so a resumed run makes the same one.</summary>
    /// <param name="day">The data of the last day that they will serve.</param>
    /// <param name="present">The data that the draws have absorbed.</param>
    /// <param name="sample">The draws.</param>
    /// <param name="workers">Who will use them.</param>
    public ParticleEditors For(
        ConditioningData day,
        TargetDensity present,
        IReadOnlyList<Particle> sample,
        Workers workers
    )
    {
        Particle[] few = [.. sample.Where((_, i) => i % 8 == 0)];
        if (PrefersDouble || Array.Exists(few, BlursTheKernel))
        {
            return Around(day, sample, workers, inDouble: true);
        }

        var editors = Around(day, sample, workers, inDouble: false);
        bool strained = editors
            .ReadEach(few, present, workers, (editor, _) => editor.IsStrained(), true)
            .Contains(true);
        return strained ? Around(day, sample, workers, inDouble: true) : editors;
    }

    /// <summary>Whether some kernel is over 16 times as strong close to a source as it is at a typical case's nearest escaping neighbour.</summary>
    public bool HasSteepKernel(ConditioningData day, double[] values)
    {
        double gap = Math.Max(Structure.Grid.Spacing, new Neighbourhood(Structure.Grid, day).Gap);
        return DenseKernels.Any(kernel =>
            kernel.Bounds(values, 0, gap).High > 16 * kernel.Bounds(values, gap, gap).High
        );
    }

    private IEnumerable<KernelRange> DenseKernels =>
        Structure
            .Terms.Where(term => term.Kind is HazardTermKind.Spatial or HazardTermKind.General)
            .Select(term => new KernelRange(term.Route.Kernel, Model.Units, Structure.Grid, 0));

    private bool BlursTheKernel(Particle draw)
    {
        double[] values = Model.Parameters.ToValues(draw.Position);
        return DenseKernels.Any(kernel => kernel.StrainsSinglePrecision(values));
    }
}
