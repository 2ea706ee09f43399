using System.Numerics;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>What every engine of one model shares, whatever its precision or day.</summary>
internal sealed class ModelStructure
{
    public ModelStructure(UnitModel model)
    {
        Model = model;
        Grid = new UnitGrid(model.Units);
        Terms = HazardTerm.Of(model);
        Scales = new ScaleParameters(model, Terms);
        Partners = [.. Terms.Select(term => Daybreak.Models.Units.Geometry.Partners.Of(term, model.Units))];
        Limit = new ProbabilityLimit(model, Grid, Terms);
    }

    public UnitModel Model { get; }

    public ToleranceMultiples Tolerances { get; init; } = new();

    public UnitGrid Grid { get; }

    public HazardTerm[] Terms { get; }

    public ScaleParameters Scales { get; }

    /// <summary>By channel, for those that link few pairs.</summary>
    public Partners?[] Partners { get; }

    public ProbabilityLimit Limit { get; }
}

/// <summary>A model's formulas as vector code of one precision. Shared by all threads and days.</summary>
internal sealed class CompiledModel<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Dictionary<Expr, VectorFormula<T>> compiled = [];

    public CompiledModel(ModelStructure structure)
    {
        Structure = structure;
        Units = new UnitColumns<T>(structure.Model.Units, structure.Grid);
        Ranges =
        [
            .. structure.Terms.Select(term => new KernelRange(
                term.Route.Kernel,
                structure.Model.Units,
                structure.Grid,
                Precision<T>.KernelTail
            )),
        ];
    }

    public ModelStructure Structure { get; }

    public UnitColumns<T> Units { get; }

    /// <summary>By channel.</summary>
    public KernelRange[] Ranges { get; }

    public BoundFormula<T> Compile(Expr formula)
    {
        lock (compiled)
        {
            return new BoundFormula<T>(
                compiled.TryGetValue(formula, out var known) ? known : compiled[formula] = new VectorFormula<T>(formula)
            );
        }
    }

    /// <summary>A channel's link from the focal unit to the others, or from the others to it.</summary>
    public Expr Link(HazardTerm term, bool outgoing)
    {
        var kernel = Units.OfPair(term.Route.Kernel);
        if (term.Chance is not { } chance)
        {
            return kernel;
        }

        var pair =
            Units.OfUnit(chance.Infectivity, outgoing ? Scope.Focal : Scope.Column)
            * Units.OfUnit(chance.Susceptibility, outgoing ? Scope.Column : Scope.Focal)
            * kernel;
        return new Apply(Op.Negate, new Apply(Op.Log1P, new Apply(Op.Negate, pair)));
    }
}
