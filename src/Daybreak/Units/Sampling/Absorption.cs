using System.Runtime.CompilerServices;
using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>Some steps through a day's news. Each is a revision, while they last, and then a rise in the silence.</summary>
/// <param name="Revisions">At most one for each step.</param>
/// <param name="Silences">The level after each step.</param>
/// <param name="Thinning">Null once the silence is all in.</param>
internal sealed record Stretch(Revision[] Revisions, double[] Silences, Thinning? Thinning);

/// <summary>
/// Absorbs news of units one at a time. The unit's own history is summed out, so the weight is the sum of its options
/// after the news over the sum before, and its history is then drawn afresh from the former.
/// </summary>
/// <remarks>
/// Opening a particle costs as much as many revisions. So each runs ahead through a stretch, keeping its draws in its
/// memo, and only as many are then made real as the effective sample size allows.
/// </remarks>
internal static class Absorption
{
    private const double NotInfected = double.PositiveInfinity;

    /// <summary>Writes two log weights for each step, after its revision and after its silence. The particle's history stays as it was.</summary>
    [MethodImpl(Simd.Hot)]
    public static void RunAhead(Cursor cursor, UnitParticle particle, Knowledge knowledge, Stretch stretch, Rng rng, Span<double> logWeights)
    {
        logWeights.Fill(double.NegativeInfinity);

        // The memo has a day and an onset for each revision, then a unit and an index of its weights for each removal.
        // A particle whose weight falls to 0 is still opened until the next resampling, so it needs days within reach.
        var memo = new List<double>(Enumerable.Repeat<double>(knowledge.Horizon, 2 * stretch.Revisions.Length));
        if (cursor.Open(particle, knowledge, stretch.Revisions.Length))
        {
            cursor.Prepare();
            var thinning = stretch.Thinning?.Begin(cursor, rng);
            double revised = 0, silent = 0;
            for (int step = 0, removed = 0; step < stretch.Silences.Length && double.IsFinite(silent); step++)
            {
                if (step < stretch.Revisions.Length)
                {
                    if (!double.IsFinite(revised += Revise(cursor, stretch.Revisions[step], rng)))
                    {
                        break;
                    }

                    (memo[2 * step], memo[(2 * step) + 1]) = cursor.InfectionOf(stretch.Revisions[step].Unit) is { } infection ? (infection.Day, infection.Onset) : (NotInfected, 0);
                }

                logWeights[2 * step] = revised + silent;
                logWeights[(2 * step) + 1] = revised + (silent = thinning?.To(stretch.Silences[step]) ?? 0);
                for (; removed < thinning?.Removed.Count; removed++)
                {
                    memo.Add(thinning.Removed[removed]);
                    memo.Add((2 * step) + 1);
                }
            }
        }

        particle.Memo = [.. memo];
    }

    /// <summary>Makes real each particle's run, as far as the weight with this index.</summary>
    public static void Commit(Cloud cloud, Stretch stretch, int last)
    {
        Revision[] revisions = [.. stretch.Revisions.Take((last / 2) + 1)];
        cloud.Workers.For(cloud.Local.Count, (index, _) =>
        {
            var particle = (UnitParticle)cloud.Local[index];
            var gone = revisions.Select(revision => revision.Unit).ToHashSet();
            for (int i = 2 * stretch.Revisions.Length; i < particle.Memo.Length && particle.Memo[i + 1] <= last; i += 2)
            {
                gone.Add((int)particle.Memo[i]);
            }

            particle.Keep(infection => !gone.Contains(infection.Unit));
            int count = particle.Infections.Length;
            particle.Resize(count + revisions.Length);
            for (int i = 0; i < revisions.Length; i++)
            {
                if (particle.Memo[2 * i] != NotInfected)
                {
                    particle.Infections[count++] = new Infection(revisions[i].Unit, (int)particle.Memo[2 * i], (int)particle.Memo[(2 * i) + 1]);
                }
            }

            particle.Resize(count);
            particle.Memo = [];
        });
    }

    /// <summary>Returns the log of the incremental weight.</summary>
    [MethodImpl(Simd.Hot)]
    private static double Revise(Cursor cursor, Revision revision, Rng rng)
    {
        var options = cursor.Options;
        Window before = cursor.WholeWindow(revision.Unit, revision.Before), after = revision.After.Quiet ? before : cursor.Periods.WindowOf(revision.After, Depth.Full);
        if (before.With(after) is var both && both.IsEmpty)
        {
            return Periods.LogUninfected(revision.After) - Periods.LogUninfected(revision.Before);
        }

        options.Survey(revision.Unit, both);
        options.Weigh(revision.Before, before);
        double logBefore = LogWeights.LogSumExp([options.LogUninfected, options.LogInfected]);
        options.Weigh(revision.After, after);
        double logRatio = LogWeights.LogSumExp([options.LogUninfected, options.LogInfected]) - logBefore;
        if (double.IsFinite(logRatio))
        {
            options.Apply(rng.NextDouble() < options.ChanceInfected ? options.Draw(rng) : null);
        }

        return logRatio;
    }
}
