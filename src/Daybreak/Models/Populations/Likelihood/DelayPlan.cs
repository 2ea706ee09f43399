using Daybreak.Models.Populations.Definition;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>A gamma delay from infection.</summary>
internal readonly record struct Delay(Quantity Mean, Quantity Variance);

/// <summary>Days over which one group's infections reach a signal with one delay.</summary>
internal readonly record struct DelayRun(int Signal, int Group, DayRange Days, int Delay);

/// <summary>
/// The signals behind a model's streams: infections by group, delayed and summed by day, and for serology summed over
/// all days so far. Streams with the same delay share a signal.
/// </summary>
internal sealed class DelayPlan
{
    private readonly int[] signalOfStream;
    private readonly int groups,
        stride;

    public DelayPlan(PopulationModel model, int horizon, FormulaGraph tape)
    {
        groups = model.Groups.Count;
        stride = horizon + 16;
        var keys = model
            .Streams.Select(stream =>
                (stream.DelayMean, stream.DelayVariance, Accumulates: stream.Kind == StreamKind.Serology)
            )
            .ToList();
        var signals = keys.Distinct().ToList();
        signalOfStream = [.. keys.Select(key => signals.IndexOf(key))];
        Accumulates = [.. signals.Select(signal => signal.Accumulates)];
        var delays = new Dictionary<Delay, int>();
        var runs = new List<DelayRun>();
        for (int signal = 0; signal < signals.Count; signal++)
        {
            for (int group = 0; group < groups; group++)
            {
                for (int day = 1; day <= horizon; day++)
                {
                    double[] columns = model.Groups.Columns(day, group);
                    var delay = new Delay(
                        tape.CompileNonNegative(signals[signal].DelayMean, columns),
                        tape.CompileNonNegative(signals[signal].DelayVariance, columns)
                    );
                    delays.TryAdd(delay, delays.Count);
                    if (day > 1 && runs[^1].Delay == delays[delay])
                    {
                        runs[^1] = runs[^1] with { Days = new DayRange(runs[^1].Days.First, day) };
                    }
                    else
                    {
                        runs.Add(new DelayRun(signal, group, new DayRange(day, day), delays[delay]));
                    }
                }
            }
        }

        Delays = [.. delays.OrderBy(pair => pair.Value).Select(pair => pair.Key)];
        Runs = [.. runs];
    }

    public Delay[] Delays { get; }

    /// <summary>Each signal's and group's runs are in order of day.</summary>
    public DelayRun[] Runs { get; }

    public bool[] Accumulates { get; }

    /// <summary>How many places <see cref="Place"/> can give.</summary>
    public int Length => Accumulates.Length * groups * stride;

    public int SignalOf(int stream) => signalOfStream[stream];

    public int Place(int signal, int group, int day) => (((signal * groups) + group) * stride) + day;

    /// <summary>The terms of the delays that come into use on a day.</summary>
    public IEnumerable<Quantity> TermsOf(int day) =>
        Runs.Where(run => run.Days.First == day)
            .SelectMany(run => new[] { Delays[run.Delay].Mean, Delays[run.Delay].Variance });
}
