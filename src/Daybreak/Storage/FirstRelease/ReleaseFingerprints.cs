using Daybreak.Formulas;
using Daybreak.Models;
using Daybreak.Models.Populations;
using Daybreak.Models.Units;
using Daybreak.Models.Units.Definition;
using Daybreak.Parameters;

namespace Daybreak.Storage.FirstRelease;

/// <summary>
/// Today's model, hashed as the first release hashed it, for comparison with the days that the release saved. Frozen:
/// nothing is saved in this scheme any more, and a new kind of model needs nothing here. Only the digests of the model,
/// the priors and the calendar differ from today's.
/// </summary>
/// <param name="outbreak">Today's model.</param>
/// <param name="state">A state that begins with the release's days.</param>
internal sealed class ReleaseFingerprints(IOutbreak outbreak, StateFile state)
{
    /// <summary>The most guesses at another C library. Each hashes the model again, so a real change waits.</summary>
    private const int MostGuesses = 128;

    private readonly ReleaseArithmetic thisMachine = new();

    /// <summary>The model's digest on a day, and the parameters that have acted by then.</summary>
    private delegate (string Model, IEnumerable<Parameter> Acting) DigestByDay(int day);

    private int LastDay => state.Days.Last(day => day.IsFromFirstRelease).Day;

    private DigestByDay OnThisMachine => field ??= Hash(thisMachine);

    /// <summary>Each is computed when it is first needed. <see cref="OnThisMachine"/> has noted the calls.</summary>
    private Lazy<DigestByDay>[] OnOtherMachines =>
        field ??= [
            .. thisMachine.Alternatives().Take(MostGuesses).Select(guess => new Lazy<DigestByDay>(() => Hash(guess))),
        ];

    private SavedParameter[] SavedPriors => field ??= state.CheckpointBy(LastDay).SavedParameters();

    /// <summary>What <paramref name="saved"/> would have for its fingerprints, had it been of today's model.</summary>
    public IReadOnlyDictionary<string, string> Expected(SavedDay saved)
    {
        var (model, acting) = OnThisMachine(saved.Day);
        string? savedModel = saved.Fingerprints.GetValueOrDefault(FingerprintKeys.Model);
        if (model != savedModel && OnOtherMachines.Any(other => other.Value(saved.Day).Model == savedModel))
        {
            model = savedModel!;
        }

        var priors = acting.Where(parameter => parameter.Prior is not null).Select(PriorText);
        var expected = new Dictionary<string, string>(outbreak.Fingerprints(saved.Day))
        {
            [FingerprintKeys.Model] = model,
            [FingerprintKeys.Priors] = new Digest().Add(priors).ToString(),
        };
        if (outbreak is UnitOutbreak)
        {
            string[] firstDays = [SavedDay.LabelOf(outbreak.Days.Label(0)), SavedDay.LabelOf(outbreak.Days.Label(1))];
            expected[FingerprintKeys.Calendar] = new Digest().Add(firstDays).ToString();
        }

        return expected;
    }

    private static string HashUnits(UnitModel model, ReleaseArithmetic arithmetic)
    {
        var digest = new Digest().Add(model.Form == HazardForm.Rate ? "Rate" : "Probability");
        digest.Add(model.Start ?? double.NaN).Add(model.Routes.Count).Add(model.Sparks.Count);
        List<Expr> formulas = [];
        foreach (var route in model.Routes)
        {
            formulas.AddRange([route.Infectivity, route.Susceptibility, route.Kernel]);
            formulas.AddRange([route.Notified, route.ByDay, route.ByAge, route.Contacts is null ? 0 : 1]);
        }

        formulas.AddRange(model.Sparks.SelectMany(spark => new[] { spark.Hazard, spark.ByDay }));
        foreach (var period in new[] { model.Latent, model.ToNotification })
        {
            var (family, days) = period switch
            {
                null => ("none", 0),
                FixedPeriod one => ("fixed", one.Days),
                TablePeriod one => ("table", one.Shift),
                CountPeriod one => ("count", one.Shift),
                GammaPeriod one => ("gamma", one.Shift),
                _ => ("a period that the release lacked", 0),
            };
            digest.Add(family).Add(days).Add(period?.Formulas.Count ?? 0);
            formulas.AddRange(period?.Formulas ?? []);
        }

        // The release hashed formulas as they are hashed now, but every constant by its value.
        Expr ByValue(Expr node) =>
            node switch
            {
                Constant => arithmetic.ValueOf(node),
                Variable { Scope: Scope.Parameter } variable
                    when model.Parameters.All[variable.Index] is { Prior: null } known => arithmetic.ValueOf(
                    StateKeys.FixedValue(known)
                ),
                _ => node,
            };
        digest.Formulas(formulas.Select(formula => formula.Rewrite(ByValue)), model.Parameters);

        // A part that the release lacked makes it another model.
        return UnitFingerprints.AddOptions(digest, model).ToString();
    }

    private DigestByDay Hash(ReleaseArithmetic arithmetic)
    {
        if (outbreak is PopulationOutbreak population)
        {
            var days = new ReleasePopulationDigest(population.File.Model, arithmetic).UpTo(LastDay);
            return day => days[day];
        }

        string model = outbreak is UnitOutbreak units
            ? HashUnits(units.Model, arithmetic)
            : outbreak.Fingerprints(0)[FingerprintKeys.Model];
        return _ => (model, outbreak.Parameters.All);
    }

    /// <summary>A computed prior takes the digits that the state has for it, if they are all but its own.</summary>
    private string PriorText(Parameter parameter)
    {
        var saved = StateKeys.SystemDependentFormula(parameter) is null
            ? null
            : Array.Find(SavedPriors, candidate => candidate.IsOf(parameter));
        return $"{parameter.Name}={saved?.Prior ?? ReleaseRecords.Text(parameter.Prior!)}";
    }
}
