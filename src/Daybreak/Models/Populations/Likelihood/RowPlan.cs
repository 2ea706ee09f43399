using Daybreak.Formulas;
using Daybreak.Models.Populations.Definition;
using MathNet.Numerics;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>
/// A model's rows of data, compiled into sums over the delayed infections. Rows are numbered in the order in which they
/// join the likelihood, so those up to any day come first.
/// </summary>
internal sealed class RowPlan
{
    /// <summary>A dispersion this small is Poisson to every digit, and still safe to divide by.</summary>
    public const double LeastDispersion = 1e-100;

    private readonly PopulationModel model;
    private readonly DelayPlan delays;
    private readonly FormulaGraph graph;

    /// <summary>By row, the day on which it joins.</summary>
    private readonly int[] joiningDays;

    public RowPlan(PopulationModel model, DelayPlan delays, FormulaGraph graph)
    {
        this.model = model;
        this.delays = delays;
        this.graph = graph;
        Observations =
        [
            .. model
                .Rows.OrderBy(model.DayOf)
                .ThenBy(row => row.Stream)
                .ThenBy(row => row.Days.First)
                .ThenBy(row => row.Groups[0]),
        ];
        joiningDays = [.. Observations.Select(model.DayOf)];

        var summands = new List<Summand>();
        Rows = new PlannedRow[Observations.Length];
        foreach (var (index, row) in Observations.Index())
        {
            Rows[index] = model.Streams[row.Stream] switch
            {
                { IsCount: true } => CompileCount(row, summands),
                { IsTests: true } => CompileTests(row, summands),
                _ => CompileConcentration(row, summands),
            };
            if (row.IsCensored)
            {
                Rows[index] = Rows[index] with { AtMost = row.UpperBound ?? Observation.MostCount };
            }
        }

        Summands = [.. summands];
    }

    /// <summary>By row, the data.</summary>
    public Observation[] Observations { get; }

    /// <summary>By row, its compiled form.</summary>
    public PlannedRow[] Rows { get; }

    /// <summary>The summands of all rows, one row after another.</summary>
    public Summand[] Summands { get; }

    /// <summary>How many rows have joined by the end of a day.</summary>
    public int CountBy(int day)
    {
        // This never finds a match, so the search gives the complement of the index of the first later row.
        var neverEqual = Comparer<int>.Create((each, wanted) => each <= wanted ? -1 : 1);
        return ~Array.BinarySearch(joiningDays, day, neverEqual);
    }

    /// <summary>The quantities that a row reads, besides those of the epidemic and the delays.</summary>
    public IEnumerable<Quantity> QuantitiesOf(int row)
    {
        var planned = Rows[row];
        yield return planned.Dispersion;
        yield return planned.InverseSize;
        yield return planned.LogSd;
        yield return planned.LogInflation;
        yield return planned.LogInflationOverDispersion;
        for (int index = planned.First; index < planned.End; index++)
        {
            yield return Summands[index].Slope;
            yield return Summands[index].Intercept;
        }
    }

    /// <summary>Compiles a row of reports, and appends its summands.</summary>
    private PlannedRow CompileCount(Observation row, List<Summand> summands)
    {
        var pooled = GroupDaysOf(row);
        Summand[] means = [.. pooled.Select(at => ExpectedReports(row, at))];
        Quantity[] dispersions = [.. pooled.Select(at => Dispersion(row, at))];
        int first = summands.Count;
        summands.AddRange(means);
        var planned = new PlannedRow(
            RowDistribution.NegativeBinomial,
            first,
            Middle: summands.Count,
            End: summands.Count,
            row.Count,
            Tested: 0,
            LogConstant: -SpecialFunctions.FactorialLn(row.Count)
        )
        {
            InverseSize = InverseSize(row, pooled),
        };
        if (row.IsCensored || dispersions.Distinct().Count() > 1)
        {
            summands.AddRange(means.Zip(dispersions, Scale));
            return planned with { Distribution = RowDistribution.PooledNegativeBinomial, End = summands.Count };
        }

        var eta = dispersions[0];
        if (planned.InverseSize != default)
        {
            return planned with { Distribution = RowDistribution.PooledNegativeBinomial, Dispersion = eta };
        }

        var logInflation = graph.Emit(Op.Log1P, eta);
        return planned with
        {
            Dispersion = eta,
            LogInflation = logInflation,
            LogInflationOverDispersion = graph.Emit(Op.Divide, logInflation, eta),
        };
    }

