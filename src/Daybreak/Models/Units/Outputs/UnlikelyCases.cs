using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// Looks for a new case at a unit that was at very low risk. If units at no more risk than it expect a share m of the
/// day's cases, the chance that any of n cases falls among them is 1 - (1 - m)^n, or less if cases cluster.
/// </summary>
/// <param name="expected">What particles that had no part in <paramref name="risk"/> expected.</param>
/// <param name="risk">By unit, see <see cref="RiskSurface.Risk"/>.</param>
/// <param name="atRisk">By unit, whether it could have become a case.</param>
internal sealed class UnlikelyCases(ExpectedCases expected, double[] risk, bool[] atRisk)
{
    /// <summary>
    /// Risks within this factor count as equal. Under a spark all remote units have nearly the same risk, and a
    /// vanishing tail of the kernel must not single one out.
    /// </summary>
    private const double Tie = 1.05;

    /// <summary>The least likely case, and any other that could raise the alarm.</summary>
    public List<Prediction> Predict(int[] cases, IReadOnlyList<string> ids, string target)
    {
        List<Prediction> predictions = [];
        foreach (int unit in cases.OrderBy(unit => risk[unit]))
        {
            double chance = 1 - Math.Pow(1 - ShareUpTo(Tie * risk[unit]), cases.Length);
            if (predictions.Count > 0 && chance >= ModelChecks.Level)
            {
                break;
            }

            predictions.Add(new(target, 0, 0, 0, At: chance) { Kind = PredictionKind.Case, Subject = ids[unit] });
        }

        return predictions.Count > 0 ? predictions : [Prediction.Idle(target, PredictionKind.Case)];
    }

    /// <summary>
    /// The share m, for the units at no more risk than <paramref name="limit"/>: the greater of two estimates. Counting
    /// the particles' candidates is unbiased, but finds none far out. Summing the risks serves at any distance, but
    /// rests on a few particles, which miss rare chains of occult infections.
    /// </summary>
    private double ShareUpTo(double limit)
    {
        double counted = 0;
        double summed = 0;
        double total = 0;
        for (int unit = 0; unit < risk.Length; unit++)
        {
            if (!atRisk[unit])
            {
                continue;
            }

            total += risk[unit];
            if (risk[unit] <= limit)
            {
                counted += expected.Shares[unit];
                summed += risk[unit];
            }
        }

        return total > 0 ? Math.Min(1, Math.Max(counted, summed / total)) : 1;
    }
}
