using Daybreak.Formulas;
using Daybreak.Models.Populations.Definition;
using MathNet.Numerics;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>One day's and group's part of a sum: <paramref name="Slope"/> times the signal at <paramref name="Place"/>, plus <paramref name="Level"/>.</summary>
internal readonly record struct Summand(int Place, Quantity Slope, Quantity Level);

internal enum RowDistribution
{
    /// <summary>Negative binomial. The first sum is its mean, and it has no second.</summary>
    Count,

    /// <summary>Negative binomial over cells that differ in dispersion. The second sum is of each cell's mean times its dispersion.</summary>
    MixedCount,

    /// <summary>Binomial. The two sums are in proportion to the chances of a positive and of a negative.</summary>
    Test,
}

/// <summary>A row of data, ready for the likelihood. Its two sums run over cells <c>[First, Middle)</c> and <c>[Middle, End)</c>.</summary>
internal readonly record struct PlannedRow(
    RowDistribution Law,
    int First,
    int Middle,
    int End,
    int Count,
    int Tested,
    double LogConstant
)
{
    public Quantity Dispersion { get; init; }

    /// <summary>log(1 + dispersion).</summary>
    public Quantity LogSpread { get; init; }

    /// <summary>log(1 + dispersion) / dispersion.</summary>
    public Quantity LogSpreadRatio { get; init; }
}

/// <summary>A model's rows as sums over signals, in the order in which they are absorbed.</summary>
internal sealed class RowPlan
{
    /// <summary>A dispersion this small is Poisson to every digit, and still safe to divide by.</summary>
    public const double LeastDispersion = 1e-100;

    private readonly PopulationModel model;
    private readonly DelayPlan signals;
    private readonly FormulaGraph tape;
    private readonly int[] days;

    public RowPlan(PopulationModel model, DelayPlan signals, FormulaGraph tape)
    {
        this.model = model;
        this.signals = signals;
        this.tape = tape;
        Observations =
        [
            .. model
                .Rows.OrderBy(model.DayOf)
                .ThenBy(row => row.Stream)
                .ThenBy(row => row.Days.First)
                .ThenBy(row => row.Groups[0]),
        ];
        days = [.. Observations.Select(model.DayOf)];
        var cells = new List<Summand>();
        Rows = [.. Observations.Select(row => Compile(row, cells))];
        Cells = [.. cells];
    }

    public Observation[] Observations { get; }

    public PlannedRow[] Rows { get; }

    public Summand[] Cells { get; }

    /// <summary>How many rows have joined by the end of a day.</summary>
    public int CountBy(int day) =>
        ~Array.BinarySearch(days, day, Comparer<int>.Create((each, wanted) => each <= wanted ? -1 : 1));

    public IEnumerable<Quantity> TermsOf(int row)
    {
        var planned = Rows[row];
        yield return planned.Dispersion;
        yield return planned.LogSpread;
        yield return planned.LogSpreadRatio;
        for (int cell = planned.First; cell < planned.End; cell++)
        {
            yield return Cells[cell].Slope;
            yield return Cells[cell].Level;
        }
    }

    private PlannedRow Compile(Observation row, List<Summand> cells)
    {
        var stream = model.Streams[row.Stream];
        var places = row
            .Days.Each()
            .SelectMany(day =>
                row.Groups.Select(group => (Day: day, Group: group, Columns: model.Groups.Columns(day, group)))
            )
            .ToList();
        int first = cells.Count,
            middle = first + places.Count;
        if (!stream.IsCount)
        {
            var outcomes = places.Select(place => Outcomes(row, place.Day, place.Group, place.Columns)).ToList();
            cells.AddRange([.. outcomes.Select(pair => pair.Positive), .. outcomes.Select(pair => pair.Negative)]);
            return new PlannedRow(
                RowDistribution.Test,
                first,
                middle,
                cells.Count,
                row.Count,
                row.Tested,
                SpecialFunctions.BinomialLn(row.Tested, row.Count)
            );
        }

        cells.AddRange(places.Select(place => Reports(row, place.Day, place.Group, place.Columns)));
        Quantity[] dispersions =
        [
            .. places.Select(place =>
                tape.Emit(Op.Add, LeastDispersion, tape.CompileNonNegative(stream.Dispersion, place.Columns))
            ),
        ];
        var planned = new PlannedRow(
            RowDistribution.Count,
            first,
            middle,
            middle,
            row.Count,
            0,
            -SpecialFunctions.FactorialLn(row.Count)
        );
        if (dispersions.Distinct().Count() > 1)
        {
            cells.AddRange([.. dispersions.Select((dispersion, i) => Scale(cells[first + i], dispersion))]);
            return planned with { Law = RowDistribution.MixedCount, End = cells.Count };
        }

        var logSpread = tape.Emit(Op.Log1P, dispersions[0]);
        return planned with
        {
            Dispersion = dispersions[0],
            LogSpread = logSpread,
            LogSpreadRatio = tape.Emit(Op.Divide, logSpread, dispersions[0]),
        };
    }

    /// <summary>Expected reports: the signal's part and the background, as far as they are monitored and have arrived.</summary>
    private Summand Reports(Observation row, int day, int group, double[] columns)
    {
        var stream = model.Streams[row.Stream];
        var seen = tape.Multiply(
            tape.CompileNonNegative(stream.WeekdayOn(day), columns),
            row.Coverage ?? tape.CompileNonNegative(stream.Coverage, columns)
        );
        var all = new Summand(
            signals.Place(signals.SignalOf(row.Stream), group, day),
            tape.CompileNonNegative(stream.Share, columns),
            tape.CompileNonNegative(stream.Background, columns)
        );
        return Scale(all, seen.Times(stream.ArrivedShare(row, day)));
    }

    /// <summary>The people who would test positive and negative: among those who consult for swabs, and among everyone for serology.</summary>
    private (Summand Positive, Summand Negative) Outcomes(Observation row, int day, int group, double[] columns)
    {
        var stream = model.Streams[row.Stream];
        Quantity sensitivity = tape.CompileNonNegative(stream.Sensitivity, columns),
            specificity = tape.CompileNonNegative(stream.Specificity, columns);
        if (stream.Kind == StreamKind.Swabs)
        {
            var reports = Reports(row, day, group, columns);
            Summand Swabbed(Quantity cases, Quantity others) =>
                new(reports.Place, tape.Multiply(reports.Slope, cases), tape.Multiply(reports.Level, others));
            return (
                Swabbed(sensitivity, tape.Complement(specificity)),
                Swabbed(tape.Complement(sensitivity), specificity)
            );
        }

        var susceptible = tape.CompileNonNegative(model.Transmission.Susceptible, model.Groups.Columns(1, group));
        Summand Bled(Quantity immune, Quantity others) =>
            new(
                signals.Place(signals.SignalOf(row.Stream), group, day),
                tape.Emit(Op.Subtract, immune, others),
                tape.Emit(
                        Op.Add,
                        tape.Multiply(tape.Complement(susceptible), immune),
                        tape.Multiply(susceptible, others)
                    )
                    .Times(model.Groups.Sizes[group])
            );
        return (Bled(sensitivity, tape.Complement(specificity)), Bled(tape.Complement(sensitivity), specificity));
    }

    private Summand Scale(Summand cell, Quantity factor) =>
        new(cell.Place, tape.Multiply(cell.Slope, factor), tape.Multiply(cell.Level, factor));
}
