using Daybreak.Input;
using Daybreak.Models;
using Daybreak.Models.Forecasting;
using Daybreak.Results;
using Daybreak.Updating;

namespace Daybreak.Backtesting;

/// <summary>Which days a backtest replays, and how it fits and forecasts on each.</summary>
/// <param name="Fit">Its own days are not used.</param>
internal sealed record BacktestOptions(UpdateOptions Fit)
{
    public const int DefaultEvery = 7;

    /// <summary>The first origin.</summary>
    public string? From { get; init; }

    /// <summary>No origin is later. By default, the day of the last event.</summary>
    public string? Until { get; init; }

    /// <summary>Calendar days between origins.</summary>
    public int? Every { get; init; }

    /// <summary>The origins, in place of those three.</summary>
    public IReadOnlyList<string>? On { get; init; }

    /// <summary>The labels of the origins, in order. Each is the end of a time step.</summary>
    /// <param name="final">The model with all of its data.</param>
    public IReadOnlyList<object> Origins(IOutbreak final)
    {
        var days = On is null ? EvenlySpaced(final) : Listed(final, On);
        return [.. days.Distinct().Order().Select(final.Days.Label)];
    }

    private static DaybreakException Misuse(string message) => new(Fault.Usage, message);

    private IEnumerable<int> Listed(IOutbreak final, IReadOnlyList<string> listed)
    {
        if (From is not null || Until is not null || Every is not null)
        {
            throw Misuse(
                $"{Mention.Origins.Name()} lists the days, so leave out {Mention.From.Name()}, "
                    + $"{Mention.Until.Name()} and {Mention.Every.Name()}."
            );
        }

        return listed.Select(day => Today.Parse(final, day, Mention.Origins));
    }

    private IEnumerable<int> EvenlySpaced(IOutbreak final)
    {
        if (From is null)
        {
            throw Misuse(
                $"Give the first day to forecast from with {Mention.From.Name()}, or all of them with "
                    + $"{Mention.Origins.Name()}."
            );
        }

        int step = ForecastHorizon.StepOf(final.Days);
        int every = Every ?? (step * ForecastHorizon.StepsIn(DefaultEvery, final.Days));
        if (every < 1 || every % step != 0)
        {
            string wanted =
                step == 1 ? "at least 1" : $"a multiple of the model's time step, {Phrases.Count(step, "day")}";
            throw Misuse($"{Mention.Every.Name()} must be {wanted}, not {every}.");
        }

        int first = Today.Parse(final, From, Mention.From);
        int last = Until is null ? final.LastDay ?? first : Today.Parse(final, Until, Mention.Until);
        if (first > last)
        {
            throw Misuse(
                $"{Mention.From.Name()} is {final.Days.InWords(first)}, which is after {final.Days.InWords(last)}, "
                    + (Until is null ? "the day of the last event." : $"the day of {Mention.Until.Name()}.")
            );
        }

        int stride = every / step;
        return Enumerable.Range(0, ((last - first) / stride) + 1).Select(round => first + (round * stride));
    }
}