    /// <summary>Compiles a row of tests, and appends its summands.</summary>
    private PlannedRow CompileTests(Observation row, List<Summand> summands)
    {
        var outcomes = GroupDaysOf(row).Select(at => TestOutcomes(row, at)).ToList();
        int first = summands.Count;
        summands.AddRange(outcomes.Select(outcome => outcome.Positive));
        int middle = summands.Count;
        summands.AddRange(outcomes.Select(outcome => outcome.Negative));
        return new PlannedRow(
            RowDistribution.Binomial,
            first,
            middle,
            End: summands.Count,
            row.Count,
            row.Tested,
            LogConstant: SpecialFunctions.BinomialLn(row.Tested, row.Count)
        );
    }

    /// <summary>
    /// Compiles a concentration, and appends its summands. Its median is the mean over its days of
    /// scale * shedding-weighted infections / people + background.
    /// </summary>
    private PlannedRow CompileConcentration(Observation row, List<Summand> summands)
    {
        var stream = model.Streams[row.Stream];
        var pooled = GroupDaysOf(row);
        double personDays = pooled.Sum(at => model.Groups.Sizes[at.Group]);
        int first = summands.Count;
        foreach (var at in pooled)
        {
            var scale = graph.CompileNonNegative(stream.Share, at.Columns);
            var background = graph
                .CompileNonNegative(stream.Background, at.Columns)
                .Times(model.Groups.Sizes[at.Group]);
            summands.Add(Scale(new Summand(DelayedIndex(row, at), scale, background), 1 / personDays));
        }

        double logValue = Math.Log(row.Value!.Value);
        double constant = row.IsUndetected ? 0 : -logValue - Constants.LogSqrt2Pi;
        return new PlannedRow(RowDistribution.LogNormal, first, summands.Count, summands.Count, 0, 0, constant)
        {
            LogSd = Average(pooled.Select(at => graph.CompileNonNegative(stream.LogSd, at.Columns))),
            LogValue = logValue,
            IsUndetected = row.IsUndetected,
        };
    }

    /// <summary>The days and groups that a row pools.</summary>
    private GroupDay[] GroupDaysOf(Observation row) =>
        [
            .. from day in row.Days.Each()
            from member in row.Groups
            select new GroupDay(day, member, model.Groups.Columns(day, member)),
        ];

    private Quantity Dispersion(Observation row, GroupDay at)
    {
        var given = graph.CompileNonNegative(model.Streams[row.Stream].Dispersion, at.Columns);
        return graph.Emit(Op.Add, LeastDispersion, given);
    }

    /// <summary>
    /// 1 / k for a row's total, and the doubt about how much of it has arrived, which acts in the same way.
    /// </summary>
    private Quantity InverseSize(Observation row, GroupDay[] pooled)
    {
        Quantity doubt = row.Learnt?.Variance ?? 0;
        if (model.Streams[row.Stream].Size is not { } size)
        {
            return doubt;
        }

        var inverses = pooled.Select(at => graph.Emit(Op.Divide, 1, graph.CompileNonNegative(size, at.Columns)));
        return graph.Emit(Op.Add, Average(inverses), doubt);
    }

    /// <summary>The mean over a row's days and groups, which adds no node where they all agree.</summary>
    private Quantity Average(IEnumerable<Quantity> quantities)
    {
        Quantity[] all = [.. quantities];
        return all.CountBy(quantity => quantity)
            .Select(same => same.Key.Times((double)same.Value / all.Length))
            .Aggregate((sum, term) => graph.Emit(Op.Add, sum, term));
    }

