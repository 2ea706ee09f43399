using System.Numerics;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>A model's units and formulas as vector code of one precision. Shared by all threads and days.</summary>
internal sealed class CompiledModel<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public CompiledModel(ModelStructure structure)
    {
        var units = structure.Model.Units;
        Structure = structure;
        Units = new UnitColumns<T>(units, structure.Grid);
        Ranges = Array.ConvertAll(structure.Terms, term => new KernelRange(
            term.Route.Kernel,
            units,
            structure.Grid,
            Precision<T>.KernelTail
        ));
    }

    public ModelStructure Structure { get; }

    public UnitColumns<T> Units { get; }

    /// <summary>By hazard term, the bounds on its kernel.</summary>
    public KernelRange[] Ranges { get; }

    /// <summary>One thread's own handle on a formula. The code behind it is compiled once, and shared.</summary>
    public BoundFormula<T> Compile(Expr formula)
    {
        var compiled = Structure.Compiled;
        lock (compiled)
        {
            if (!compiled.TryGetValue((formula, typeof(T)), out var code))
            {
                code = new VectorFormula<T>(formula);
                compiled[(formula, typeof(T))] = code;
            }

            return new BoundFormula<T>((VectorFormula<T>)code);
        }
    }

    /// <summary>
    /// A hazard term's <c>link(k, l)</c>, the factor that depends on both units. It is <c>kernel(k, l)</c> in the rate
    /// form, and <c>-log(1 - pair)</c> in the probability form.
    /// </summary>
    /// <param name="term">Whose link.</param>
    /// <param name="outgoing">Whether the focal unit is the source <c>k</c>, or else the target <c>l</c>.</param>
    public Expr Link(HazardTerm term, bool outgoing)
    {
        var kernel = Units.OfPair(term.Route.Kernel);
        if (term.Route.Contacts is null && term.Route.Kernel.Uses(Scope.Column, Route.Distance))
        {
            kernel = Units.BetweenSites(kernel);
        }

        if (term.Chance is not { } chance)
        {
            return kernel;
        }

        var infectivity = Units.OfUnit(chance.Infectivity, outgoing ? Scope.Focal : Scope.Column);
        var susceptibility = Units.OfUnit(chance.Susceptibility, outgoing ? Scope.Column : Scope.Focal);
        var pair = infectivity * susceptibility * kernel;
        var logEscape = new Apply(Op.Log1P, new Apply(Op.Negate, pair));
        return new Apply(Op.Negate, logEscape);
    }
}
