using System.Runtime.CompilerServices;
using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>Where to propose hidden cases: each unit's chance of being one, averaged over a few draws. Shared by all particles.</summary>
internal sealed class HiddenMap
{
    /// <summary>The share of proposals that is spread evenly, so that no unit is out of reach.</summary>
    private const double Even = 0.03;

    /// <summary>A unit is judged by so many draws alone, if they make it far less likely than the mean unit.</summary>
    private const int FirstLooks = 2;

    private readonly double[] cumulative;

    /// <summary>For each of as many equal slices of probability as there are units, the first unit that reaches into it.</summary>
    private readonly int[] guide;

    private HiddenMap(double[] chances, Knowledge knowledge, double meanHidden)
    {
        MeanHidden = meanHidden;
        bool[] eligible = [.. Enumerable.Range(0, chances.Length).Select(unit => MayHide(knowledge[unit].Record))];
        double total = chances.Sum() + double.Epsilon, count = eligible.Count(may => may), reached = 0;
        cumulative = [.. chances.Select((chance, unit) => reached += eligible[unit] ? ((1 - Even) * chance / total) + (Even / count) : 0)];
        IsEmpty = count == 0;
        guide = new int[chances.Length];
        for (int unit = 0, slice = 0; unit < chances.Length && !IsEmpty; unit++)
        {
            for (cumulative[unit] /= reached; slice < guide.Length && slice < cumulative[unit] * guide.Length; slice++)
            {
                guide[slice] = unit;
            }
        }
    }

    /// <summary>The mean number of hidden cases in the draws.</summary>
    public double MeanHidden { get; }

    /// <summary>Whether no unit can be a hidden case.</summary>
    public bool IsEmpty { get; }

    public double this[int unit] => cumulative[unit] - (unit == 0 ? 0 : cumulative[unit - 1]);

    /// <summary>The processes and threads of <paramref name="cloud"/> each take a run of units.</summary>
    public static HiddenMap Fit(Cloud cloud, Cursors cursors, Knowledge knowledge, int units)
    {
        double meanHidden = cloud.Measure(1, (particle, count) => count[0] = ((UnitParticle)particle).Infections.Length).Average() - knowledge.Cases.Length;
        var sample = cloud.Spread((int)Knob.Map);
        int threads = cloud.Workers.Count;
        int Edge(int piece) => (int)((long)((cloud.Cluster.Rank * threads) + piece) * units / (cloud.Cluster.Size * threads));
        var chances = new double[Edge(threads) - Edge(0)];
        cloud.Workers.For(threads, (piece, worker) =>
            Average(cursors[worker], sample, knowledge, Edge(piece), chances.AsSpan((Edge(piece) - Edge(0))..(Edge(piece + 1) - Edge(0))), 0.2 * (meanHidden + 1) / units));
        return new HiddenMap(cloud.Join(chances), knowledge, meanHidden);
    }

    [MethodImpl(Simd.Hot)]
    public int Draw(Rng rng)
    {
        double point = rng.NextDouble();
        int unit = guide[(int)(point * guide.Length)];
        while (cumulative[unit] < point)
        {
            unit++;
        }

        return unit;
    }

    private static bool MayHide(UnitRecord record) => !record.IsCase && !record.CulledClean;

    [MethodImpl(Simd.Hot)]
    private static void Average(Cursor cursor, IReadOnlyList<Particle> sample, Knowledge knowledge, int firstUnit, Span<double> means, double slight)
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
            for (int i = 0; i < means.Length; i++)
            {
                var facts = knowledge[firstUnit + i];
                if ((looks <= FirstLooks || means[i] >= slight) && MayHide(facts.Record) && cursor.Periods.WindowOf(facts, Depth.Usual) is { IsEmpty: false } window)
                {
                    cursor.Options.Glance(firstUnit + i, window);
                    cursor.Options.Weigh(facts, window);
                    means[i] += (cursor.Options.ChanceInfected - means[i]) / looks;
                }
            }
        }
    }
}
