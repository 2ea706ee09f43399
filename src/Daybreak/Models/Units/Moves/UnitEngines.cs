using Daybreak.Formulas;
using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Likelihood.Plain;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// A model's likelihood engines, and the rules for which one a day uses. From the fastest path to the safest: single
/// precision with kernel-sum tables, double precision with tables, and double precision with direct sums.
/// </summary>
/// <remarks>It lasts as long as its sampler. Each engine is made when first wanted, and copies share it.</remarks>
internal sealed record UnitEngines
{
    /// <summary>Up to this many units, double precision costs next to nothing.</summary>
    private const int FewUnits = 64;

    /// <summary>Below this many units, a direct kernel sum is as cheap as a table's dot product.</summary>
    private const int TabulatedUnits = 256;

    /// <summary>One draw in so many of a sample is checked against the limits of single precision.</summary>
    private const int CheckEvery = 8;

    /// <summary>See <see cref="HasSteepKernel"/>.</summary>
    private const int SteepRatio = 16;

    private readonly ToleranceMultiples multiples;
    private readonly Dictionary<(Expr, Type), object> compiled;
    private readonly Lazy<ModelStructure> structure;
    private readonly Lazy<UnitEngine> singlePrecision;
    private readonly Lazy<UnitEngine> doublePrecision;
    private readonly Lazy<PlainLikelihood> plain;

    public UnitEngines(UnitModel model, ToleranceMultiples? multiples = null)
        : this(model, multiples ?? new(), compiled: []) { }

    private UnitEngines(UnitModel model, ToleranceMultiples multiples, Dictionary<(Expr, Type), object> compiled)
    {
        Model = model;
        this.multiples = multiples;
        this.compiled = compiled;
        structure = new(() => new ModelStructure(model) { Tolerances = multiples, Compiled = compiled });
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

    /// <summary>Whether to use kernel-sum tables.</summary>
    public bool Tabulates { get; init; }

    /// <summary>What the engines are audited against.</summary>
    public PlainLikelihood Plain => plain.Value;

    /// <summary>The next safer path. Null for the safest.</summary>
    public UnitEngines? Safer
    {
        get
        {
            if (!PrefersDouble)
            {
                return this with { PrefersDouble = true };
            }

            return Tabulates ? this with { Tabulates = false } : null;
        }
    }

    /// <summary>The kernels of the hazard terms that may link any two units.</summary>
    private IEnumerable<KernelRange> DenseKernels =>
        Structure
            .Terms.Where(term => term.Kind is HazardTermKind.Spatial or HazardTermKind.General)
            .Select(term => new KernelRange(term.Route.Kernel, Model.Units, Structure.Grid, 0));

    /// <summary>Whether a population of this size is first tried in single precision.</summary>
    public static bool StartsInSinglePrecision(int unitCount) => unitCount > FewUnits;

    /// <summary>
    /// The engines for one day's fit. Where units arrive, or routes change daily, they hold only those known by then,
    /// so that no later data changes a draw. They are on a path that is at least as safe as this one.
    /// </summary>
    public UnitEngines On(int day)
    {
        bool grows = Model.Units.Entered is not null || HazardTerm.DependsOnHorizon(Model);
        if (!grows || Model.Horizon == day)
        {
            return this;
        }

        var known = new UnitEngines(Model.AsOf(day), multiples, compiled);
        return known with
        {
            PrefersDouble = known.PrefersDouble || PrefersDouble,
            Tabulates = known.Tabulates && Tabulates,
        };
    }

    /// <summary>Editors whose kernel sums are all direct.</summary>
    public ParticleEditors Direct(ConditioningData day, Workers workers, bool inDouble) =>
        new(Structure, Engine(inDouble), day, positions: [], workers.Count);

    /// <summary>Editors with kernel-sum tables fitted around some draws, if this path uses tables.</summary>
    public ParticleEditors Around(ConditioningData day, IEnumerable<Particle> sample, Workers workers, bool inDouble)
    {
        double[][] positions = Tabulates ? [.. sample.Select(particle => particle.Position)] : [];
        return new ParticleEditors(Structure, Engine(inDouble), day, positions, workers.Count);
    }

    /// <summary>
    /// Editors that suit some draws, in single precision unless the draws strain it. The choice depends on the draws
    /// alone, so a resumed run makes the same one.
    /// </summary>
    /// <param name="day">The data of the last day that the editors will serve.</param>
    /// <param name="present">The density that the draws are from.</param>
    /// <param name="sample">The draws.</param>
    /// <param name="workers">Who will use the editors.</param>
    public ParticleEditors For(
        ConditioningData day,
        TargetDensity present,
        IReadOnlyList<Particle> sample,
        Workers workers
    )
    {
        Particle[] few = [.. sample.Where((_, i) => i % CheckEvery == 0)];
        if (PrefersDouble || Array.Exists(few, KernelStrainsSinglePrecision))
        {
            return Around(day, sample, workers, inDouble: true);
        }

        var inSingle = Around(day, sample, workers, inDouble: false);
        bool[] strains = inSingle.ReadEach(few, present, workers, (editor, _) => editor.StrainsSinglePrecision(), true);
        return strains.Contains(true) ? Around(day, sample, workers, inDouble: true) : inSingle;
    }

    /// <summary>
    /// Whether some kernel is over <see cref="SteepRatio"/> times as strong close to a source as it is at a typical
    /// case's nearest escaping neighbour.
    /// </summary>
    public bool HasSteepKernel(ConditioningData day, double[] values)
    {
        double gap = Math.Max(Structure.Grid.Spacing, new Neighbourhood(Structure.Grid, day).Gap);
        return DenseKernels.Any(kernel =>
        {
            double peak = kernel.Bounds(values, 0, gap).High;
            double atGap = kernel.Bounds(values, gap, gap).High;
            return peak > SteepRatio * atGap;
        });
    }

    private UnitEngine Engine(bool inDouble) => inDouble ? doublePrecision.Value : singlePrecision.Value;

    private bool KernelStrainsSinglePrecision(Particle draw)
    {
        double[] values = Model.Parameters.ToValues(draw.Position);
        return DenseKernels.Any(kernel => kernel.StrainsSinglePrecision(values));
    }
}
