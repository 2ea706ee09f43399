using System.Globalization;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Results;

namespace Daybreak.Models.Units;

/// <summary>A unit model as the saved state remembers it, so that any change to the model or the data is noticed.</summary>
internal static class UnitFingerprints
{
    public static Dictionary<string, string> Fingerprints(UnitModel model, IDays days)
    {
        var units = model.Units;
        var population = new Digest().Add(units.X ?? []).Add(units.Y ?? []).Add(units.Geographic ? 1 : 0);
        foreach (
            var values in units
                .Covariates.Select(covariate => covariate.Values)
                .Concat(units.Groupings.Select(Founders))
        )
        {
            population.Add(values);
        }

        foreach (var route in model.Routes)
        {
            Add(population, route.Contacts?.Where(contact => contact.FirstDay == -Observations.Never) ?? []);
        }

        return new()
        {
            [Fact.Cohort] = new Digest().Add(units.Ids).ToString(),
            ["calendar"] = new Digest().Add([days.InWords(0), days.InWords(1)]).ToString(),
            ["population"] = population.ToString(),
            ["model"] = Structure(model).ToString(),
            ["priors"] = Digest.OfPriors(model.Parameters.All).ToString(),
        };
    }

    public static IEnumerable<Fact> Facts(UnitModel model, IDays days)
    {
        string Name(int unit) => $"unit {model.Units.Ids[unit]}";
        return model
            .Observed.Records.SelectMany(record =>
                Events(record, days)
                    .Where(one => one.Day < Observations.Never)
                    .Select(one => new Fact(one.Day, Name(record.Unit), one.Value))
            )
            .Concat(
                model.Observed.Tests.SelectMany(test =>
                    new Fact[]
                    {
                        new(test.Day, Name(test.Unit), test.Positive ? "tested positive" : "tested negative"),
                        new(
                            test.Day,
                            $"the test of {Name(test.Unit)}",
                            string.Create(
                                CultureInfo.InvariantCulture,
                                $"sensitivity {test.Sensitivity}, specificity {test.Specificity}{(test.NeedsOnset ? ", from onset" : "")}"
                            ),
                            Given: true
                        ),
                    }
                )
            )
            .Concat(
                model
                    .Routes.Where(route => route.Contacts is not null)
                    .DistinctBy(route => route.Name)
                    .SelectMany(Contacts)
            );
    }

    private static (int Day, string Value)[] Events(UnitRecord record, IDays days)
    {
        string bounds =
            record.BoundsKnown == Observations.Never ? ""
            : record.Earliest == record.Latest
                ? record.Latest == record.BoundsKnown ? "infected"
                    : $"known to be infected since {days.InWords(record.Latest)}"
            : "infected"
                + (record.Earliest > -Observations.Never ? $" from {days.InWords(record.Earliest)}" : "")
                + (record.Latest < Observations.Never ? $" by {days.InWords(record.Latest)}" : "");
        return record.Notified == record.Removed
            ? [(record.BoundsKnown, bounds), (record.Notified, "notified and removed")]
            :
            [
                (record.BoundsKnown, bounds),
                (record.Notified, "notified"),
                (record.Removed, record.CulledClean ? "culled uninfected" : "removed"),
            ];
    }

    /// <summary>Movements may number millions, so a day's are one fact, and so are the ends of those that were in force the day before.</summary>
    private static IEnumerable<Fact> Contacts(Route route)
    {
        Fact Of(IGrouping<int, Contact> day, string subject) =>
            new(
                day.Key,
                subject,
                $"{Wording.Count(day.Count(), "contact")} with digest {Add(new Digest(), day).ToString()[..8]}",
                Given: true
            );
        return route
            .Contacts!.Where(contact => contact.FirstDay > -Observations.Never)
            .GroupBy(contact => contact.FirstDay)
            .Select(day => Of(day, $"route {route.Name}"))
            .Concat(
                route
                    .Contacts!.Where(contact => contact.LastDay < Observations.Never)
                    .GroupBy(contact => contact.LastDay + 1)
                    .Select(day => Of(day, $"what ended in route {route.Name}"))
            );
    }

    private static Digest Add(Digest digest, IEnumerable<Contact> contacts) =>
        digest.Add(contacts.SelectMany(contact => new[] { contact.From, contact.To, contact.Weight }));

    /// <summary>Each unit's group by its first member, so that how the groups are numbered does not count.</summary>
    private static double[] Founders(Grouping grouping)
    {
        Dictionary<int, int> founders = new() { [-1] = -1 };
        return [.. grouping.Group.Select((group, unit) => founders.TryAdd(group, unit) ? unit : founders[group])];
    }

    /// <summary>The period to removal is left out: it serves only forecasts.</summary>
    private static Digest Structure(UnitModel model)
    {
        var digest = new Digest()
            .Add(model.Form.ToString())
            .Add(model.Start ?? double.NaN)
            .Add(model.Routes.Count)
            .Add(model.Sparks.Count);
        List<Expr> formulas =
        [
            .. model.Routes.SelectMany(route =>
                new[]
                {
                    route.Infectivity,
                    route.Susceptibility,
                    route.Kernel,
                    route.Notified,
                    route.ByDay,
                    route.ByAge,
                    route.Contacts is null ? 0 : 1,
                }
            ),
            .. model.Sparks.SelectMany(spark => new[] { spark.Hazard, spark.ByDay }),
        ];
        foreach (var period in new[] { model.Latent, model.ToNotification })
        {
            var (family, days) = period switch
            {
                null => ("none", 0),
                FixedPeriod one => ("fixed", one.Days),
                TablePeriod one => ("table", one.Shift),
                CountPeriod one => ("count", one.Shift),
                GammaPeriod one => ("gamma", one.Shift),
                _ => throw new ArgumentException($"{period} has no digest.", nameof(model)),
            };
            digest.Add(family).Add(days).Add(period?.Formulas.Count ?? 0);
            formulas.AddRange(period?.Formulas ?? []);
        }

        formulas.ForEach(formula => digest.Formula(formula, model.Parameters));
        return digest;
    }
}
