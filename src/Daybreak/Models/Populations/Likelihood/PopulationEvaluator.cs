using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>What a row's count is expected to be: a mean and a dispersion for reports, and a chance of a positive for tests.</summary>
internal readonly record struct Expectation(double Mean, double Dispersion);

/// <summary>One thread's means of running a <see cref="PopulationPlan"/> for <see cref="Lanes"/> particles at once.</summary>
internal abstract class PopulationEvaluator
{
    public static int Lanes => Simd.IsWide ? Wide<double>.Count : Native<double>.Count;

    public static PopulationEvaluator For(PopulationPlan plan) =>
        Simd.IsWide ? new PopulationEvaluator<Wide<double>>(plan) : new PopulationEvaluator<Native<double>>(plan);

    /// <summary>Runs the epidemic and its signals. Everything else reads what this leaves.</summary>
    /// <param name="positions">One for each lane in use.</param>
    /// <param name="scoring">How far, and for which rows.</param>
    /// <param name="afterDay">Called as each day ends, when it may read the epidemic so far.</param>
    public abstract void Run(ReadOnlySpan<double[]> positions, EvaluationScope scoring, Action<int>? afterDay = null);

    /// <summary>Takes new positions that differ from those of the last run only in ways that leave the signals as they are.</summary>
    public abstract void Amend(ReadOnlySpan<double[]> positions, EvaluationScope scoring);

    /// <summary>The log-likelihood of some rows in each lane: minus infinity where a formula has left its range.</summary>
    public abstract void LogLikelihood(int[] rows, Span<double> logLikelihoods);

    public abstract void Expect(int row, Span<Expectation> expectations);

    public abstract double Value(Quantity term, int lane);

    public abstract double Infections(int day, int group, int lane);

    /// <summary>A group's infections from the start to the last day run.</summary>
    public abstract double CumulativeInfections(int group, int lane);

    /// <summary>The effective reproduction number at the end of a day, which must be the last one run.</summary>
    public abstract void EffectiveR(int day, Span<double> values);
}

internal sealed unsafe class PopulationEvaluator<TV> : PopulationEvaluator
    where TV : unmanaged, ISimd<TV, double>
{
    private readonly PopulationPlan plan;
    private readonly FormulaValues<TV> registers;
    private readonly SeirEpidemic<TV> epidemic;
    private readonly DelayedInfections<TV> signals;

    public PopulationEvaluator(PopulationPlan plan)
    {
        this.plan = plan;
        registers = new FormulaValues<TV>(plan.Formulas);
        epidemic = new SeirEpidemic<TV>(plan.Epidemic, registers);
        signals = new DelayedInfections<TV>(plan.Delays, plan.Epidemic, epidemic, registers);
    }

    public override void Run(ReadOnlySpan<double[]> positions, EvaluationScope scoring, Action<int>? afterDay = null)
    {
        registers.Run(positions, scoring.Nodes);
        epidemic.Run(scoring.Day, afterDay);
        signals.Run(scoring.Day);
    }

    public override void Amend(ReadOnlySpan<double[]> positions, EvaluationScope scoring) =>
        registers.Run(positions, scoring.Nodes);

    [MethodImpl(Simd.Hot)]
    public override void LogLikelihood(int[] rows, Span<double> logLikelihoods)
    {
        TV sum = default;
        double constant = 0;
        var planned = plan.Rows.Rows;
        foreach (int index in rows)
        {
            ref readonly var row = ref planned[index];
            constant += row.LogConstant;
            var first = Sum(row.First, row.Middle);
            sum +=
                row.Law == RowDistribution.Count
                    ? RowDensity<TV>.NegativeBinomial(
                        row.Count,
                        first,
                        registers[row.Dispersion],
                        registers[row.LogSpread],
                        registers[row.LogSpreadRatio]
                    )
                    : ScoreWithSecondSum(row, first);
        }

        sum += TV.Broadcast(constant);
        Unpack(
            TV.Select(TV.Less(sum, TV.All(double.PositiveInfinity)), sum, TV.All(double.NegativeInfinity)),
            logLikelihoods
        );
    }

    public override void Expect(int row, Span<Expectation> expectations)
    {
        ref readonly var planned = ref plan.Rows.Rows[row];
        TV first = Sum(planned.First, planned.Middle),
            second = Sum(planned.Middle, planned.End);
        var mean = planned.Law == RowDistribution.Test ? first / (first + second) : first;
        var dispersion =
            planned.Law == RowDistribution.MixedCount ? Dispersion(first, second) : registers[planned.Dispersion];
        for (int lane = 0; lane < expectations.Length; lane++)
        {
            expectations[lane] = new Expectation(Lane(mean, lane), Lane(dispersion, lane));
        }
    }

    public override double Value(Quantity term, int lane) => Lane(registers[term], lane);

    public override double Infections(int day, int group, int lane) => Lane(epidemic.InfectionsOn(day, group), lane);

    public override double CumulativeInfections(int group, int lane) => Lane(epidemic.Infected(group), lane);

    public override void EffectiveR(int day, Span<double> values) => Unpack(epidemic.EffectiveR(day), values);

    private static double Lane(TV vector, int lane) => ((double*)&vector)[lane];

    private static void Unpack(TV vector, Span<double> values) =>
        new ReadOnlySpan<double>(&vector, values.Length).CopyTo(values);

    /// <summary>Independent cells add their variances, so the row's dispersion is theirs weighted by their means.</summary>
    private static TV Dispersion(TV mean, TV excess) =>
        TV.Select(
            TV.Equal(mean, default),
            TV.All(RowPlan.LeastDispersion),
            TV.Max(TV.All(RowPlan.LeastDispersion), excess / mean)
        );

    [MethodImpl(Simd.Hot)]
    private TV ScoreWithSecondSum(in PlannedRow row, TV first)
    {
        var second = Sum(row.Middle, row.End);
        if (row.Law == RowDistribution.Test)
        {
            return RowDensity<TV>.Binomial(row.Count, row.Tested, first, second);
        }

        TV eta = Dispersion(first, second),
            logSpread = Simd<TV, double>.Log1P(eta);
        return RowDensity<TV>.NegativeBinomial(row.Count, first, eta, logSpread, logSpread / eta);
    }

    [MethodImpl(Simd.Inline)]
    private TV Sum(int first, int end)
    {
        TV sum = default;
        foreach (ref readonly var cell in plan.Rows.Cells.AsSpan(first, end - first))
        {
            sum += TV.MultiplyAdd(registers[cell.Slope], signals.Pointer[cell.Place], registers[cell.Level]);
        }

        return sum;
    }
}
