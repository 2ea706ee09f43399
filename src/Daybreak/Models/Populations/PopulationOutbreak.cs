using Daybreak.Inference;
using Daybreak.Inference.Tempered;
using Daybreak.Input;
using Daybreak.Models.Forecasting;
using Daybreak.Models.Populations.Outputs;
using Daybreak.Models.Populations.Reading;
using Daybreak.Models.Populations.Sampler;
using Daybreak.Numerics;
using Daybreak.Parameters;
using Daybreak.Results;

namespace Daybreak.Models.Populations;

/// <summary>The population model as the commands see it.</summary>
internal sealed class PopulationOutbreak(PopulationFile file) : IOutbreak
{
    public const string KindName = "population";

    /// <summary>What must mix: the parameters and the attack rate to date, or one attack rate alone.</summary>
    private enum Monitored
    {
        All,
        RateToDate,
        FinalRate,
    }

    public string Kind => KindName;

    public PopulationFile File => file;

    public IDays Days => file.Days;

    public ParameterSpace Parameters => file.Model.Parameters;

    public IReadOnlyList<string> Warnings => file.Source.Warnings;

    public int? LastDay => file.Model.Rows.Max(row => (int?)row.Days.Last);

    public int IncompleteDays => file.Source.IncompleteDays;

    public IReadOnlyList<CountedTarget> Counted =>
        [
            .. file
                .Model.Streams.Where(stream => !stream.IsTests)
                .Select(stream => new CountedTarget(stream.Name, stream.IsLevel)),
        ];

    private PopulationSampler Sampler =>
        field ??= new(file.Model) { Explain = day => Impossibility.Explain(file, day) };

    private PopulationFingerprints DailyFingerprints => field ??= new(file);

    public static PopulationOutbreak Read(ModelFile file)
    {
        var read = PopulationFile.Read(file);
        ContactReciprocity.Check(read);
        return new(read);
    }

    public IOutbreak AsOf(int today)
    {
        if (today <= IncompleteDays)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"Every day up to {Days.InWords(today)} is marked as incomplete, so there is nothing to fit."
            );
        }

        return new PopulationOutbreak(file with { Model = file.Model.AsOf(today) });
    }

    public IReadOnlyList<string> Unused(int today) =>
        [
            .. file
                .Model.Streams.Where(stream => stream.History?.Learn(today) is { HasEvidence: false })
                .Select(stream =>
                    $"No count of {Phrases.Quote(stream.Name)} has been published twice yet, so its delay in reporting "
                    + "is not known, and all are taken as complete."
                ),
        ];

    public int FirstDay(int until) => Math.Min(until, file.Model.Rows.Min(row => (int?)file.Model.DayOf(row)) ?? until);

    public IReadOnlyList<(string Topic, string Text)> Describe() => [.. PopulationDescription.Of(file)];

    public IReadOnlyDictionary<string, string> Fingerprints(int day) => DailyFingerprints.On(day);

    public IEnumerable<Fact> Facts() => PopulationDatedFacts.Of(file);

    public Method Method(MethodOptions options)
    {
        var method = new TemperedMethod
        {
            Kernel = options.Choose(
                "kernel",
                ("adaptive", KernelKind.Adaptive),
                ("random-walk", KernelKind.RandomWalk),
                ("block", KernelKind.Block),
                ("component-wise", KernelKind.ComponentWise),
                ("hybrid", KernelKind.Hybrid),
                ("hybrid-reduced", KernelKind.HybridReduced)
            ),
            Tempers = options.Choose("method", ("tempered", true), ("resample-move", false)),
        };
        var monitor = options.Choose(
            "monitor",
            ("all", Monitored.All),
            ("attack-rate", Monitored.RateToDate),
            ("final-attack-rate", Monitored.FinalRate)
        );
        var settings = new SamplerSettings
        {
            RefitsOnCollapse = method.Tempers,
            MonitorsParameters = monitor == Monitored.All,
        };
        return new(Sampler.With(method, monitorsFinalRate: monitor == Monitored.FinalRate), settings)
        {
            PriorDay = options.Choose<int?>("start", ("mcmc", null), ("prior", 0)),
        };
    }

    public IReadOnlyList<Prediction> Predict(Cloud cloud, int day, RandomKey key) =>
        OneDayAhead.Predict(Sampler, File.Labels, cloud, day, key);

    public IReadOnlyList<ResultTable> Results(Posterior posterior) => PopulationResults.Of(file, Sampler, posterior);

    public IReadOnlyList<ResultTable> Forecast(Posterior posterior, ForecastRequest request)
    {
        var (projected, draws) = SharedFutures.AreNeeded(file)
            ? SharedFutures.Of(file, posterior, request)
            : (file, posterior);
        return new PopulationForecast(projected, draws, request).Tables();
    }

    public IReadOnlyList<ObservedSeries> Observed(int day) => [.. StreamOutcomes.Of(file, day)];

    public IReadOnlyList<ObservedSeries> Outcomes(int day) => [.. StreamOutcomes.Complete(file, day)];

    public IReadOnlyList<Assumption> Assumptions(Posterior posterior) =>
        new PopulationAssumptions(file, posterior).All();

    public double LogLikelihood(double[] values, int until) =>
        new PopulationSampler(file.Model.FixedAt(values)).LogLikelihood([], until);

    public SimulatedData Simulate(double[] values, int? until, RandomKey key) =>
        new PopulationSimulation(file, values, until, key).Files();
}
