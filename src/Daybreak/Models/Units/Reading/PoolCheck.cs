using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Units.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Refuses what unnamed units cannot have: columns and places that no row gives them, contacts and events.
/// </summary>
internal sealed class PoolCheck(ModelFile file, PoolRows pools)
{
    private const string UseCounts =
        "Leave it out of the model. Or, in place of at_risk, give the table of units a row for each kind of unit, "
        + "and name the column that says how many there are with count = \"Your name\" in [data.columns].";

    /// <summary>The place and columns of every site, newcomers included.</summary>
    /// <param name="listed">Those of the rows of the table of units.</param>
    /// <param name="transmission">What was read of it.</param>
    public UnitPopulation Sites(UnitPopulation listed, TransmissionReader transmission)
    {
        if (pools.AtRisk is null)
        {
            RefuseInfiniteKernels(listed, transmission);
            return listed.Select(pools.ListedSiteOf) with { Ids = pools.Sites.Ids };
        }

        var lacking = listed
            .Covariates.Select(covariate => $"a formula uses the column {covariate.Name}")
            .Concat(listed.Groupings.Select(grouping => $"a kernel uses same({grouping.Name})"))
            .Concat(transmission.DistanceUser is { } user ? [$"{user.Path} uses the distance d"] : [])
            .Concat(
                from route in transmission.Routes
                where route.Contacts is not null
                select $"the route {Quote(route.Name)} uses a table of contacts"
            );
        return lacking.FirstOrDefault() is { } use
            ? throw pools.Error($"{Printable(use)}, which says nothing of the unnamed units. {UseCounts}")
            : new UnitPopulation(pools.Sites.Ids);
    }

    /// <summary>A pool's row is no one unit, so nothing can happen to it.</summary>
    /// <param name="model">With a unit for each site.</param>
    public void RefuseEventsOfRows(UnitModel model)
    {
        HashSet<string> ids = [.. pools.Pools.Where(pool => pool.Site is not null).Select(pool => pool.Id)];
        void Refuse(IEnumerable<int> units, string what, string advice)
        {
            string[] faulty = [.. units.Select(unit => model.Units.Ids[unit]).Where(ids.Contains).Distinct()];
            if (faulty.Length > 0)
            {
                throw pools.Error(
                    $"found {what} for {Few(faulty, id => Quote(id))}, whose row stands for unnamed units. {advice}"
                );
            }
        }

        const string Join =
            "Give each unit an id of its own in data.cases, data.tests or data.culls, and name the column that holds "
            + "the id of its row with pool = \"Your name\" in [data.columns].";
        Refuse(model.Observed.Records.Select(record => record.Unit), "an event", Join);
        Refuse(model.Observed.Tests.Select(test => test.Unit), "a test", Join);
        Refuse(model.PlannedCulls.Select(cull => cull.Unit), "a planned cull", Join);
        Refuse(
            model.Routes.SelectMany(route => route.Contacts ?? []).SelectMany(one => new[] { one.From, one.To }),
            "a contact",
            "Give each unit that has contacts a row of its own, or join the rows by a kernel with same()."
        );
    }

    /// <summary>The units of one row are all at one point.</summary>
    private void RefuseInfiniteKernels(UnitPopulation listed, TransmissionReader transmission)
    {
        if (pools.Pools.FirstOrDefault(pool => pool.Size > 1) is not { Site: int site } crowded)
        {
            return;
        }

        double[] medians = [.. file.Parameters.All.Select(one => one.Prior?.Quantile(0.5) ?? one.Value)];
        var kernels = transmission.Written.Where(formula =>
            formula is { Subject: Subject.Pair, Contacts: null } && formula.Expr.Uses(Scope.Column, Route.Distance)
        );
        foreach (var kernel in kernels)
        {
            if (double.IsInfinity(kernel.Expr.Evaluate(medians, listed.PairColumns(site, site), [0])))
            {
                throw kernel.At!.Error(
                    $"this is infinite at d = 0, and the {Count(crowded.Size, "unit")} of {Quote(crowded.Id)} are "
                        + "all at one point. Use a kernel such as (1 + d / scale)^-power, or write max(d, c) in place "
                        + "of d, where c is the usual distance between two units of one row."
                );
            }
        }
    }
}
