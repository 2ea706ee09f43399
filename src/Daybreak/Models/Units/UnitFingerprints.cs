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
        var keys = new UnitKeys(model);
        string[] firstDays = [StateKeys.OfDay(days.Label(0)), StateKeys.OfDay(days.Label(1))];
        var formulas = Structure(model).Formulas(Formulas(model), model.Parameters);
        return new()
        {
            [FingerprintKeys.Units] = new Digest()
                .Add(Enumerable.Range(0, keys.InitialCount).Select(keys.Name))
                .ToString(),
            [FingerprintKeys.Calendar] = new Digest().Add(firstDays).ToString(),
            [FingerprintKeys.Population] = Population(model, keys).ToString(),
            [FingerprintKeys.Model] = AddOptions(formulas, model).ToString(),
            [FingerprintKeys.Priors] = Digest.OfPriors(model.Parameters.All).ToString(),
        };
    }

    /// <summary>
    /// Adds each optional part that the model has, under its key. A model with none keeps the digest that it had before
    /// they existed.
    /// </summary>
    public static Digest AddOptions(Digest digest, UnitModel model)
    {
        void Add(string key, Expr formula, bool isUsual)
        {
            if (!isUsual)
            {
                digest.Add(key).Formula(formula, model.Parameters);
            }
        }

        Add("imported", model.Imported, !model.HasImports);
        Add("share", model.Share, model.Share is Constant { Value: 1 });
        Add("effort", model.Effort, model.Effort is Constant { Value: 1 });

        // A constant accuracy is in the facts of each test that has it.
        Add("sensitivity", model.Accuracy.Sensitivity, model.Accuracy.Sensitivity is Constant);
        Add("specificity", model.Accuracy.Specificity, model.Accuracy.Specificity is Constant);
        double[] holds = [.. model.Routes.Select(route => route.Hold), .. model.Sparks.Select(spark => spark.Hold)];
        if (holds.Any(hold => hold != 1))
        {
            digest.Add("hold").Add(holds);
        }

        return digest;
    }

    /// <summary>A unit's value, or a blank in place of a day that is a dated fact.</summary>
    public static double UndatedValue(Covariate covariate, int unit) =>
        covariate.KnownFrom?[unit] > -Observations.Never ? Covariate.NoDay : covariate.Values[unit];

    /// <summary>Each unit's group by its first member, so that how the groups are numbered does not count.</summary>
    public static int[] FirstMembers(Grouping grouping)
    {
        const int NoGroup = -1;
        Dictionary<int, int> firstOfGroup = new() { [NoGroup] = NoGroup };
        int[] firstMembers = new int[grouping.Group.Length];
        foreach (var (unit, group) in grouping.Group.Index())
        {
            firstOfGroup.TryAdd(group, unit);
            firstMembers[unit] = firstOfGroup[group];
        }

        return firstMembers;
    }

    /// <summary>Of the units that are there at the start.</summary>
    private static Digest Population(UnitModel model, UnitKeys keys)
    {
        var units = model.Units;
        int count = keys.InitialCount;
        var digest = new Digest().Add(units.X?.Take(count) ?? []).Add(units.Y?.Take(count) ?? []);
        digest.Add(units.Geographic ? 1 : 0);
        foreach (var covariate in units.Covariates)
        {
            digest.Add(Enumerable.Range(0, count).Select(unit => UndatedValue(covariate, unit)));
        }

        foreach (var grouping in units.Groupings)
        {
            digest.Add(FirstMembers(grouping).Take(count).Select(member => (double)member));
        }

        // Contacts with a first day are facts.
        foreach (var route in model.Routes)
        {
            keys.Add(digest, route.Contacts?.Where(contact => keys.FirstDay(contact) == -Observations.Never) ?? []);
        }

        return digest;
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
