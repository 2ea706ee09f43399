using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Parameters;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.UnitMethods;

/// <summary>One simulated data set, fitted day by day, with the truth beside the last day's draws.</summary>
/// <param name="Parameters">On the unconstrained scale.</param>
/// <param name="Others">Functions of the parameters and the history.</param>
/// <param name="Days">How each day's fit went. The first is by MCMC.</param>
internal record Trial(Ranked[] Parameters, Ranked[] Others, DayDiagnostics[] Days)
{
    public IEnumerable<Ranked> Variables => Parameters.Concat(Others);

    /// <param name="parameters">The model's.</param>
    /// <param name="others">The names of the variables that follow the position.</param>
    /// <param name="truth">The true position, then the other variables.</param>
    /// <param name="draws">The same for each particle.</param>
    /// <param name="fits">Of each day.</param>
    /// <param name="key">For breaking ties.</param>
    public static Trial Of(
        ParameterSpace parameters,
        string[] others,
        double[] truth,
        double[][] draws,
        Fit[] fits,
        RandomKey key
    )
    {
        Ranked Column(string name, int v) =>
            new(name, truth[v], [.. draws.Select(draw => draw[v])], key.With("rank").With(v).Uniform());

        Ranked[] all = [.. parameters.FreeNames.Concat(others).Select(Column)];
        return new(all[..parameters.Dimension], all[parameters.Dimension..], [.. fits.Select(fit => fit.Diagnostics)]);
    }

    /// <summary>Runs so many trials, a thread to each, and prints their progress and cost.</summary>
    public static T[] RunAll<T>(Study study, string name, int count, Func<int, T> run)
        where T : Trial
    {
        var trials = new T[count];
        var clock = new CpuClock();
        study.Workers.For(count, (set, _) =>
        {
            trials[set] = run(set);
            if (set % 10 == 9)
            {
                Console.WriteLine($"  data set {set + 1} of {count}, after {clock.Seconds:F0} s of CPU");
            }
        });
        double steps = trials.Average(trial => trial.Days.Length - 1);
        int troubled = trials.Count(trial => trial.Days.Any(day => day.Capped || day.Refitted));
        Console.WriteLine(
            $"{name}: {clock.Seconds:F0} s of CPU, {steps:F1} daily steps each, "
                + $"{troubled} data sets with a capped or refitted day"
        );
        return trials;
    }
}
