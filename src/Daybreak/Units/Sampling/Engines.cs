using Daybreak.Inference;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>A model's quick and careful engines, and the rules for which one a day uses.</summary>
internal sealed class Engines
{
    /// <summary>Up to this many units, double precision costs next to nothing.</summary>
    private const int FewUnits = 64;

    /// <summary>Below this many units, a source's exact reach is as cheap as a table's dot product.</summary>
    private const int TabulatedUnits = 256;

    private readonly Lazy<ModelLayout> layout;
    private readonly Lazy<UnitEngine> quick, careful;

    public Engines(UnitModel model)
    {
        Model = model;
        layout = new(() => new ModelLayout(model));
        quick = new(() => UnitEngine.For(Layout, careful: false));
        careful = new(() => UnitEngine.For(Layout, careful: true));
        PrefersCare = model.Units.Count <= FewUnits;
        Tabulates = model.Units.Count >= TabulatedUnits;
    }

    public ModelLayout Layout => layout.Value;

    public UnitModel Model { get; }

    /// <summary>Whether to use double precision even where single would do.</summary>
    public bool PrefersCare { get; init; }

    /// <summary>Whether single precision comes with reach tables.</summary>
    public bool Tabulates { get; init; }

    /// <summary>Cursors that sum every reach exactly.</summary>
    public Cursors Exact(Knowledge day, Workers workers, bool withCare) => new(Layout, (withCare ? careful : quick).Value, day, [], workers.Count);

    /// <summary>Cursors in single precision, with any reach tables fitted around some draws.</summary>
    public Cursors Quick(Knowledge day, IEnumerable<Particle> sample, Workers workers) => new(Layout, quick.Value, day, Tabulates ? [.. sample.Select(particle => particle.Position)] : [], workers.Count);

    /// <summary>Cursors that suit some draws. The choice depends on the draws alone, so a resumed run makes the same one.</summary>
    /// <param name="day">The data of the last day that they will serve.</param>
    /// <param name="present">The data that the draws have absorbed.</param>
    /// <param name="sample">The draws.</param>
    /// <param name="workers">Who will use them.</param>
    public Cursors For(Knowledge day, Knowledge present, IReadOnlyList<Particle> sample, Workers workers)
    {
        if (PrefersCare)
        {
            return Exact(day, workers, withCare: true);
        }

        var cursors = Quick(day, sample, workers);
        return cursors.Measure(sample.Where((_, i) => i % 8 == 0), present, workers, (cursor, _) => cursor.IsStrained(), true).Contains(true) ? Exact(day, workers, withCare: true) : cursors;
    }
}
