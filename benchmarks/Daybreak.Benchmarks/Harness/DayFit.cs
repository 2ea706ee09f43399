using System.Globalization;
using Daybreak.Results;

namespace Daybreak.Benchmarks.Harness;

/// <summary>One day's posterior, fitted in this process with 1,000 particles on 2 threads.</summary>
/// <param name="Seconds">The sampler's time, without results or files.</param>
/// <param name="Moments">By variable of the summary.</param>
internal sealed record DayFit(double Seconds, IReadOnlyDictionary<string, (double Mean, double Sd)> Moments)
{
    private const int Particles = 1000;
    private const int WarmUpParticles = 100;
    private const int Threads = 2;

    /// <summary>Each day after a first fit, in order.</summary>
    public static DayFit[] Replay(Outbreak outbreak, int from, int until, int seed)
    {
        var results = Update(outbreak, from, until, seed, Particles);
        return [.. Enumerable.Range(from + 1, until - from).Select(day => Of(results, day))];
    }

    /// <summary>A day from scratch, as <c>mcmc</c> fits it.</summary>
    public static DayFit Refit(Outbreak outbreak, int day, int seed)
    {
        using var analysis = Analysis.InMemory();
        var options = new McmcOptions
        {
            Until = Text(day),
            Seed = seed,
            Particles = Particles,
            Threads = Threads,
            Forecast = new() { Days = 0 },
        };
        return Of(analysis.Mcmc(outbreak, options), day);
    }

    /// <summary>Runs a small first fit and step, so that no day's time includes compiling their code.</summary>
    public static void WarmUp(Outbreak outbreak, int from) =>
        Update(outbreak, from, from + 1, seed: 1, WarmUpParticles);

    private static ResultSet Update(Outbreak outbreak, int from, int until, int seed, int particles)
    {
        using var analysis = Analysis.InMemory();
        var options = new UpdateOptions
        {
            From = Text(from),
            Until = Text(until),
            Seed = seed,
            Particles = particles,
            Threads = Threads,
            Forecast = new() { Days = 0 },
        };
        return analysis.Update(outbreak, options);
    }

    private static DayFit Of(ResultSet results, int day)
    {
        IEnumerable<ResultRow> Rows(string table) => results[table].Rows.Where(row => row.Number("day") == day);

        return new(
            Rows("diagnostics").Single().Number("seconds"),
            Rows("summary").ToDictionary(row => row.Text("variable"), row => (row.Number("mean"), row.Number("sd")))
        );
    }

    private static string Text(int day) => day.ToString(CultureInfo.InvariantCulture);
}
