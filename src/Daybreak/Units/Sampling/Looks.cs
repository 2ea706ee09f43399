using System.Runtime.CompilerServices;
using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>Each unit's chance of being a hidden case, roughly, from a few draws. It guides proposals, and is the same for all particles.</summary>
internal static class Looks
{
    public const int Draws = 12;

    /// <summary>A unit is judged by so many draws alone, if they make it far less likely than the mean unit.</summary>
    private const int FirstDraws = 2;

    public static bool MayHide(UnitFacts facts) => !facts.Record.IsCase && !facts.Record.CulledClean;

    /// <summary>By unit: the whole chance, and a part of it. The processes and threads of <paramref name="cloud"/> share the units.</summary>
    /// <param name="units">The size of the population.</param>
    /// <param name="cloud">The draws.</param>
    /// <param name="cursors">To open them with.</param>
    /// <param name="knowledge">What they have absorbed.</param>
    /// <param name="share">The part's share of the options that a cursor has just weighed.</param>
    public static (double Whole, double Part)[] Take(int units, Cloud cloud, Cursors cursors, Knowledge knowledge, Func<Cursor, double> share)
    {
        var (sample, threads) = (cloud.Spread(Draws), cloud.Workers.Count);
        int Edge(int piece) => (int)((long)((cloud.Cluster.Rank * threads) + piece) * units / (cloud.Cluster.Size * threads));
        var mine = new (double, double)[Edge(threads) - Edge(0)];
        double slight = 0.2 * (sample.Average(particle => ((UnitParticle)particle).Infections.Length) - knowledge.Cases.Length + 1) / units;
        cloud.Workers.For(threads, (piece, worker) => Average(cursors[worker], sample, knowledge, share, Edge(piece), mine.AsSpan((Edge(piece) - Edge(0))..(Edge(piece + 1) - Edge(0))), slight));
        return cloud.Join(mine);
    }

    [MethodImpl(Simd.Hot)]
    private static void Average(Cursor cursor, IReadOnlyList<Particle> sample, Knowledge knowledge, Func<Cursor, double> share, int firstUnit, Span<(double Whole, double Part)> means, double slight)
    {
        int looks = 0;
        foreach (var particle in sample)
        {
            if (!cursor.Open((UnitParticle)particle, knowledge))
            {
                continue;
            }

            cursor.Prepare();
            looks++;
            for (int i = 0, unit = firstUnit; i < means.Length; i++, unit++)
            {
                var facts = knowledge[unit];
                if ((looks <= FirstDraws || means[i].Whole >= slight) && MayHide(facts) && cursor.Periods.WindowOf(facts, Depth.Usual) is { IsEmpty: false } window)
                {
                    cursor.Options.Glance(unit, window);
                    cursor.Options.Weigh(facts, window);
                    double chance = cursor.Options.ChanceInfected;
                    means[i].Whole += (chance - means[i].Whole) / looks;
                    means[i].Part += ((chance * share(cursor)) - means[i].Part) / looks;
                }
            }
        }
    }
}
