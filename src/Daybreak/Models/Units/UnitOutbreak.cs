using Daybreak.Inference;
using Daybreak.Input;
using Daybreak.Models.Forecasting;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Models.Units.Outputs;
using Daybreak.Models.Units.Reading;
using Daybreak.Models.Units.Sampler;
using Daybreak.Models.Units.WeldingNeal;
using Daybreak.Numerics;
using Daybreak.Parameters;
using Daybreak.Results;

namespace Daybreak.Models.Units;

/// <summary>The unit model as the commands see it.</summary>
/// <param name="file">What was read.</param>
/// <param name="model">The file's, with its data up to some day.</param>
internal sealed class UnitOutbreak(UnitModelFile file, UnitModel model) : IOutbreak
{
    public const string KindName = "units";

    private Dictionary<string, string>? fingerprints;

    public string Kind => KindName;

    public UnitModel Model => model;

    public IDays Days => file.Calendar;

    public ParameterSpace Parameters => model.Parameters;

    public IReadOnlyList<string> Warnings => file.Warnings;

    public int IncompleteDays => file.IncompleteDays;

    public int? LastDay =>
        Reports
            .Records.SelectMany(record => new[] { record.Notified, record.Removed, record.BoundsKnown })
            .Concat(model.Observed.Tests.Select(test => test.Day))
            .Where(day => day < Observations.Never)
            .Max(day => (int?)day);

    public IReadOnlyList<string> DoubtsAboutLastDay =>
        LateRemovals.Of(Reports, Days) is { IsNaturalEnd: false } late ? [late.Warning(Days, model.FullyObserved)] : [];

    /// <summary>The data without departures, which are often entered ahead and so never set today.</summary>
    private Observations Reports =>
        model.Observed with
        {
            Records =
            [
                .. model.Observed.Records.Select(record =>
                    record.Left ? record with { Removed = Observations.Never, Left = false } : record
                ),
            ],
        };

    private UnitSampler Sampler => field ??= new(model);

    private UnitOutputs Outlook => field ??= new(Sampler, Days, file.CarryDays);

    /// <param name="source">The model file.</param>
    /// <param name="warmUp">
    /// Whether another thread may compile the single-precision engine, if the model will use it. That is known as soon
    /// as the units are counted, so the work overlaps the reading of the rest.
    /// </param>
    public static UnitOutbreak Read(ModelFile source, bool warmUp)
    {
        void StartWarmUp(int unitCount)
        {
            if (warmUp && UnitEngines.StartsInSinglePrecision(unitCount))
            {
                Task.Run(WarmUp.Run);
            }
        }

        var file = UnitModelFile.Read(source, StartWarmUp);
        return new(file, DayCovariates.Date(file.Model, file.Calendar));
    }

    public IOutbreak AsOf(int today) => new UnitOutbreak(file, model.AsOf(today));

    public IReadOnlyList<string> Unused(int today) => new LaterData(model, Days, today).Notes();

    public int FirstDay(int until) => Sampler.FirstFitDay(until);

    public IReadOnlyList<(string Topic, string Text)> Describe() => file.Describe();

    public IReadOnlyDictionary<string, string> Fingerprints(int day) =>
        fingerprints ??= UnitFingerprints.Of(model, Days);

    public IEnumerable<Fact> Facts() =>
        new UnitDatedFacts(model, Days).All().Concat(new UnitArrivalFacts(model, file.Calendar).All());

    /// <summary>
    /// An infection is three integers, and there may be as many occult ones as cases: 24 bytes a case.
    /// </summary>
    public long ParticleBytes =>
        256 + (8 * Parameters.Dimension) + (24L * model.Observed.Records.Count(record => record.IsCase));

    public Method Method(MethodOptions options)
    {
        // Waiting helps where infections are hidden. The published moves are slow on any day.
        var chosen = PublishedSampler.Choose(Sampler, options);
        bool mayWait = chosen == Sampler && !model.FullyObserved;
        return new(chosen, new SamplerSettings())
        {
            LaterFirstDays = mayWait ? Sampler.LaterFirstFitDays() : [],
            FirstPresence = Sampler.EarliestDay > model.Start ? Sampler.EarliestDay : null,
        };
    }

    public IReadOnlyList<Prediction> Predict(Cloud cloud, int day, RandomKey key) => Outlook.Predict(cloud, day, key);

    public IReadOnlyList<ResultTable> Results(Posterior posterior) => Outlook.Results(posterior);

    public IReadOnlyList<ResultTable> Forecast(Posterior posterior, ForecastRequest request) =>
        Outlook.Forecast(posterior, request);

    public IReadOnlyList<ObservedSeries> Observed(int day) => UnitOutcomes.Of(model, Days, day);

    public IReadOnlyList<Assumption> Assumptions(Posterior posterior) => Outlook.Assumptions(posterior);

    public double LogLikelihood(double[] values, int until) =>
        model.FullyObserved
            ? FullyObservedLikelihood.Observed(model, values, until)
            : throw new DaybreakException(
                Fault.Input,
                $"{Mention.LogLikelihood.Name()} needs data in which nothing is hidden, but this model has "
                    + "periods.to_notification, so its infection days are unknown. "
                    + $"Use {Mention.Update.Name()} or {Mention.Mcmc.Name()}, which sum over them."
            );

    public SimulatedData Simulate(double[] values, int? until, RandomKey key) =>
        new SimulatedFiles(file).Simulate(values, until, key, null);

    public SimulatedData Simulate(double[] values, int? until, RandomKey key, string policies) =>
        new SimulatedFiles(file).Simulate(values, until, key, policies);
}
