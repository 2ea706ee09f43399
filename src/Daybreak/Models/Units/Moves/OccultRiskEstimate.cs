using System.Runtime.CompilerServices;
using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>Each unit's chance of being a hidden case, roughly, from a few draws. It guides proposals, and is the same for all particles.</summary>
internal static class OccultRiskEstimate
{
    public const int Draws = 12;

    /// <summary>A unit is judged by so many draws alone, if they make it far less likely than the mean unit.</summary>
    private const int FirstDraws = 2;

    public static bool MayHide(UnitFacts facts) => !facts.Record.IsCase && !facts.Record.CulledClean;

    /// <summary>By unit: the whole chance, and a part of it. The processes and threads of <paramref name="cloud"/> share the units.</summary>
    /// <param name="units">The size of the population.</param>
    /// <param name="cloud">The draws.</param>
    /// <param name="editors">To open them with.</param>
    /// <param name="target">What they have absorbed.</param>
    /// <param name="share">The part's share of the options that a cursor has just weighed.</param>
    public static (double Whole, double Part)[] Take(
        int units,
        Cloud cloud,
        ParticleEditors editors,
        TargetDensity target,
        Func<ParticleEditor, double> share
    )
    {
        var (sample, threads) = (cloud.EvenlySpaced(Draws), cloud.Workers.Count);
        int Edge(int piece) =>
            (int)((long)((cloud.Cluster.Rank * threads) + piece) * units / (cloud.Cluster.Size * threads));
        var mine = new (double, double)[Edge(threads) - Edge(0)];
        double slight =
            0.2
            * (sample.Average(particle => ((UnitParticle)particle).Infections.Length) - target.Data.Cases.Length + 1)
            / units;
        cloud.Workers.For(threads, (piece, worker) =>
            Average(
                editors[worker],
                sample,
                target,
                share,
                Edge(piece),
                mine.AsSpan((Edge(piece) - Edge(0))..(Edge(piece + 1) - Edge(0))),
                slight
            )
        );
        return cloud.Join(mine);
    }

    [MethodImpl(Simd.Hot)]
    private static void Average(
        ParticleEditor editor,
        IReadOnlyList<Particle> sample,
        TargetDensity target,
        Func<ParticleEditor, double> share,
        int firstUnit,
        Span<(double Whole, double Part)> means,
        double slight
    )
    {
        int looks = 0;
        foreach (var particle in sample)
        {
            if (!editor.Open((UnitParticle)particle, target))
            {
                continue;
            }

            editor.Prepare();
            looks++;
            for (int i = 0, unit = firstUnit; i < means.Length; i++, unit++)
            {
                var facts = target.Data[unit];
                if (
                    (looks <= FirstDraws || means[i].Whole >= slight)
                    && MayHide(facts)
                    && editor.Periods.WindowOf(facts, TailDepth.Usual) is { IsEmpty: false } window
                )
                {
                    editor.Conditional.SurveyAsTarget(unit, window);
                    editor.Conditional.Weigh(facts, window);
                    double chance = editor.Conditional.ChanceInfected;
                    means[i].Whole += (chance - means[i].Whole) / looks;
                    means[i].Part += ((chance * share(editor)) - means[i].Part) / looks;
                }
            }
        }
    }
}
