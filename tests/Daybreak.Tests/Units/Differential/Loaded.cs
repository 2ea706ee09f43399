using Daybreak.Models.Units;
using Daybreak.Models.Units.Definition;
using Daybreak.Studies.Differential;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Units.Differential;

/// <summary>A plainly simulated outbreak in the product's terms, as read from its files.</summary>
internal sealed class Loaded
{
    private readonly PlainOutbreak outbreak;

    public Loaded(PlainOutbreak outbreak)
    {
        using var desk = new Desk();
        this.outbreak = outbreak;
        Model = ((UnitOutbreak)Outbreak.Load(OutbreakFiles.Write(outbreak, desk[""])).Model).Model;
    }

    public UnitModel Model { get; }

    public double[] Values(double rate, double free) =>
        [.. Model.Parameters.All.Select(parameter => parameter.Name == PlainOutbreak.RateName ? rate : free)];

    public double[] Position(double rate, double free)
    {
        double[] values = Values(rate, free);
        return
        [
            .. Model.Parameters.Priors.Zip(Model.Parameters.ValueIndices, (prior, at) => prior.ToPosition(values[at])),
        ];
    }

    /// <summary>The true infections up to a day.</summary>
    public Infection[] History(int day) =>
        [
            .. outbreak
                .Fates.Select((fate, unit) => new Infection(unit, fate.Infected, fate.Onset))
                .Where(infection => infection.Day <= day),
        ];
}
