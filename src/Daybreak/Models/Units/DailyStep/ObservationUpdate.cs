using System.Runtime.CompilerServices;
using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>Some steps through a day's news. Each is a revision, while they last, and then a rise in the silence.</summary>
/// <param name="News">At most one for each step.</param>
/// <param name="NonNotificationShares">The level after each step.</param>
/// <param name="Thinning">Null once the silence is all in.</param>
internal sealed record NewsBatch(UnitNews[] News, double[] NonNotificationShares, Thinning? Thinning);

/// <summary>
/// Absorbs news of units one at a time. The unit's own history is summed out, so the weight is the sum of its options
/// after the news over the sum before, and its history is then drawn afresh from the former.
/// </summary>
/// <remarks>
/// Opening a particle costs as much as many revisions. So each runs ahead through a stretch, keeping its draws in its
/// memo, and only as many are then made real as the effective sample size allows.
/// </remarks>
internal static class ObservationUpdate
{
    private const double NotInfected = double.PositiveInfinity;

    /// <summary>Writes two log weights for each step, after its revision and after its silence. The particle's history stays as it was.</summary>
    [MethodImpl(Simd.Hot)]
    public static void RunAhead(
        ParticleEditor editor,
        UnitParticle particle,
        ConditioningData data,
        NewsBatch batch,
        Rng rng,
        Span<double> logWeights
    )
    {
        logWeights.Fill(double.NegativeInfinity);

        // The memo has a day and an onset for each revision, then a unit and an index of its weights for each removal.
        // A particle whose weight falls to 0 is still opened until the next resampling, so it needs days within reach.
        var memo = new List<double>(Enumerable.Repeat<double>(data.LastInfectionDay, 2 * batch.News.Length));
        if (editor.Open(particle, data, batch.News.Length))
        {
            editor.Prepare();
            var thinning = batch.Thinning?.Begin(editor, rng);
            double revised = 0,
                silent = 0;
            for (
                int step = 0, removed = 0;
                step < batch.NonNotificationShares.Length && double.IsFinite(silent);
                step++
            )
            {
                if (step < batch.News.Length)
                {
                    if (!double.IsFinite(revised += Revise(editor, batch.News[step], rng)))
                    {
                        break;
                    }

                    (memo[2 * step], memo[(2 * step) + 1]) = editor.InfectionOf(batch.News[step].Unit) is { } infection
                        ? (infection.Day, infection.Onset)
                        : (NotInfected, 0);
                }

                logWeights[2 * step] = revised + silent;
                logWeights[(2 * step) + 1] = revised + (silent = thinning?.To(batch.NonNotificationShares[step]) ?? 0);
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
    public static void Commit(Cloud cloud, NewsBatch batch, int last)
    {
        UnitNews[] items = [.. batch.News.Take((last / 2) + 1)];
        cloud.Workers.For(cloud.Local.Count, (index, _) =>
        {
            var particle = (UnitParticle)cloud.Local[index];
            var gone = items.Select(item => item.Unit).ToHashSet();
            for (int i = 2 * batch.News.Length; i < particle.Memo.Length && particle.Memo[i + 1] <= last; i += 2)
            {
                gone.Add((int)particle.Memo[i]);
            }

            particle.Keep(infection => !gone.Contains(infection.Unit));
            int count = particle.Infections.Length;
            particle.Resize(count + items.Length);
            for (int i = 0; i < items.Length; i++)
            {
                if (particle.Memo[2 * i] != NotInfected)
                {
                    particle.Infections[count++] = new Infection(
                        items[i].Unit,
                        (int)particle.Memo[2 * i],
                        (int)particle.Memo[(2 * i) + 1]
                    );
                }
            }

            particle.Resize(count);
            particle.Memo = [];
        });
    }

    /// <summary>Returns the log of the incremental weight.</summary>
    [MethodImpl(Simd.Hot)]
    private static double Revise(ParticleEditor editor, UnitNews item, Rng rng)
    {
        var conditional = editor.Conditional;
        InfectionWindow before = editor.WholeWindow(item.Unit, item.Before),
            after = item.After.KnownUnnotified ? before : editor.Periods.WindowOf(item.After, TailDepth.Full);
        if (before.With(after) is var both && both.IsEmpty)
        {
            return PeriodDensities.LogUninfected(item.After) - PeriodDensities.LogUninfected(item.Before);
        }

        conditional.Survey(item.Unit, both);
        conditional.Weigh(item.Before, before);
        double logBefore = LogSpace.LogSumExp([conditional.LogUninfected, conditional.LogInfected]);
        conditional.Weigh(item.After, after);
        double logRatio = LogSpace.LogSumExp([conditional.LogUninfected, conditional.LogInfected]) - logBefore;
        if (double.IsFinite(logRatio))
        {
            conditional.Apply(rng.NextDouble() < conditional.ChanceInfected ? conditional.Draw(rng) : null);
        }

        return logRatio;
    }
}