    /// <summary>
    /// mu = (share * delayed infections + background) * weekday * coverage * the share of reports that has arrived.
    /// A prevalence is the mean of its days.
    /// </summary>
    private Summand ExpectedReports(Observation row, GroupDay at)
    {
        var stream = model.Streams[row.Stream];
        var weekday = graph.CompileNonNegative(stream.WeekdayOn(at.Day), at.Columns);
        var coverage = row.Coverage ?? graph.CompileNonNegative(stream.Coverage, at.Columns);
        double weight = stream.IsLevel ? 1.0 / row.Days.Length : stream.ArrivedShare(row, at.Day);
        var seen = graph.Multiply(weekday, coverage).Times(weight);
        var share = graph.CompileNonNegative(stream.Share, at.Columns);
        var background = graph.CompileNonNegative(stream.Background, at.Columns);
        return Scale(new Summand(DelayedIndex(row, at), share, background), seen);
    }

    /// <summary>
    /// The people who would test positive and negative: among those who consult for swabs, and among everyone for
    /// serology and surveys.
    /// </summary>
    private (Summand Positive, Summand Negative) TestOutcomes(Observation row, GroupDay at)
    {
        var stream = model.Streams[row.Stream];
        var sensitivity = graph.CompileNonNegative(stream.Sensitivity, at.Columns);
        var specificity = graph.CompileNonNegative(stream.Specificity, at.Columns);
        Func<Observation, GroupDay, Quantity, Quantity, Summand> peopleWithResult = stream.Kind switch
        {
            StreamKind.Swabs => SwabResults,
            StreamKind.Serology => SerologyResults,
            _ => SurveyResults,
        };
        var positive = peopleWithResult(row, at, sensitivity, graph.Complement(specificity));
        var negative = peopleWithResult(row, at, graph.Complement(sensitivity), specificity);
        return (positive, negative);
    }

    /// <summary>
    /// The consultations that would give some result, from its probability for a case and for other illness.
    /// </summary>
    private Summand SwabResults(Observation row, GroupDay at, Quantity ifCase, Quantity ifOther)
    {
        var reports = ExpectedReports(row, at);
        return reports with
        {
            Slope = graph.Multiply(reports.Slope, ifCase),
            Intercept = graph.Multiply(reports.Intercept, ifOther),
        };
    }

    /// <summary>
    /// The people who would give some result, from its probabilities p if immune and q if not. Of N people, with a
    /// share s susceptible at first and X seroconverted since, they are (N (1 - s) + X) p + (N s - X) q. As a line in
    /// X, that is (p - q) X + N ((1 - s) p + s q).
    /// </summary>
    private Summand SerologyResults(Observation row, GroupDay at, Quantity ifImmune, Quantity ifSusceptible)
    {
        var susceptible = graph.CompileNonNegative(model.Transmission.Susceptible, model.Groups.Columns(1, at.Group));
        var slope = graph.Emit(Op.Subtract, ifImmune, ifSusceptible);
        var fromImmune = graph.Multiply(graph.Complement(susceptible), ifImmune);
        var fromSusceptible = graph.Multiply(susceptible, ifSusceptible);
        var intercept = graph.Emit(Op.Add, fromImmune, fromSusceptible).Times(model.Groups.Sizes[at.Group]);
        return new Summand(DelayedIndex(row, at), slope, intercept);
    }

    /// <summary>
    /// The people who would give some result, from its probabilities p in the state and q out of it. With a share s of
    /// X in it, they are s X p + (N - s X) q.
    /// </summary>
    private Summand SurveyResults(Observation row, GroupDay at, Quantity ifIn, Quantity ifOut)
    {
        var share = graph.CompileNonNegative(model.Streams[row.Stream].Share, at.Columns);
        var slope = graph.Multiply(share, graph.Emit(Op.Subtract, ifIn, ifOut));
        return new Summand(DelayedIndex(row, at), slope, ifOut.Times(model.Groups.Sizes[at.Group]));
    }

    private int DelayedIndex(Observation row, GroupDay at) =>
        delays.IndexOf(delays.SeriesOf(row.Stream), at.Group, at.Day);

    private Summand Scale(Summand summand, Quantity factor) =>
        new(summand.Index, graph.Multiply(summand.Slope, factor), graph.Multiply(summand.Intercept, factor));

    /// <summary>One group on one day, and what formulas' columns hold there.</summary>
    private readonly record struct GroupDay(int Day, int Group, double[] Columns);
}
