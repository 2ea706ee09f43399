using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Sampler;
using Daybreak.Numerics;

namespace Daybreak.Studies.UnitMethods.Open;

/// <summary>One outbreak among flocks, fitted day by day.</summary>
internal sealed record OpenTrial : Trial
{
    private const int Particles = 96;
    private const int DailySteps = 5;

    /// <summary>An outbreak is drawn again unless it has so many notified cases. That reads the data alone.</summary>
    private const int FewestCases = 10,
        MostCases = 40;

    /// <summary>Counts of infected flocks, from each one's stay and its infection day.</summary>
    private static readonly (string Name, Func<Flock, int, bool> Counts)[] HiddenCounts =
    [
        ("infected", (_, _) => true),
        ("undetected", (flock, day) => !IsCase(flock) && IsPresent(flock) && !HasRecovered(day)),
        ("recovered unseen", (flock, day) => !IsCase(flock) && IsPresent(flock) && HasRecovered(day)),
        ("left unseen", (flock, _) => !IsCase(flock) && !IsPresent(flock)),
        ("imported", (flock, day) => day == flock.Arrival),
        ("infected in the first half", (_, day) => day <= FlockOutbreak.Today / 2),
    ];

    private OpenTrial(Trial ranks)
        : base(ranks) { }

    public required FlockOutbreak Outbreak { get; init; }

    public static OpenTrial Run(RandomKey key)
    {
        var outbreak = Enumerable
            .Range(0, int.MaxValue)
            .Select(attempt => new FlockOutbreak(key.With("outbreak").With(attempt).Stream()))
            .First(one => one.Cases is >= FewestCases and <= MostCases);
        var model = outbreak.Read().Model;
        int today = FlockOutbreak.Today;
        var fits = Fit.Daily(new UnitSampler(model), today - DailySteps, today, Particles, key.With("fit"));

        var byStay = outbreak.Flocks.ToDictionary(flock => (flock.Farm, flock.Arrival));
        Flock[] byUnit = [.. model.Units.Ids.Select((farm, unit) => byStay[(farm, model.Units.Entered![unit])])];
        var parameters = model.Parameters;
        double[] Measure(UnitParticle particle) =>
            Measurements(
                particle.Position,
                parameters.FreeNames.Zip(parameters.ToValues(particle.Position)).ToDictionary(),
                [.. particle.Infections.ToArray().Select(infection => (byUnit[infection.Unit], infection.Day))]
            );
        double[] truth = Measurements(
            [
                .. parameters.FreeNames.Zip(parameters.Priors, (name, prior) =>
                    prior.ToPosition(outbreak.Model.Values[name])
                ),
            ],
            outbreak.Model.Values,
            [.. outbreak.Flocks.Where(flock => flock.Infected <= today).Select(flock => (flock, flock.Infected))]
        );
        string[] others = ["rate times range squared", "waits of cases", .. HiddenCounts.Select(count => count.Name)];
        var ranks = Of(parameters, others, truth, Array.ConvertAll(fits[^1].Particles, Measure), fits, key);
        return new OpenTrial(ranks) { Outbreak = outbreak };
    }

    private static bool IsCase(Flock flock) => flock.Notified <= FlockOutbreak.Today;

    private static bool IsPresent(Flock flock) => flock.IsPresent(FlockOutbreak.Today);

    private static bool HasRecovered(int infected) =>
        infected + FlockModel.LatentDays + FlockModel.InfectiousDays <= FlockOutbreak.Today;

    private static double[] Measurements(
        double[] position,
        Dictionary<string, double> values,
        (Flock Flock, int Day)[] history
    ) =>
        [
            .. position,
            values["beta"] * values["range"] * values["range"],
            history.Where(one => IsCase(one.Flock)).Sum(one => one.Flock.Notified - one.Day),
            .. HiddenCounts.Select(count => (double)history.Count(one => count.Counts(one.Flock, one.Day))),
        ];
}
