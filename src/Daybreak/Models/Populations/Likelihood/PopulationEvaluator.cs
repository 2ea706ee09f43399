using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>What the model expects of a row.</summary>
/// <param name="Mean">The mean number of reports, the probability of a positive, or a median concentration.</param>
/// <param name="Dispersion">For reports, eta: the variance is the mean times 1 + eta. It holds any mean / size.</param>
internal readonly record struct Expectation(double Mean, double Dispersion)
{
    /// <summary>For a concentration, the standard deviation of its logarithm.</summary>
    public double LogSd { get; init; }

    /// <summary>
    /// To first order its variance is (median sd)^2. The dispersion says so, as that of reports would.
    /// </summary>
    public static Expectation LogNormal(double median, double logSd) =>
        new(median, (median * logSd * logSd) - 1) { LogSd = logSd };
}

/// <summary>
/// Runs a <see cref="PopulationPlan"/> for up to <see cref="Lanes"/> particles at once, one in each lane of the
/// processor's vectors. It holds the buffers of its last run, so each thread needs its own. Call <see cref="Run"/>
/// first: every other member reads what that leaves.
/// </summary>
internal abstract class PopulationEvaluator
{
    public static int Lanes => Simd.IsWide ? Wide<double>.Count : Native<double>.Count;

    public static PopulationEvaluator For(PopulationPlan plan) =>
        Simd.IsWide ? new PopulationEvaluator<Wide<double>>(plan) : new PopulationEvaluator<Native<double>>(plan);

    /// <summary>Evaluates the formulas, runs the epidemic, and delays its infections.</summary>
    /// <param name="positions">One for each lane in use.</param>
    /// <param name="scope">How far to run, and which rows will be asked about.</param>
    /// <param name="afterDay">Called as each day ends, when it may read the epidemic so far.</param>
    public abstract void Run(ReadOnlySpan<double[]> positions, EvaluationScope scope, Action<int>? afterDay = null);

    /// <summary>
    /// Evaluates the formulas at new positions, and keeps the last run's epidemic and delayed infections. The positions
    /// may differ from that run's only in coordinates that act on neither.
    /// </summary>
    public abstract void UpdateFormulas(ReadOnlySpan<double[]> positions, EvaluationScope scope);

    /// <summary>The log-likelihood of some rows, by lane: minus infinity where a formula has left its range.</summary>
    public abstract void LogLikelihood(int[] rows, Span<double> logLikelihoods);

    /// <summary>What is expected of a row, by lane.</summary>
    public abstract void Expect(int row, Span<Expectation> expectations);

    public abstract double Value(Quantity quantity, int lane);

    /// <summary>A group's new infections on a day.</summary>
    public abstract double Infections(int day, int group, int lane);

    /// <summary>Fills each lane's array with its new infections: by day from 1, and within a day by group.</summary>
    public abstract void CopyInfections(int lastDay, double[][] byLane);

    /// <summary>A group's infections from the start to the last day run.</summary>
    public abstract double CumulativeInfections(int group, int lane);

    /// <summary>The effective reproduction number at the end of a day, which must be the last one run.</summary>
    public abstract void EffectiveR(int day, Span<double> values);
}

