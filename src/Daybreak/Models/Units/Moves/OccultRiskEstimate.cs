using System.Runtime.CompilerServices;
using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Moves;

/// <summary>One unit's estimated risk.</summary>
/// <param name="Total">Its chance of being an occult infection.</param>
/// <param name="Selected">That chance times the share that the caller asked about, such as that of recent days.</param>
internal record struct OccultRisk(double Total, double Selected);

/// <summary>
/// Each unit's chance of being an occult infection, roughly: the mean over a few draws of its conditional chance, with
/// its effect on other units ignored. It only guides proposals, and is the same for all particles.
/// </summary>
internal static class OccultRiskEstimate
{
    /// <summary>How many draws the mean is over.</summary>
    public const int Draws = 12;

    /// <summary>A unit is judged by so many draws alone, if they make its risk slight.</summary>
    private const int FirstDraws = 2;

    /// <summary>A risk is slight below this share of the mean unit's.</summary>
    private const double SlightShare = 0.2;

    public static bool CanBeOccult(UnitFacts facts) => !facts.Record.IsCase && !facts.Record.CulledClean;

    /// <summary>The risks by unit. The cloud's processes and threads share the units, and each gets them all.</summary>
    /// <param name="units">The size of the population.</param>
    /// <param name="cloud">The draws.</param>
    /// <param name="editors">To open them with.</param>
    /// <param name="target">The density that they are from.</param>
    /// <param name="select">
    /// For the unit that an editor has just weighed, the share of its risk to report apart.
    /// </param>
    public static OccultRisk[] Of(
        int units,
        Cloud cloud,
        ParticleEditors editors,
        TargetDensity target,
        Func<ParticleEditor, double> select
    )
    {
        var sample = cloud.EvenlySpaced(Draws);
        double meanInfections = sample.Average(particle => ((UnitParticle)particle).Infections.Length);
        double slightRisk = SlightShare * (meanInfections - target.Data.Cases.Length + 1) / units;

        // The units are cut into one run for each thread of each process. This process's runs are numbered from 0.
        int threads = cloud.Workers.Count;
        int allRuns = cloud.Cluster.Size * threads;
        long runsBefore = cloud.Cluster.Rank * threads;
        int FirstUnit(int run) => (int)((runsBefore + run) * units / allRuns);

        var local = new OccultRisk[FirstUnit(threads) - FirstUnit(0)];
        cloud.Workers.For(threads, (run, worker) =>
        {
            int firstUnit = FirstUnit(run);
            var risks = local.AsSpan(firstUnit - FirstUnit(0), FirstUnit(run + 1) - firstUnit);
            Average(editors[worker], sample, target, select, slightRisk, firstUnit, risks);
        });
        return cloud.Join(local);
    }

    /// <summary>Keeps running means in <paramref name="risks"/>, for the units from one on.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Average(
        ParticleEditor editor,
        IReadOnlyList<Particle> sample,
        TargetDensity target,
        Func<ParticleEditor, double> select,
        double slightRisk,
        int firstUnit,
        Span<OccultRisk> risks
    )
    {
        var data = target.Data;
        int draws = 0;
        foreach (var particle in sample)
        {
            if (!editor.Open((UnitParticle)particle, target))
            {
                continue;
            }

            editor.Prepare();
            var conditional = editor.Conditional;
            draws++;
            for (int i = 0; i < risks.Length; i++)
            {
                ref var risk = ref risks[i];
                int unit = firstUnit + i;
                var facts = data[unit];
                bool isWorthWeighing = draws <= FirstDraws || risk.Total >= slightRisk;
                if (!isWorthWeighing || !CanBeOccult(facts))
                {
                    continue;
                }

                var window = editor.Periods.WindowOf(unit, facts, TailDepth.Usual);
                if (window.IsEmpty)
                {
                    continue;
                }

                conditional.SurveyAsTarget(unit, window);
                conditional.Weigh(facts, window);
                double chance = conditional.ChanceInfected;
                double selected = chance * select(editor);
                risk.Total += (chance - risk.Total) / draws;
                risk.Selected += (selected - risk.Selected) / draws;
            }
        }
    }
}
