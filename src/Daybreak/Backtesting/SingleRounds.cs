using Daybreak.Input;
using Daybreak.Models.Forecasting;
using Daybreak.Parallelism;
using Daybreak.Updating;

namespace Daybreak.Backtesting;

/// <summary>The rounds of a model without places.</summary>
internal sealed class SingleRounds(ModelFile file, UpdateOptions options, Workers workers) : IRounds
{
    private readonly Replay replay = new(options, options.Seed ?? FitOptions.DefaultSeed);

    public Outbreak Final { get; } = Outbreak.Read(file.Reopen(AsItStood.FinalView), warmUp: false);

    public IReadOnlyList<string> Warnings => Final.Warnings;

    public IReadOnlyList<ObservedSeries> Outcomes(object lastOrigin) => AsItStood.Outcomes(Final.Model, lastOrigin);

    public IReadOnlyList<ObservedSeries> Known(object origin) => AsItStood.Known(Read(origin));

    public Round Play(object origin)
    {
        try
        {
            var today = Read(origin);
            var fit = replay.Advance(today, workers);
            var forecast = fit.Forecast(options.Forecast, workers);
            return new(forecast, AsItStood.Known(today), [new(ForecastTable.Everywhere, fit)], fit.Notes);
        }
        catch (DaybreakException failure)
        {
            replay.Forget();
            return new(null, [], [new(ForecastTable.Everywhere, null, failure)], []);
        }
    }

    public void Dispose() => replay.Dispose();

    private Today Read(object origin) =>
        AsItStood.On(Outbreak.Read(file.Reopen(AsItStood.ViewOn(origin)), warmUp: false), origin);
}
