using Daybreak.Inference;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>Where to propose the hidden cases of one band, shared by all particles.</summary>
/// <param name="Band">Their infection days.</param>
/// <param name="Mean">Their mean number in the draws.</param>
/// <param name="Units">Weighted by each one's chance of being such a case, averaged over a few draws.</param>
internal sealed record HiddenMap(Band Band, double Mean, UnitLottery Units)
{
    /// <summary>One for each band, or none if no unit can be a hidden case.</summary>
    public static HiddenMap[] Fit(UnitModel model, Cloud cloud, Cursors cursors, Knowledge knowledge)
    {
        bool[] eligible = [.. Enumerable.Range(0, model.Units.Count).Select(unit => Looks.MayHide(knowledge[unit]))];
        if (!eligible.Contains(true))
        {
            return [];
        }

        var bands = Band.Of(model, knowledge);
        double[] counts = cloud.Measure(bands.Length, (particle, count) =>
        {
            foreach (var infection in ((UnitParticle)particle).Infections)
            {
                count[bands[0].Holds(infection) ? 0 : 1] += eligible[infection.Unit] ? 1 : 0;
            }
        });
        var chances = Looks.Take(eligible.Length, cloud, cursors, knowledge, cursor => cursor.Options.ShareFrom(bands[0].FirstDay));
        double[][] byBand = [Array.ConvertAll(chances, chance => chance.Part), Array.ConvertAll(chances, chance => Math.Max(0, chance.Whole - chance.Part))];
        return [.. bands.Select((band, b) => new HiddenMap(band, Pacing.Column(counts, bands.Length, b).Average(), new UnitLottery(byBand[b], eligible)))];
    }
}
