using Daybreak.Inference;
using Daybreak.Models;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Results;
using Daybreak.Storage;

namespace Daybreak.Updating;

/// <summary>A posterior for the last of some days, however it was reached.</summary>
/// <param name="History">Every day so far.</param>
/// <param name="Particles">The last day's.</param>
/// <param name="Variables">Of those particles.</param>
/// <param name="Chains">The particles that make equally weighted draws, by chain. A cloud is one chain.</param>
/// <param name="Seed">The analysis's.</param>
internal sealed record Fitted(
    IReadOnlyList<SavedDay> History,
    IReadOnlyList<Particle> Particles,
    Variables Variables,
    IReadOnlyList<int[]> Chains,
    RandomKey Seed
)
{
    /// <summary>Unless told otherwise, chains run until this share of their draws is effective.</summary>
    private const double DefaultEffectiveShare = 0.4;

    public RandomKey ForecastSeed { get; init; } = Seed;

    public ICluster Cluster { get; init; } = SingleProcess.Instance;

    /// <summary>The first day that this run fitted. Null if it fitted only the last, or none.</summary>
    public int? FirstNewDay { get; init; }

    /// <summary>Notes that were told while the fit ran.</summary>
    public IReadOnlyList<string> Told { get; init; } = [];

    /// <summary>Fits one day from scratch with several chains.</summary>
    public static Fitted ByChains(
        IOutbreak outbreak,
        int day,
        McmcOptions options,
        Workers workers,
        IProgress<AnalysisProgress>? progress
    )
    {
        var model = Methods.Choose(outbreak, options.Sampler).Method.Model;
        var seed = RandomKey.FromSeed(options.Seed ?? FitOptions.DefaultSeed);
        int draws = options.Particles ?? FitOptions.DefaultChainDraws;
        string name = outbreak.Days.InWords(day);
        MemoryLimit.Check(outbreak, draws);
        void Report(double done) =>
            progress?.Report(new(ProgressKind.Started, $"Running chains for {name}", done) { Part = done });
        Report(0);
        var notes = new SlowFitNotes(progress);
        var settings = new McmcSettings
        {
            Chains = options.Chains,
            Draws = draws,
            EffectiveSize = options.EffectiveSize ?? (DefaultEffectiveShare * draws),
            OnSlow = slowness => notes.GoesOn(name, slowness, couldBeLater: false),
            Progress = Report,
        };
        var fit = Mcmc.Run(model, day, settings, workers, seed);

        // R's posterior package needs chains of one length.
        int length = fit.Chains.Min(chain => chain.Count);
        Particle[] particles = [.. fit.Chains.SelectMany(chain => chain.TakeLast(length))];
        var variables = new Variables(model, new Cloud(model, particles, workers), day);
        var saved = new SavedDay(
            day,
            SavedDay.LabelOf(outbreak.Days.Label(day)),
            new Dictionary<string, string>(),
            [],
            variables.Estimates(),
            [],
            SavedFit.Of(fit.Diagnostics)
        );
        return new([saved], particles, variables, [.. Enumerable.Range(0, particles.Length).Chunk(length)], seed)
        {
            Told = notes.Told,
        };
    }

    /// <summary>Every table of results. Risks, forecasts and the like are made once, for the last day.</summary>
    public ResultSet Publish(
        Outbreak source,
        IOutbreak outbreak,
        ForecastOptions forecast,
        IEnumerable<string> notes,
        Workers workers
    )
    {
        var today = History[^1];
        var checks = ModelChecks.Of(History.Select(day => (day.Day, day.Predictions)), Seed);
        var names = Variables.Names;
        var history = new HistoryTables([.. History.Select(names.Show)], checks, outbreak.Days);
        var outlook = Outlook(outbreak, today.Day, forecast, workers);
        ResultTable[] tables =
        [
            history.Summary(Chains.Count > 1 ? Mixing : null),
            history.Diagnostics(),
            history.Checks(),
            history.DetailedChecks(),
            Variables.Draws(Chains),
            ParameterPosteriors(outbreak),
            .. outlook,
            .. DriftTable.Of(outbreak, Draws(today.Day, workers), outlook.Find(table => table.Name == "forecast")),
        ];
        return new ResultSet(outbreak.Kind, outbreak.Days.Label(today.Day), tables)
        {
            Title = source.Title,
            Particles = Chains.Sum(chain => chain.Length),
            Parameters = names.Show(outbreak.Parameters),
            Counted = outbreak.Counted,
            Notes = [.. notes, .. names.Notes, .. history.Concerns(FirstNewDay ?? today.Day, outlook)],
        };
    }

    /// <summary>
    /// The tables that the kind of model makes. Every process of a cluster takes a share of the work.
    /// </summary>
    public List<ResultTable> Outlook(IOutbreak outbreak, int day, ForecastOptions forecast, Workers workers)
    {
        var posterior = Draws(day, workers);
        var request = new ForecastRequest(forecast.Days, forecast.Weekly, forecast.Policies);
        List<ResultTable> tables = [.. outbreak.Results(posterior)];
        if (forecast.Days != 0)
        {
            var key = ForecastSeed.With("forecast").With(day);
            tables.AddRange(outbreak.Forecast(posterior with { Key = key }, request));
            if (forecast.Samples is int count && tables.Find(table => table.Name == "forecast") is { } quantiles)
            {
                tables.Add(SampleTable.Of(quantiles, count));
            }
        }

        var assumptions = outbreak.Assumptions(posterior);
        return assumptions.Count == 0 ? tables : [.. tables, AssumptionTable.Of(assumptions, tables)];
    }

    /// <summary>The table <c>parameters</c>, from which priors are learnt.</summary>
    public ResultTable ParameterPosteriors(IOutbreak outbreak) =>
        ParameterTable.Of(
            outbreak.Parameters,
            [.. Chains.SelectMany(chain => chain).Select(index => Particles[index].Position)]
        );

    private Posterior Draws(int day, Workers workers) =>
        new(
            day,
            [.. Chains.SelectMany(chain => chain).Select(index => Particles[index])],
            workers,
            Seed.With("results").With(day)
        )
        {
            Cluster = Cluster,
        };

    private (double RHat, double EffectiveSize) Mixing(string variable)
    {
        double[] column = Variables.Column(variable);
        double[][] traces = [.. Chains.Select(chain => Array.ConvertAll(chain, index => column[index]))];
        bool varies = column.AsSpan().ContainsAnyExcept(column[0]) && !column.Any(double.IsNaN);
        return varies ? (Convergence.RHat(traces), Convergence.EffectiveSize(traces)) : (double.NaN, double.NaN);
    }
}
