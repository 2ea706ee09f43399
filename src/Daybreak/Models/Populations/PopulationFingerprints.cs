using Daybreak.Formulas;
using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Likelihood;
using Daybreak.Models.Populations.Reading;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations;

/// <summary>
/// What each day's posterior rests on. Formulas are hashed as they work out on each day, so a change point and its
/// parameters alter nothing before the day on which they first act.
/// </summary>
internal sealed class PopulationFingerprints
{
    private readonly PopulationModel model;
    private readonly FormulaGraph tape;
    private readonly List<string> registers = [];
    private readonly HashSet<int> reached = [];
    private readonly List<Dictionary<string, string>> days = [];

    /// <param name="file">The model.</param>
    /// <param name="lastDay">The last that will be asked about.</param>
    public PopulationFingerprints(PopulationFile file, int lastDay)
    {
        model = file.Model;
        tape = new FormulaGraph(model.Parameters);
        var epidemic = new EpidemicPlan(model, Math.Max(1, lastDay), tape);
        string cohort = new Digest()
            .Add(model.Groups.Names)
            .Add(model.Groups.Sizes)
            .Add(file.Days.Calendar.Definition)
            .Add(file.Days.Calendar.Origin.Number)
            .ToString();
        int[] begins =
        [
            .. model.Streams.Select(
                (_, stream) =>
                    model.Rows.Where(row => row.Stream == stream).Min(row => (int?)model.DayOf(row)) ?? int.MaxValue
            ),
        ];
        var digest = new Digest().Add(epidemic.StepsPerDay).Add(epidemic.GrowthRate is null ? "R0" : "growth rate");
        for (int day = 0; day <= lastDay; day++)
        {
            Add(digest.Add(day), epidemic.QuantitiesOf(day));
            foreach (var (stream, begin) in model.Streams.Zip(begins).Where(pair => pair.Second <= day))
            {
                // A stream counts from the day its first row joins, and that row may cover earlier days.
                var news = new DayRange(day == begin ? 1 : day, day);
                Add(
                    digest.Add(stream.Name).Add(stream.Kind.ToString()).Add(stream.IncompleteDays),
                    news.Each().SelectMany(each => TermsOf(stream, each))
                );
            }

            var acting = model
                .Parameters.Places.Where((_, coordinate) => reached.Contains(1 + coordinate))
                .Select(place => model.Parameters.All[place]);
            days.Add(
                new()
                {
                    [Fact.Census] = cohort,
                    ["model"] = digest.ToString(),
                    ["priors"] = Digest.OfPriors(acting).ToString(),
                }
            );
        }
    }

    public int LastDay => days.Count - 1;

    public IReadOnlyDictionary<string, string> this[int day] => days[day];

    /// <summary>A count that still lacks late reports says so, and is thereby weighed afresh each day until it is whole.</summary>
    public static IEnumerable<Fact> Facts(PopulationFile file) =>
        file.Model.Rows.Select(row =>
        {
            var stream = file.Model.Streams[row.Stream];
            double arrived = row.Days.Each().Average(day => stream.ArrivedShare(row, day));
            string value = !stream.IsCount
                ? $"{row.Count} positive of {row.Tested}"
                : $"{row.Count}"
                    + (
                        row.Coverage is { } share
                            ? $" among {Exact(Math.Round(share * row.Groups.Sum(group => file.Model.Groups.Sizes[group]), 3))}"
                            : ""
                    )
                    + (arrived < 1 ? $" ({Number(100 * arrived)}% complete)" : "");
            return new Fact(
                file.Model.DayOf(row),
                $"{stream.Name}, {file.Labels.Of(row.Groups)}{(row.Days.Length > 1 ? $", over {row.Days.Length} days" : "")}",
                value
            );
        });

    private IEnumerable<Quantity> TermsOf(DataStream stream, int day)
    {
        Expr[] formulas =
        [
            stream.DelayMean,
            stream.DelayVariance,
            stream.Share,
            stream.Background,
            stream.Dispersion,
            stream.Coverage,
            stream.WeekdayOn(day),
            stream.Sensitivity,
            stream.Specificity,
        ];
        return Enumerable
            .Range(0, model.Groups.Count)
            .Select(group => model.Groups.Columns(day, group))
            .SelectMany(columns => formulas.Select(formula => tape.Compile(formula, columns)));
    }

    private void Add(Digest digest, IEnumerable<Quantity> terms)
    {
        foreach (var term in terms)
        {
            digest.Add(term.Scale).Add(Name(term.Node));
            Reach(term.Node);
        }
    }

    /// <summary>A register by what it holds, since its number depends on what else there is.</summary>
    private string Name(int register)
    {
        for (int next = registers.Count; next <= register; next++)
        {
            var (op, a, b, c) = tape[next];
            registers.Add(
                next == 0 ? ""
                : next < tape.InputCount ? model.Parameters.FreeNames[next - 1]
                : new Digest()
                    .Add(op.ToString())
                    .Add([a.Scale, b.Scale, c.Scale])
                    .Add([registers[a.Node], registers[b.Node], registers[c.Node]])
                    .ToString()
            );
        }

        return registers[register];
    }

    private void Reach(int register)
    {
        if (reached.Add(register))
        {
            var (_, a, b, c) = tape[register];
            Array.ForEach([a.Node, b.Node, c.Node], Reach);
        }
    }
}
