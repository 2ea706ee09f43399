using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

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

    /// <summary>
    /// The routes and sparks. Each is one hazard term as in the rate form, and <see cref="PlainRoute"/> applies the
    /// model's own form.
    /// </summary>
    private readonly (HazardTerm Term, Partners? Partners)[] routes;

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
    /// <param name="history">Every infection up to the last infection day.</param>
    /// <param name="data">The data, with no part of it tempered.</param>
    public double Of(double[] values, ReadOnlySpan<Infection> history, ConditioningData data)
    {
        var plainHistory = new PlainHistory(model, history.ToArray(), data);
        var pressures = new double[model.Units.Count];
        double logLikelihood = 0;
        foreach (var (term, partners) in routes)
        {
            double escapedExposure = new PlainRoute(plainHistory, term, pairs, values).Expose(partners, pressures);
            logLikelihood -= escapedExposure;
        }

        int sourcelessCases = 0;
        foreach (var infection in history)
        {
            bool cameInfected = infection.Day <= model.EntryOf(infection.Unit);
            if (cameInfected)
            {
                continue;
            }

            if (pressures[infection.Unit] == 0)
            {
                sourcelessCases++;
            }
            else
            {
                logLikelihood += LogSpace.LogChance(pressures[infection.Unit]);
            }
        }

        // Without a start, the first infection needs no source.
        int mostSourceless = model.Start is null ? 1 : 0;
        bool isImpossible = sourcelessCases > mostSourceless || double.IsNaN(logLikelihood);
        return isImpossible ? double.NegativeInfinity : logLikelihood;
    }
}
