using System.Diagnostics;
using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// Sets the number of a day's tests that were positive against what the posterior of the day before expected, given
/// which units were tested. Each particle is run for one day, and draws a result for every test.
/// </summary>
/// <remarks>
/// A unit may be tested because it was notified that day, so such tests are left out. The rest are then of units that
/// were not notified. Where a particle has one of those notified, its result is drawn from the particles that have not.
/// </remarks>
internal sealed class TestCheck
{
    /// <summary>More particles than this resolve no tail that could raise an alarm.</summary>
    private const int MostParticles = 4000;

    // What a particle draws for a test. Plain numbers can be sent between processes.
    private const byte Negative = 0;
    private const byte Positive = 1;
    private const byte Notified = 2;

    private readonly KnownSituation yesterday;
    private readonly int day;
    private readonly FieldTest[] tests;

    /// <param name="yesterday">What was known the day before.</param>
    /// <param name="observed">The data up to the day at least.</param>
    public TestCheck(KnownSituation yesterday, Observations observed)
    {
        this.yesterday = yesterday;
        day = yesterday.Today + 1;
        bool TellsOfInfection(UnitRecord record) =>
            record.Notified == day || record.BoundsKnown == day || (record.CulledClean && record.Removed == day);
        var told = observed.Records.Where(TellsOfInfection).Select(record => record.Unit).ToHashSet();
        tests = [.. observed.Tests.Where(test => test.Day == day && !told.Contains(test.Unit))];
    }

    /// <summary>
    /// Nothing on a day without such a test. Every process of a cluster calls this, and gets the same.
    /// </summary>
    public Prediction[] Predict(Cloud cloud, RandomKey key)
    {
        if (tests.Length == 0)
        {
            return [];
        }

        int stride = 1 + ((cloud.Count - 1) / MostParticles);
        byte[][] results = [.. cloud.Join(DrawLocally(cloud, stride, key)).Chunk(tests.Length)];
        double[] logWeights = [.. cloud.LogWeights.ToArray().Where((_, index) => index % stride == 0)];
        double[] chances = ChancesIfUnnotified(results, LogSpace.Normalise(logWeights));
        var rng = key.With("unnotified").Stream();
        bool IsPositive(byte result, int test) =>
            result == Notified ? rng.NextDouble() < chances[test] : result == Positive;

        double[] counts = Array.ConvertAll(results, ofParticle => (double)ofParticle.Where(IsPositive).Count());
        return
        [
            Prediction.FromDraws(EpidemicTable.PositiveTests, tests.Count(test => test.Positive), counts, logWeights),
        ];
    }

    /// <summary>The results of this process's particles whose index is a multiple of the stride, end to end.</summary>
    private byte[] DrawLocally(Cloud cloud, int stride, RandomKey key)
    {
        int[] drawn = [.. Enumerable.Range(0, cloud.Local.Count).Where(i => (cloud.Offset + i) % stride == 0)];
        var results = new byte[drawn.Length * tests.Length];
        var epidemics = new Epidemic?[cloud.Workers.Count];
        long began = Stopwatch.GetTimestamp();
        cloud.Workers.For(drawn.Length, (row, worker) =>
        {
            var epidemic = epidemics[worker] ??= new(yesterday);
            var particle = (UnitParticle)cloud.Local[drawn[row]];
            Draw(
                particle,
                epidemic,
                key.With(cloud.Offset + drawn[row]),
                results.AsSpan(row * tests.Length, tests.Length)
            );
        });
        cloud.Cluster.Worked(Stopwatch.GetElapsedTime(began));
        return results;
    }

    private void Draw(UnitParticle particle, Epidemic epidemic, RandomKey key, Span<byte> results)
    {
        var model = yesterday.Model;
        double[] values = model.Parameters.ToValues(particle.Position);
        var accuracy = (model.Accuracy.Sensitivity.Evaluate(values), model.Accuracy.Specificity.Evaluate(values));
        epidemic.Bind(values);
        epidemic.Run(particle.Infections, 1, key);
        var rng = key.With("results").Stream();
        for (int i = 0; i < tests.Length; i++)
        {
            var test = tests[i];
            int index = epidemic.IndexOf(test.Unit);
            bool detectable = false;
            if (index >= 0)
            {
                var infection = epidemic.Infections[index];
                if (infection.Notified == day)
                {
                    results[i] = Notified;
                    continue;
                }

                detectable = test.Detects(
                    test.NeedsOnset ? infection.Onset : infection.Day,
                    yesterday.Removed[test.Unit]
                );
            }

            double ofResult = test.Likelihood(detectable, accuracy);
            results[i] = rng.NextDouble() < (test.Positive ? ofResult : 1 - ofResult) ? Positive : Negative;
        }
    }

    /// <summary>
    /// By test, its chance of being positive, among the particles that do not have its unit notified.
    /// </summary>
    private double[] ChancesIfUnnotified(byte[][] results, double[] weights)
    {
        var positive = new double[tests.Length];
        var unnotified = new double[tests.Length];
        foreach (var (ofParticle, weight) in results.Zip(weights))
        {
            for (int test = 0; test < tests.Length; test++)
            {
                positive[test] += ofParticle[test] == Positive ? weight : 0;
                unnotified[test] += ofParticle[test] == Notified ? 0 : weight;
            }
        }

        // If every particle has the unit notified, the check of notifications will say so.
        return [.. positive.Select((sum, test) => unnotified[test] > 0 ? sum / unnotified[test] : 0.5)];
    }
}
