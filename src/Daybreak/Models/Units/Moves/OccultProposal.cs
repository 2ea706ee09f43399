using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// Where <see cref="HistoryMoves"/> proposes occult infections in one range of days, for all particles.
/// </summary>
/// <param name="Days">Their infection days.</param>
/// <param name="MeanCount">Their mean number in the cloud.</param>
/// <param name="Units">Draws a unit by its estimated chance of having such an infection.</param>
internal sealed record OccultProposal(InfectionDayRange Days, double MeanCount, AliasSampler Units)
{
    /// <summary>Whether a jump could add or remove an infection. The suspects have moves of their own.</summary>
    public bool Covers(Infection infection) => Days.Holds(infection) && Units[infection.Unit] > 0;

    /// <summary>One for the recent days and one for the older, or none if no unit can be an occult infection.</summary>
    public static OccultProposal[] Fit(UnitModel model, Cloud cloud, ParticleEditors editors, TargetDensity target)
    {
        var data = target.Data;
        int units = model.Units.Count;
        bool[] eligible = [.. Enumerable.Range(0, units).Select(unit => OccultRiskEstimate.CanBeOccult(data[unit]))];
        foreach (int suspect in data.Suspects)
        {
            eligible[suspect] = false;
        }

        if (!eligible.Contains(true))
        {
            return [];
        }

        var (recent, older) = InfectionDayRange.Split(model, data);
        var (meanRecent, meanOlder) = MeanCounts(cloud, eligible, recent);

        double RecentShare(ParticleEditor editor) => editor.Conditional.ShareFrom(recent.FirstDay);
        var risks = OccultRiskEstimate.Of(units, cloud, editors, target, RecentShare);
        double[] recentRisks = [.. risks.Select((risk, unit) => eligible[unit] ? risk.Selected : 0)];
        double[] olderRisks =
        [
            .. risks.Select((risk, unit) => eligible[unit] ? Math.Max(0, risk.Total - risk.Selected) : 0),
        ];
        return
        [
            new OccultProposal(recent, meanRecent, new AliasSampler(recentRisks, eligible)),
            new OccultProposal(older, meanOlder, new AliasSampler(olderRisks, eligible)),
        ];
    }

    private static (double Recent, double Older) MeanCounts(Cloud cloud, bool[] eligible, InfectionDayRange recent)
    {
        double[] table = cloud.Measure(2, (particle, counts) =>
        {
            foreach (var infection in ((UnitParticle)particle).Infections)
            {
                if (eligible[infection.Unit])
                {
                    counts[recent.Holds(infection) ? 0 : 1]++;
                }
            }
        });
        double[][] rows = [.. table.Chunk(2)];
        return (rows.Average(counts => counts[0]), rows.Average(counts => counts[1]));
    }
}
