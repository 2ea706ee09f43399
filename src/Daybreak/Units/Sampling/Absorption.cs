using System.Runtime.CompilerServices;
using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>
/// Absorbs news of units one at a time. The unit's own history is summed out, so the weight is the sum of its options
/// after the news over the sum before, and its history is then drawn afresh from the former.
/// </summary>
/// <remarks>
/// Opening a particle costs as much as many revisions. So each runs ahead through a batch, keeping its draws in its
/// memo, and only as many are then made real as the effective sample size allows.
/// </remarks>
internal static class Absorption
{
    private const double NotInfected = double.PositiveInfinity;

    /// <summary>Writes the log weight after each revision, and leaves the particle's history as it was.</summary>
    [MethodImpl(Simd.Hot)]
    public static void RunAhead(Cursor cursor, UnitParticle particle, Knowledge knowledge, ReadOnlySpan<Revision> revisions, Rng rng, Span<double> logWeights)
    {
        logWeights.Fill(double.NegativeInfinity);

        // A particle whose weight falls to 0 is still opened until the next resampling, so it needs days within reach.
        Array.Fill(particle.Memo = new double[2 * revisions.Length], knowledge.Horizon);
        if (!cursor.Open(particle, knowledge, revisions.Length))
        {
            return;
        }

        cursor.Prepare();
        double logWeight = 0;
        for (int i = 0; i < revisions.Length && double.IsFinite(logWeight += Revise(cursor, revisions[i], rng)); i++)
        {
            logWeights[i] = logWeight;
            (particle.Memo[2 * i], particle.Memo[(2 * i) + 1]) = cursor.InfectionOf(revisions[i].Unit) is { } infection ? (infection.Day, infection.Onset) : (NotInfected, 0);
        }
    }

    /// <summary>Makes real the first draws of each particle's run, for these first revisions.</summary>
    public static void Commit(Cloud cloud, Revision[] revisions)
    {
        var revised = revisions.Select(revision => revision.Unit).ToHashSet();
        cloud.Workers.For(cloud.Local.Count, (index, _) =>
        {
            var particle = (UnitParticle)cloud.Local[index];
            particle.Keep(infection => !revised.Contains(infection.Unit));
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
        Window before = cursor.WholeWindow(revision.Unit, revision.Before), after = cursor.Periods.WindowOf(revision.After, Depth.Full);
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
