using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;

namespace Daybreak.Models.Units.Likelihood.Plain;

/// <summary>
/// The log probability of a history's escapes and infections, as docs/unit-model.md writes it:
/// <c>sum over infected l of log(1 - exp(-P(l, e - 1))) - sum over escapes of P(l, s)</c>.
/// </summary>
/// <remarks>
/// The engine is audited against this. So it uses double precision, no tables and no compiled code, and subtracts
/// nothing. It is safe to call from many threads.
/// </remarks>
internal sealed class PlainLikelihood
{
    private readonly UnitModel model;
    private readonly PlainPairs pairs;

    /// <summary>The routes and sparks. In the rate form each is one channel, and the form is applied here.</summary>
    private readonly (HazardTerm Channel, Partners? Partners)[] routes;

    public PlainLikelihood(UnitModel model, UnitGrid grid)
    {
        this.model = model;
        pairs = new PlainPairs(model.Units, grid);
        routes =
        [
            .. HazardTerm
                .Of(model with { Form = HazardForm.Rate })
                .Select(term => (term, Partners.Of(term, model.Units))),
        ];
    }

    /// <param name="values">One for every parameter. They must define a model.</param>
    /// <param name="history">Every infection up to the horizon.</param>
    /// <param name="data">The data, with no part of it tempered.</param>
    public double Of(double[] values, ReadOnlySpan<Infection> history, ConditioningData data)
    {
        var outbreak = new PlainHistory(model, history.ToArray(), data);
        var pressures = new double[model.Units.Count];
        double sum = 0;
        foreach (var (term, partners) in routes)
        {
            sum -= new PlainRoute(outbreak, term, pairs, values).Expose(partners, pressures);
        }

        // Without a start the first infection needs no source, and with one the given units need none.
        int sourceless = model.Start is null ? -1 : 0;
        foreach (var infection in history)
        {
            double pressure = pressures[infection.Unit];
            if (infection.Day <= model.Start)
            {
                continue;
            }

            sourceless += pressure == 0 ? 1 : 0;
            sum += pressure == 0 ? 0 : Numerics.LogSpace.LogChance(pressure);
        }

        return sourceless > 0 || double.IsNaN(sum) ? double.NegativeInfinity : sum;
    }
}

/// <summary>A history as each unit's days of exposure.</summary>
internal sealed class PlainHistory
{
    public PlainHistory(UnitModel model, Infection[] infections, ConditioningData data)
    {
        (Model, Infections, Data) = (model, infections, data);
        FirstDay = Math.Min(
            data.LastInfectionDay,
            model.Start ?? infections.Select(infection => infection.Onset).DefaultIfEmpty(data.LastInfectionDay).Min()
        );
        (EscapesUntil, Infected) = (new int[model.Units.Count], new bool[model.Units.Count]);
        for (int unit = 0; unit < EscapesUntil.Length; unit++)
        {
            EscapesUntil[unit] = Math.Min(data.LastInfectionDay, data.ExposedUntil(data[unit]));
        }

        foreach (var infection in infections)
        {
            (EscapesUntil[infection.Unit], Infected[infection.Unit]) = (infection.Day - 1, true);
        }
    }

    public UnitModel Model { get; }

    public Infection[] Infections { get; }

    public ConditioningData Data { get; }

    /// <summary>The first day of exposure.</summary>
    public int FirstDay { get; }

    /// <summary>By unit, the first day on which it does not escape. An infected unit's infection comes from that day's pressure.</summary>
    public int[] EscapesUntil { get; }

    /// <summary>By unit.</summary>
    public bool[] Infected { get; }
}
