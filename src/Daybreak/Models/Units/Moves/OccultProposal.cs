using Daybreak.Inference;
using Daybreak.Models.Units.DailyStep;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;

namespace Daybreak.Models.Units.Moves;

/// <summary>Where to propose the hidden cases of one band, shared by all particles.</summary>
/// <param name="Days">Their infection days.</param>
/// <param name="Mean">Their mean number in the draws.</param>
/// <param name="Units">Weighted by each one's chance of being such a case, averaged over a few draws.</param>
internal sealed record OccultProposal(InfectionDayRange Days, double Mean, AliasSampler Units)
{
    /// <summary>One for each band, or none if no unit can be a hidden case.</summary>
    public static OccultProposal[] Fit(UnitModel model, Cloud cloud, ParticleEditors editors, TargetDensity target)
    {
        var data = target.Data;
        bool[] eligible =
        [
            .. Enumerable.Range(0, model.Units.Count).Select(unit => OccultRiskEstimate.MayHide(data[unit])),
        ];
        if (!eligible.Contains(true))
        {
            return [];
        }

        var ranges = InfectionDayRange.Of(model, data);
        double[] counts = cloud.Measure(ranges.Length, (particle, count) =>
        {
            foreach (var infection in ((UnitParticle)particle).Infections)
            {
                count[ranges[0].Holds(infection) ? 0 : 1] += eligible[infection.Unit] ? 1 : 0;
            }
        });
        var chances = OccultRiskEstimate.Take(eligible.Length, cloud, editors, target, editor =>
            editor.Conditional.ShareFrom(ranges[0].FirstDay)
        );
        double[][] byBand =
        [
            Array.ConvertAll(chances, chance => chance.Part),
            Array.ConvertAll(chances, chance => Math.Max(0, chance.Whole - chance.Part)),
        ];
        return
        [
            .. ranges.Select(
                (range, b) =>
                    new OccultProposal(
                        range,
                        EssSchedule.Column(counts, ranges.Length, b).Average(),
                        new AliasSampler(byBand[b], eligible)
                    )
            ),
        ];
    }
}
