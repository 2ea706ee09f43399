using System.Runtime.CompilerServices;
using Daybreak.Inference;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Outputs;

/// <summary>A unit that one particle expects among tomorrow's cases, with some chance.</summary>
internal readonly record struct Candidate(int Unit, double Chance);

/// <summary>Which units a cloud expects as tomorrow's cases, particle by particle.</summary>
internal sealed class ExpectedCases
{
    /// <param name="units">The size of the population.</param>
    /// <param name="weights">By particle, on any scale.</param>
    /// <param name="candidates">By particle.</param>
    [MethodImpl(Simd.Hot)]
    public ExpectedCases(int units, double[] weights, Candidate[][] candidates)
    {
        Weights = weights;
        Candidates = candidates;
        Shares = new double[units];
        double total = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            foreach (var (unit, chance) in candidates[i])
            {
                Shares[unit] += weights[i] * chance;
                total += weights[i] * chance;
            }
        }

        List<int> withShare = [];
        for (int unit = 0; unit < units; unit++)
        {
            if (Shares[unit] > 0)
            {
                Shares[unit] /= total;
                withShare.Add(unit);
            }
        }

        Units = [.. withShare];
    }

    public double[] Weights { get; }

    public Candidate[][] Candidates { get; }

    /// <summary>By unit, its share of the expected cases. All are 0 if no particle expects any.</summary>
    public double[] Shares { get; }

    /// <summary>The units with any share, ascending.</summary>
    public int[] Units { get; }

    /// <summary>The candidates of every particle of the whole cloud, from each process's own.</summary>
    public static Candidate[][] Join(Cloud cloud, Candidate[][] local)
    {
        if (cloud.Cluster.Size == 1)
        {
            return local;
        }

        int[] lengths = cloud.Join(Array.ConvertAll(local, candidates => candidates.Length));
        var all = cloud.Join(local.SelectMany(candidates => candidates).ToArray());
        var joined = new Candidate[lengths.Length][];
        int start = 0;
        for (int i = 0; i < lengths.Length; i++)
        {
            joined[i] = all[start..(start + lengths[i])];
            start += lengths[i];
        }

        return joined;
    }
}