/// <summary>The evaluator for one width of vector.</summary>
internal sealed unsafe class PopulationEvaluator<TV> : PopulationEvaluator
    where TV : unmanaged, ISimd<TV, double>
{
    private readonly PopulationPlan plan;
    private readonly FormulaValues<TV> formulas;
    private readonly SeirEpidemic<TV> epidemic;
    private readonly DelayedInfections<TV> delayed;

    public PopulationEvaluator(PopulationPlan plan)
    {
        this.plan = plan;
        formulas = new FormulaValues<TV>(plan.Formulas);
        epidemic = new SeirEpidemic<TV>(plan.Epidemic, formulas);
        delayed = new DelayedInfections<TV>(plan.Delays, plan.Epidemic, epidemic, formulas);
    }

    public override void Run(ReadOnlySpan<double[]> positions, EvaluationScope scope, Action<int>? afterDay = null)
    {
        formulas.Evaluate(positions, scope.Nodes);
        epidemic.Run(scope.Day, afterDay);
        delayed.Compute(scope.Day);
    }

    public override void UpdateFormulas(ReadOnlySpan<double[]> positions, EvaluationScope scope) =>
        formulas.Evaluate(positions, scope.Nodes);

    [MethodImpl(Simd.Hot)]
    public override void LogLikelihood(int[] rows, Span<double> logLikelihoods)
    {
        TV total = default;
        double constant = 0;
        var planned = plan.Rows.Rows;
        foreach (int index in rows)
        {
            ref readonly var row = ref planned[index];
            constant += row.LogConstant;
            var firstSum = Sum(row.First, row.Middle);
            total +=
                row.Distribution == RowDistribution.NegativeBinomial
                    ? RowDensity<TV>.NegativeBinomial(
                        row.Count,
                        firstSum,
                        formulas[row.Dispersion],
                        formulas[row.LogInflation],
                        formulas[row.LogInflationOverDispersion]
                    )
                    : LogDensityWithSecondSum(row, firstSum);
        }

        total += TV.Broadcast(constant);

        // The comparison is false for NaN too.
        var isValid = TV.Less(total, TV.All(double.PositiveInfinity));
        CopyLanes(TV.Select(isValid, total, TV.All(double.NegativeInfinity)), logLikelihoods);
    }

    public override void Expect(int row, Span<Expectation> expectations)
    {
        ref readonly var planned = ref plan.Rows.Rows[row];
        var firstSum = Sum(planned.First, planned.Middle);
        var secondSum = Sum(planned.Middle, planned.End);
        var mean = planned.Distribution == RowDistribution.Binomial ? firstSum / (firstSum + secondSum) : firstSum;
        var dispersion =
            planned.Distribution == RowDistribution.PooledNegativeBinomial
                ? PooledDispersion(planned, firstSum, secondSum)
                : formulas[planned.Dispersion];
        for (int lane = 0; lane < expectations.Length; lane++)
        {
            expectations[lane] =
                planned.Distribution == RowDistribution.LogNormal
                    ? Expectation.LogNormal(Lane(mean, lane), Value(planned.LogSd, lane))
                    : new Expectation(Lane(mean, lane), Lane(dispersion, lane));
        }
    }

    public override double Value(Quantity quantity, int lane) => Lane(formulas[quantity], lane);

    public override double Infections(int day, int group, int lane) => Lane(epidemic.InfectionsOn(day, group), lane);

    [MethodImpl(Simd.Hot)]
    public override void CopyInfections(int lastDay, double[][] byLane)
    {
        int groups = plan.Model.Groups.Count;
        for (int day = 1; day <= lastDay; day++)
        {
            for (int group = 0; group < groups; group++)
            {
                var infections = epidemic.InfectionsOn(day, group);
                for (int lane = 0; lane < byLane.Length; lane++)
                {
                    byLane[lane][((day - 1) * groups) + group] = ((double*)&infections)[lane];
                }
            }
        }
    }

    public override double CumulativeInfections(int group, int lane) =>
        Lane(epidemic.CumulativeInfections(group), lane);

    public override void EffectiveR(int day, Span<double> values) => CopyLanes(epidemic.EffectiveR(day), values);

    private static double Lane(TV vector, int lane) => ((double*)&vector)[lane];

    private static void CopyLanes(TV vector, Span<double> values) =>
        new ReadOnlySpan<double>(&vector, values.Length).CopyTo(values);

    /// <summary>
    /// The days and groups of a row are independent and add their variances, so the row's dispersion is
    /// sum(mu eta) / sum(mu). A size k adds sum(mu) / k.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private TV PooledDispersion(in PlannedRow row, TV mean, TV excessVariance)
    {
        var least = TV.All(RowPlan.LeastDispersion);
        var eta =
            row.End == row.Middle
                ? formulas[row.Dispersion]
                : TV.Select(TV.Equal(mean, default), least, TV.Max(least, excessVariance / mean));
        return TV.MultiplyAdd(mean, formulas[row.InverseSize], eta);
    }

    [MethodImpl(Simd.Hot)]
    private TV LogDensityWithSecondSum(in PlannedRow row, TV firstSum)
    {
        if (row.Distribution == RowDistribution.LogNormal)
        {
            return LogNormalDensity.Of(row, firstSum, formulas[row.LogSd]);
        }

        var secondSum = Sum(row.Middle, row.End);
        if (row.Distribution == RowDistribution.Binomial)
        {
            return row.IsCensored
                ? RangeDensity<TV>.Binomial(row, firstSum, secondSum)
                : RowDensity<TV>.Binomial(row.Count, row.Tested, firstSum, secondSum);
        }

        var eta = PooledDispersion(row, firstSum, secondSum);
        if (row.IsCensored)
        {
            return RangeDensity<TV>.NegativeBinomial(row, firstSum, eta);
        }

        var logInflation = Simd<TV, double>.Log1P(eta);
        return RowDensity<TV>.NegativeBinomial(row.Count, firstSum, eta, logInflation, logInflation / eta);
    }

    /// <summary>Adds up the summands <c>[first, end)</c> of the plan.</summary>
    [MethodImpl(Simd.Inline)]
    private TV Sum(int first, int end)
    {
        TV sum = default;
        foreach (ref readonly var summand in plan.Rows.Summands.AsSpan(first, end - first))
        {
            sum += TV.MultiplyAdd(formulas[summand.Slope], delayed.Pointer[summand.Index], formulas[summand.Intercept]);
        }

        return sum;
    }
}
