using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Models.Units.Likelihood.Own;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// What follows from a model alone, whatever the precision, the day or the parameter values. It is worked out once and
/// shared by every <see cref="UnitEngine"/> and thread.
/// </summary>
internal sealed class ModelStructure
{
    public ModelStructure(UnitModel model)
    {
        Model = model;
        Grid = new UnitGrid(model.Units);
        Terms = HazardTerm.Of(model);
        Scales = new ScaleParameters(model, Terms);
        Partners = PartnersOf(Terms, model.Units);
        Limit = new ProbabilityLimit(model, Grid, Terms);
        Classes = new OwnClasses(model);
    }

    public UnitModel Model { get; }

    public ToleranceMultiples Tolerances { get; init; } = new();

    /// <summary>The spatial index, whose order gives each unit its place.</summary>
    public UnitGrid Grid { get; }

    /// <summary>The terms whose sum is the pressure <c>P(l, s)</c>.</summary>
    public HazardTerm[] Terms { get; }

    public ScaleParameters Scales { get; }

    /// <summary>By hazard term, the pairs that a network or groups link. Null for the other kinds of term.</summary>
    public Partners?[] Partners { get; }

    public ProbabilityLimit Limit { get; }

    public OwnClasses Classes { get; }

    /// <summary>The code of each formula in each precision. A model that grows from day to day hands it on.</summary>
    public Dictionary<(Expr Formula, Type Precision), object> Compiled { get; init; } = [];

    /// <summary>The terms of one network, of which there may be one for each day, share its lists.</summary>
    private static Partners?[] PartnersOf(HazardTerm[] terms, UnitPopulation units)
    {
        var networks = terms
            .Where(term => term.Route.Contacts is not null)
            .DistinctBy(term => term.Route.Contacts)
            .ToDictionary(term => term.Route.Contacts!, term => Geometry.Partners.Of(term, units));
        return Array.ConvertAll(terms, term =>
            term.Route.Contacts is { } contacts ? networks[contacts] : Geometry.Partners.Of(term, units)
        );
    }
}
