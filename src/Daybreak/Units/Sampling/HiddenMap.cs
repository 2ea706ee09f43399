using System.Runtime.CompilerServices;
using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>Where to propose the hidden cases of one band, shared by all particles.</summary>
/// <param name="Band">Their infection days.</param>
/// <param name="Mean">Their mean number in the draws.</param>
/// <param name="Units">Weighted by each one's chance of being such a case, averaged over a few draws.</param>
internal sealed record HiddenMap(Band Band, double Mean, UnitLottery Units)
{
    private const int Looks = 12;

    /// <summary>A unit is judged by so many draws alone, if they make it far less likely than the mean unit.</summary>
    private const int FirstLooks = 2;

    /// <summary>One for each band, or none if no unit can be a hidden case. The processes and threads of <paramref name="cloud"/> share the units.</summary>
    public static HiddenMap[] Fit(UnitModel model, Cloud cloud, Cursors cursors, Knowledge knowledge)
    {
        int units = model.Units.Count, threads = cloud.Workers.Count;
        bool[] eligible = [.. Enumerable.Range(0, units).Select(unit => MayHide(knowledge[unit].Record))];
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
        var sample = cloud.Spread(Looks);
        int Edge(int piece) => bands.Length * (int)((long)((cloud.Cluster.Rank * threads) + piece) * units / (cloud.Cluster.Size * threads));
        var mine = new double[Edge(threads) - Edge(0)];
        double slight = 0.2 * ((counts.Sum() / cloud.Count) + 1) / units;
        cloud.Workers.For(threads, (piece, worker) =>
            Average(cursors[worker], sample, knowledge, bands[0], Edge(piece) / bands.Length, mine.AsSpan((Edge(piece) - Edge(0))..(Edge(piece + 1) - Edge(0))), slight));
        double[] chances = cloud.Join(mine);
        double[] OfBand(double[] pairs, int band) => [.. pairs.Where((_, i) => i % bands.Length == band)];
        return [.. bands.Select((band, b) => new HiddenMap(band, OfBand(counts, b).Average(), new UnitLottery(OfBand(chances, b), eligible)))];
    }

    private static bool MayHide(UnitRecord record) => !record.IsCase && !record.CulledClean;

    /// <summary>Writes, for each unit in turn, its chance of being a young case and an old one.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Average(Cursor cursor, IReadOnlyList<Particle> sample, Knowledge knowledge, Band young, int firstUnit, Span<double> means, double slight)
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
            for (int i = 0, unit = firstUnit; i < means.Length; i += 2, unit++)
            {
                var facts = knowledge[unit];
                if ((looks <= FirstLooks || means[i] + means[i + 1] >= slight) && MayHide(facts.Record) && cursor.Periods.WindowOf(facts, Depth.Usual) is { IsEmpty: false } window)
                {
                    cursor.Options.Glance(unit, window);
                    cursor.Options.Weigh(facts, window);
                    double chance = cursor.Options.ChanceInfected, recent = chance * cursor.Options.ShareFrom(young.FirstDay);
                    means[i] += (recent - means[i]) / looks;
                    means[i + 1] += (Math.Max(0, chance - recent) - means[i + 1]) / looks;
                }
            }
        }
    }
}
