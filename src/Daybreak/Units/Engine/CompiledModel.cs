using System.Numerics;
using Daybreak.Formulas;
using Daybreak.Units.Model;

namespace Daybreak.Units.Engine;

/// <summary>What every engine of one model shares, whatever its precision or day.</summary>
internal sealed class ModelLayout
{
    public ModelLayout(UnitModel model)
    {
        Model = model;
        Grid = new UnitGrid(model.Units);
        Channels = Channel.Of(model);
        Scales = new Scales(model, Channels);
        Partners = [.. Channels.Select(channel => Engine.Partners.Of(channel, model.Units))];
        Limit = new ProbabilityLimit(model, Grid, Channels);
    }

    public UnitModel Model { get; }

    public Leeway Leeway { get; init; } = new();

    public UnitGrid Grid { get; }

    public Channel[] Channels { get; }

    public Scales Scales { get; }

    /// <summary>By channel, for those that link few pairs.</summary>
    public Partners?[] Partners { get; }

    public ProbabilityLimit Limit { get; }
}

/// <summary>A model's formulas as vector code of one precision. Shared by all threads and days.</summary>
internal sealed class CompiledModel<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Dictionary<Expr, VectorFormula<T>> compiled = [];

    public CompiledModel(ModelLayout layout)
    {
        Layout = layout;
        Units = new UnitColumns<T>(layout.Model.Units, layout.Grid);
        Ranges = [.. layout.Channels.Select(channel => new KernelRange(channel.Route.Kernel, layout.Model.Units, layout.Grid, Precision<T>.KernelTail))];
    }

    public ModelLayout Layout { get; }

    public UnitColumns<T> Units { get; }

    /// <summary>By channel.</summary>
    public KernelRange[] Ranges { get; }

    public BoundFormula<T> Compile(Expr formula)
    {
        lock (compiled)
        {
            return new BoundFormula<T>(compiled.TryGetValue(formula, out var known) ? known : compiled[formula] = new VectorFormula<T>(formula));
        }
    }

    /// <summary>A channel's link from the focal unit to the others, or from the others to it.</summary>
    public Expr Link(Channel channel, bool outgoing)
    {
        var kernel = Units.OfPair(channel.Route.Kernel);
        if (channel.Chance is not { } chance)
        {
            return kernel;
        }

        var pair = Units.OfUnit(chance.Infectivity, outgoing ? Scope.Focal : Scope.Column) * Units.OfUnit(chance.Susceptibility, outgoing ? Scope.Column : Scope.Focal) * kernel;
        return new Apply(Op.Negate, new Apply(Op.Log1P, new Apply(Op.Negate, pair)));
    }
}
