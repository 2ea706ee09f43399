using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Results;

namespace Daybreak.Models.Units;

/// <summary>
/// Digests of all in a unit model but its dated data, which <see cref="UnitDatedFacts"/> gives. They are the same on
/// every day. Every string here is a fixed key of the saved state.
/// </summary>
internal static class UnitFingerprints
{
    public static Dictionary<string, string> Of(UnitModel model, IDays days)
    {
        string[] firstDays = [StateKeys.OfDay(days.Label(0)), StateKeys.OfDay(days.Label(1))];
        return new()
        {
            [FingerprintKeys.Units] = new Digest().Add(model.Units.Ids).ToString(),
            [FingerprintKeys.Calendar] = new Digest().Add(firstDays).ToString(),
            [FingerprintKeys.Population] = Population(model).ToString(),
            [FingerprintKeys.Model] = Structure(model).Formulas(Formulas(model), model.Parameters).ToString(),
            [FingerprintKeys.Priors] = Digest.OfPriors(model.Parameters.All).ToString(),
        };
    }

    /// <summary>Who meets whom and how strongly, without the days.</summary>
    public static Digest AddContacts(Digest digest, IEnumerable<Contact> contacts) =>
        digest.Add(contacts.SelectMany(contact => new[] { contact.From, contact.To, contact.Weight }));

    private static Digest Population(UnitModel model)
    {
        var units = model.Units;
        var digest = new Digest().Add(units.X ?? []).Add(units.Y ?? []).Add(units.Geographic ? 1 : 0);
        foreach (var covariate in units.Covariates)
        {
            digest.Add(covariate.Values);
        }

        foreach (var grouping in units.Groupings)
        {
            digest.Add(FirstMembers(grouping));
        }

        // Contacts with a first day are facts.
        foreach (var route in model.Routes)
        {
            AddContacts(digest, route.Contacts?.Where(contact => contact.FirstDay == -Observations.Never) ?? []);
        }

        return digest;
    }

    /// <summary>Each unit's group by its first member, so that how the groups are numbered does not count.</summary>
    private static double[] FirstMembers(Grouping grouping)
    {
        const int NoGroup = -1;
        Dictionary<int, int> firstOfGroup = new() { [NoGroup] = NoGroup };
        double[] firstMembers = new double[grouping.Group.Length];
        foreach (var (unit, group) in grouping.Group.Index())
        {
            firstOfGroup.TryAdd(group, unit);
            firstMembers[unit] = firstOfGroup[group];
        }

        return firstMembers;
    }

    /// <summary>The model but for its formulas.</summary>
    private static Digest Structure(UnitModel model)
    {
        string form = model.Form switch
        {
            HazardForm.Rate => "Rate",
            HazardForm.Probability => "Probability",
            _ => throw new ArgumentException($"{model.Form} has no key.", nameof(model)),
        };
        var digest = new Digest().Add(form).Add(model.Start ?? double.NaN);
        digest.Add(model.Routes.Count).Add(model.Sparks.Count);
        foreach (var period in FittedPeriods(model))
        {
            var (family, days) = period switch
            {
                null => ("none", 0),
                FixedPeriod one => ("fixed", one.Days),
                TablePeriod one => ("table", one.Shift),
                CountPeriod one => ("count", one.Shift),
                GammaPeriod one => ("gamma", one.Shift),
                _ => throw new ArgumentException($"{period} has no key.", nameof(model)),
            };
            digest.Add(family).Add(days).Add(period?.Formulas.Count ?? 0);
        }

        return digest;
    }

    private static List<Expr> Formulas(UnitModel model)
    {
        List<Expr> formulas = [];
        foreach (var route in model.Routes)
        {
            Expr isNetwork = route.Contacts is null ? 0 : 1;
            formulas.AddRange([route.Infectivity, route.Susceptibility, route.Kernel]);
            formulas.AddRange([route.Notified, route.ByDay, route.ByAge, isNetwork]);
        }

        formulas.AddRange(model.Sparks.SelectMany(spark => new[] { spark.Hazard, spark.ByDay }));
        formulas.AddRange(FittedPeriods(model).SelectMany(period => period?.Formulas ?? []));
        return formulas;
    }

    /// <summary>The period to removal is left out: it serves only forecasts.</summary>
    private static Period?[] FittedPeriods(UnitModel model) => [model.Latent, model.ToNotification];
}
