using Daybreak.Results;

namespace Daybreak.Models.Forecasting;

/// <summary>How far a forecast looks, in the model's time steps, and how those are gathered into rows.</summary>
/// <param name="Days">How the data writes a day.</param>
/// <param name="Today">The model day of the posterior.</param>
/// <param name="Steps">How many steps there are from <see cref="First"/> on: a whole number of rows.</param>
/// <param name="StepsPerRow">1, or the steps in a week.</param>
internal sealed record ForecastHorizon(IDays Days, int Today, int Steps, int StepsPerRow)
{
    private const int Week = 7;
    private const int MostSteps = 3660;

    /// <summary>The model day of the first step: tomorrow, unless the rows continue those of some data.</summary>
    public int First { get; private init; } = Today + 1;

    /// <summary>The model day of the last step.</summary>
    public int Last => First + Steps - 1;

    /// <summary>The length asked for is rounded up to whole steps, or whole weeks.</summary>
    public static ForecastHorizon Of(IDays days, int today, ForecastRequest request, int defaultDays)
    {
        int step = StepOf(days);
        int length = request.Days ?? defaultDays;
        if (length < 1 || length / step > MostSteps)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"{Mention.ForecastDays.Name()} must be from 1 to {MostSteps * step}, not {length}."
            );
        }

        if (request.Weekly && Week % step != 0)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"The model's time step of {step} days does not make up a week, so it has no weekly forecast."
            );
        }

        int stepsPerRow = request.Weekly ? Week / step : 1;
        int rows = (int)Math.Ceiling(length / (double)(stepsPerRow * step));
        return new(days, today, stepsPerRow * rows, stepsPerRow);
    }

    /// <summary>The length of a time step in calendar days.</summary>
    public static int StepOf(IDays days) => Ordinal(days.Label(1)) - Ordinal(days.Label(0));

    /// <summary>The fewest steps that cover a number of calendar days.</summary>
    public static int StepsIn(int calendarDays, IDays days) => (calendarDays + StepOf(days) - 1) / StepOf(days);

    /// <summary>With rows that follow on from one that ended on <paramref name="day"/>, and reach as far.</summary>
    public ForecastHorizon After(int day) => this with { First = day + 1, Steps = StepsPerRow * RowsTo(Last - day) };

    /// <summary>A row's horizon: 1 for the first that ends after today, and 0 for the one before.</summary>
    public int Number(int lastDay) => RowsTo(lastDay - Today);

    private static int Ordinal(object label) => label is DateOnly date ? date.DayNumber : (int)label;

    private int RowsTo(int steps) => (int)Math.Ceiling(steps / (double)StepsPerRow);
}
