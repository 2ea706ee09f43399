using Daybreak.Inference;
using Daybreak.Models;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Models.Units.Outputs;
using Daybreak.Models.Units.Sampler;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;
using Daybreak.Results;

namespace Daybreak.Studies.UnitMethods.Realistic;

/// <summary>One data set, fitted day by day, with the tables of who infected whom and their truth.</summary>
internal sealed record RealisticTrial : Trial
{
    private const int Particles = 128;

    /// <summary>Power comes from the number of data sets, so each is followed over its last days only.</summary>
    private const int DailySteps = 5;

    private static readonly string[] OtherNames =
    [
        "log-likelihood",
        "hazard at 100 m",
        "undetected",
        "culled and infected",
        "tested and infected",
        "first infection day",
        "latent days of cases",
        "waits of cases",
    ];

    private RealisticTrial(Trial ranks)
        : base(ranks) { }

    public required DataSet Data { get; init; }

    public required TrueAncestry Truth { get; init; }

    public required ResultTable Sources { get; init; }

    public required ResultTable Routes { get; init; }

    public required ResultTable Reproduction { get; init; }

    /// <summary>The share of the last day's draws that single precision serves from a reach table.</summary>
    public required double Tabulated { get; init; }

    public static RealisticTrial Run(RandomKey key)
    {
        var data = DataSet.Draw(key.With("data"));
        int today = data.Outbreak.Day;
        var file = data.Read();
        var sampler = new UnitSampler(file.Model);
        var fits = Fit.Daily(sampler, today - DailySteps, today, Particles, key.With("fit"));
        var particles = fits[^1].Particles;

        var workers = new Workers(1);
        var conditioning = ConditioningData.On(file.Model, today);
        var editor = sampler.Engines.Direct(conditioning, workers, inDouble: true)[0];
        double[] Measure(UnitParticle particle) => Measurements(particle, file.Model, editor, conditioning);
        double[] truth = Measure(AsParticle(data.Outbreak, file.Model.Parameters));
        var ranks = Of(file.Model.Parameters, OtherNames, truth, Array.ConvertAll(particles, Measure), fits, key);

        var posterior = new Posterior(today, particles, workers, key.With("outlook"));
        var ancestry = new TransmissionTrees(new SimulatedFutures(Invented.Land(file.Model), posterior));
        return new RealisticTrial(ranks)
        {
            Data = data,
            Truth = new TrueAncestry(data.Outbreak, key.With("sequel")),
            Sources = ancestry.Sources(file.Calendar),
            Routes = ancestry.Routes(),
            Reproduction = ancestry.Reproduction(file.Calendar, TrueAncestry.Window),
            Tabulated = TabulatedShare(sampler.Engines, conditioning, particles, workers),
        };
    }

    private static UnitParticle AsParticle(PlainOutbreak outbreak, ParameterSpace parameters)
    {
        var position = parameters.FreeNames.Zip(parameters.Priors, (name, prior) =>
            prior.ToPosition(outbreak.Model.Values[name])
        );
        var infections = outbreak
            .Fates.Index()
            .Where(farm => farm.Item.Infected != Fate.Never)
            .Select(farm => new Infection(farm.Index, farm.Item.Infected, farm.Item.Onset));
        return new UnitParticle([.. position], [.. infections]);
    }

    /// <summary>The position, then the variables of <see cref="OtherNames"/>.</summary>
    private static double[] Measurements(
        UnitParticle particle,
        UnitModel model,
        ParticleEditor editor,
        ConditioningData conditioning
    )
    {
        bool hasDensity = editor.Open(particle, new TargetDensity(conditioning));
        if (!hasDensity)
        {
            throw new InvalidOperationException("A draw has no density.");
        }

        var values = model
            .Parameters.All.Select(parameter => parameter.Name)
            .Zip(model.Parameters.ToValues(particle.Position))
            .ToDictionary();
        UnitRecord Record(Infection infection) => conditioning[infection.Unit].Record;
        Infection[] history = [.. particle.Infections];
        Infection[] cases = [.. history.Where(one => Record(one).IsCase)];
        Infection[] unseen = [.. history.Except(cases)];
        return
        [
            .. particle.Position,
            editor.LogLikelihood,
            values["beta"] * Math.Pow(0.1, -values["alpha"]),
            unseen.Count(one => !Record(one).Culled),
            unseen.Count(one => Record(one).Culled),
            unseen.Count(one => model.Observed.Tests.Any(test => test.Unit == one.Unit)),
            history.Min(one => one.Day),
            cases.Sum(one => one.Onset - one.Day),
            cases.Sum(one => Record(one).Notified - one.Onset),
        ];
    }

    /// <summary>Makes the choice of engine that a daily step would make for these draws.</summary>
    private static double TabulatedShare(
        UnitEngines engines,
        ConditioningData today,
        UnitParticle[] particles,
        Workers workers
    )
    {
        var target = new TargetDensity(today);
        var editors = engines.For(today, target, Resampling.Thin(particles, ParticleEditors.SampleSize), workers);
        return editors.HasTables
            ? editors.ReadEach(particles, target, workers, (editor, _) => editor.MissesTable ? 0 : 1, 0).Average()
            : 0;
    }
}
