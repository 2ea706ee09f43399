using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.RootFinding;

namespace Daybreak.Tests.Populations;

/// <summary>
/// The equations of docs/population-model.md, written as they stand and sharing no code with the engine.
/// </summary>
internal sealed class PlainEpidemic
{
    private readonly int stepsPerDay;
    private readonly List<double[]> fresh = [];

    /// <param name="contacts">Of a day, a person's group and the other group, with any multiplier.</param>
    public PlainEpidemic(
        double[] sizes,
        double[] susceptible,
        Func<int, int, int, double> contacts,
        double r0,
        double dL,
        double dI,
        double seeds,
        int stepsPerDay,
        int days
    )
    {
        this.stepsPerDay = stepsPerDay;
        int n = sizes.Length;
        double h = 1.0 / stepsPerDay,
            sigma = 2 * h / dL,
            gamma = 2 * h / dI;
        double psi = Bisection.FindRoot(
            x => (x * dI * Math.Pow(1 + (x * dL / 2), 2) / (1 - Math.Pow(1 + (x * dI / 2), -2))) - r0,
            1e-4,
            2,
            1e-12,
            200
        );
        (double Value, double[] Vector) Leading(double[] people, int day)
        {
            var evd = Matrix<double>
                .Build.Dense(n, n, (a, b) => people[a] * contacts(day, a, b) / sizes[b])
                .Evd(Symmetricity.Asymmetric);
            int top = Enumerable.Range(0, n).MaxBy(i => evd.EigenValues[i].Real);
            return (evd.EigenValues[top].Real, [.. evd.EigenVectors.Column(top) / evd.EigenVectors.Column(top).Sum()]);
        }

        var (rho, u) = Leading(sizes, 1);
        double alpha = Math.Exp(psi * h) - 1;
        double[] Each(Func<int, double> value) => [.. Enumerable.Range(0, n).Select(value)];
        double[] i1 = Each(a => seeds * u[a] / (1 + (gamma / (alpha + gamma)))),
            i2 = Each(a => i1[a] * gamma / (alpha + gamma));
        double[] e2 = Each(a => i1[a] * (alpha + gamma) / sigma),
            e1 = Each(a => e2[a] * (alpha + sigma) / sigma),
            s = Each(a => sizes[a] * susceptible[a]);
        for (int day = 1; day <= days; day++)
        {
            for (int step = 0; step < stepsPerDay; step++)
            {
                double[] now = Each(a =>
                    s[a]
                    * h
                    * (
                        1
                        - Each(b => Math.Pow(1 - (contacts(day, a, b) / sizes[b] / rho * r0 / dI), i1[b] + i2[b]))
                            .Aggregate((x, y) => x * y)
                    )
                );
                (s, e1, e2, i1, i2) = (
                    Each(a => s[a] - now[a]),
                    Each(a => ((1 - sigma) * e1[a]) + now[a]),
                    Each(a => ((1 - sigma) * e2[a]) + (sigma * e1[a])),
                    Each(a => ((1 - gamma) * i1[a]) + (sigma * e2[a])),
                    Each(a => ((1 - gamma) * i2[a]) + (gamma * i1[a]))
                );
                fresh.Add(now);
            }

            Susceptible[day] = s;
            EffectiveR[day] = Leading(s, day).Value * r0 / rho;
        }
    }

    public Dictionary<int, double[]> Susceptible { get; } = [];

    public Dictionary<int, double> EffectiveR { get; } = [];

    /// <summary>The negative binomial of variance mean (1 + eta).</summary>
    public static double LogCount(int count, double mean, double eta) =>
        SpecialFunctions.GammaLn(count + (mean / eta))
        - SpecialFunctions.GammaLn(mean / eta)
        - SpecialFunctions.FactorialLn(count)
        + (count * Math.Log(eta))
        - ((count + (mean / eta)) * Math.Log(1 + eta));

    public double Infections(int day, int group) => Steps(day).Sum(k => fresh[k][group]);

    /// <summary>The infections whose gamma delay ends on a day.</summary>
    public double Delayed(int day, int group, double mean, double variance)
    {
        var delay = new Gamma(mean * mean / variance, mean / variance);
        int last = Enumerable
            .Range(1, 10_000)
            .First(j => delay.CumulativeDistribution((double)j / stepsPerDay) >= 0.9999);
        double Below(int j) => j > last ? 1 : delay.CumulativeDistribution((double)j / stepsPerDay);
        return Steps(day)
            .Sum(k => Enumerable.Range(0, k + 1).Sum(j => (Below(j + 1) - Below(j)) * fresh[k - j][group]));
    }

    private IEnumerable<int> Steps(int day) => Enumerable.Range((day - 1) * stepsPerDay, stepsPerDay);
}
