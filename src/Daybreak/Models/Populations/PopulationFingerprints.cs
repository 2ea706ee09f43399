using Daybreak.Formulas;
using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Reading;

namespace Daybreak.Models.Populations;

/// <summary>
/// Digests of what each day's posterior rests on, besides the data. Formulas are hashed as they work out on each day,
/// so a change point and its parameters alter nothing before the day on which they first act. A day's digests cover
/// the days before it. Every string here is a fixed key of the saved state.
/// </summary>
internal sealed class PopulationFingerprints
{
    private readonly PopulationModel model;
    private readonly string groups;

    /// <summary>By parameter: its value if it is fixed, and otherwise null.</summary>
    private readonly Constant?[] fixedValues;

    /// <summary>By stream: the day on which its first row joins the likelihood.</summary>
    private readonly int[] firstDays;

    /// <summary>Of the formulas of every day so far.</summary>
    private readonly Digest formulas = new();

    /// <summary>The indices of the free parameters that those formulas use.</summary>
    private readonly SortedSet<int> acting = [];

    /// <summary>The indices of the drifts whose knots those formulas use.</summary>
    private readonly HashSet<int> actingDrifts = [];

    private readonly List<Dictionary<string, string>> days = [];

    public PopulationFingerprints(PopulationFile file)
    {
        model = file.Model;
        var calendar = file.Days.Calendar;
        var census = new Digest().Add(model.Groups.Names).Add(model.Groups.Sizes);
        groups = census.Add(calendar.Definition).Add(calendar.Origin.Number).ToString();
        fixedValues = [.. model.Parameters.All.Select(one => one.Prior is null ? StateKeys.FixedValue(one) : null)];
        firstDays = [.. Enumerable.Range(0, model.Streams.Count).Select(FirstDayOf)];
    }

    public IReadOnlyDictionary<string, string> On(int day)
    {
        while (days.Count <= day)
        {
            AddDay(days.Count);
        }

        return days[day];
    }

    private static string KeyOf(StreamKind kind) =>
        kind switch
        {
            StreamKind.Confirmed => "confirmed",
            StreamKind.Consultations => "consultations",
            StreamKind.Swabs => "swabs",
            StreamKind.Serology => "serology",
            StreamKind.Prevalence => "prevalence",
            StreamKind.Concentration => "concentration",
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };

    /// <summary>
    /// Folds an operation whose operands are folded already. It drops what has no effect, such as b in
    /// a + b * (t > 50) before day 50. It is apart from the likelihood's own folding, so that making the likelihood
    /// faster changes no digest.
    /// </summary>
    private static Expr Simplify(Op op, Expr a, Expr? b = null)
    {
        static bool Is(Expr? operand, double value) =>
            operand is Constant { Source: null } known && known.Value == value;

        var node = new Apply(op, a, b);
        return op switch
        {
            _ when node.Operands.All(operand => operand is Constant { Source: null }) => Folding.ToConstant(node),
            Op.Multiply or Op.And when Is(a, 0) || Is(b, 0) => 0,
            Op.Divide when Is(a, 0) => 0,
            Op.Power when Is(b, 0) => 1,
            Op.Multiply or Op.Divide or Op.Power when Is(b, 1) => a,
            Op.Add or Op.Subtract when Is(b, 0) => a,
            Op.Multiply when Is(a, 1) => b!,
            Op.Add when Is(a, 0) => b!,
            _ when node.Operands.All(operand => operand is Constant) => Folding.ToConstant(node),
            _ => node,
        };
    }

    private int FirstDayOf(int stream) =>
        model.Rows.Where(row => row.Stream == stream).Min(row => (int?)model.DayOf(row)) ?? int.MaxValue;

    private void AddDay(int day)
    {
        int actingBefore = acting.Count;
        formulas.Add(day);
        if (day == 0)
        {
            AddStartOfEpidemic();
        }

        // The contacts of day 1 also shape the first infections, so day 0 has them too.
        AddContacts(Math.Max(1, day));
        foreach (var (stream, firstDay) in model.Streams.Zip(firstDays))
        {
            if (firstDay <= day)
            {
                // A stream counts from the day its first row joins, and that row may cover earlier days.
                AddStream(stream, new DayRange(day == firstDay ? 1 : day, day));
            }
        }

        string priors =
            day > 0 && acting.Count == actingBefore
                ? days[^1][FingerprintKeys.Priors]
                : Digest.OfPriors(acting.Select(index => model.Parameters.All[index])).ToString();
        days.Add(
            new()
            {
                [FingerprintKeys.Groups] = groups,
                [FingerprintKeys.Model] = formulas.ToString(),
                [FingerprintKeys.Priors] = priors,
            }
        );
    }

    private void AddStartOfEpidemic()
    {
        var transmission = model.Transmission;
        formulas.Add(transmission.StepsPerDay).Add(transmission.GrowthRate is null ? "R0" : "growth_rate");
        Expr[] shared =
        [
            transmission.GrowthRate ?? 0,
            transmission.R0,
            transmission.LatentPeriod,
            transmission.InfectiousPeriod,
            transmission.InitialInfectious,
        ];
        foreach (var formula in shared)
        {
            Add(WorkOut(formula, model.Groups.Columns(1, 0)));
        }

        for (int group = 0; group < model.Groups.Count; group++)
        {
            Add(WorkOut(transmission.Susceptible, model.Groups.Columns(1, group)));
        }
    }

    /// <summary>Each cell of the day's contact matrix, times the multipliers that apply to it.</summary>
    private void AddContacts(int day)
    {
        int count = model.Groups.Count;
        ContactRule[] rules = [.. model.Transmission.Rules.Where(rule => rule.AppliesOn(day))];
        for (int row = 0; row < count; row++)
        {
            double[] columns = model.Groups.Columns(day, row);
            var multipliers = Array.ConvertAll(rules, rule => WorkOut(rule.Multiplier, columns));
            for (int cell = row * count; cell < (row + 1) * count; cell++)
            {
                double contacts = model.Transmission.Contacts[cell];
                Expr product = 1;
                for (int rule = 0; rule < rules.Length; rule++)
                {
                    if (rules[rule].Cells[cell])
                    {
                        product = Simplify(Op.Multiply, product, multipliers[rule]);
                        contacts = rules[rule].Matrix?[cell] ?? contacts;
                    }
                }

                Add(Simplify(Op.Multiply, product, contacts));
            }
        }
    }

    private void AddStream(DataStream stream, DayRange range)
    {
        formulas.Add(stream.Name).Add(KeyOf(stream.Kind)).Add(stream.IncompleteDays);
        foreach (int day in range.Each())
        {
            Expr[] ofStream =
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
                .. stream.OptionalFormulas,
            ];
            for (int group = 0; group < model.Groups.Count; group++)
            {
                double[] columns = model.Groups.Columns(day, group);
                foreach (var formula in ofStream)
                {
                    Add(WorkOut(formula, columns));
                }
            }
        }
    }

    /// <summary>A formula for one day and group: in the free parameters alone, and simplified.</summary>
    private Expr WorkOut(Expr formula, double[] columns) =>
        formula switch
        {
            Variable { Scope: Scope.Column } column => columns[column.Index],
            Variable { Scope: Scope.Parameter } knot when knot.Index >= model.Parameters.NamedCount => formula,
            Variable { Scope: Scope.Parameter } parameter => fixedValues[parameter.Index] ?? formula,
            DriftPath path => WorkOut(path.On((int)path.Time.Evaluate([], columns)), columns),
            Apply { Op: Op.If } choice => WorkOutChoice(choice, columns),
            Apply { Second: null } unary => Simplify(unary.Op, WorkOut(unary.First, columns)),
            Apply binary => Simplify(binary.Op, WorkOut(binary.First, columns), WorkOut(binary.Second, columns)),
            _ => formula,
        };

    /// <summary>Where the test is known, only the branch that it takes is worked out.</summary>
    private Expr WorkOutChoice(Apply choice, double[] columns)
    {
        var test = WorkOut(choice.First, columns);
        if (test is Constant known)
        {
            return WorkOut(known.Value != 0 ? choice.Second! : choice.Third!, columns);
        }

        return new Apply(Op.If, test, WorkOut(choice.Second!, columns), WorkOut(choice.Third!, columns));
    }

    private void Add(Expr workedOut)
    {
        formulas.Formula(workedOut, model.Parameters);
        NoteParameters(workedOut);
    }

    private void NoteParameters(Expr workedOut)
    {
        if (workedOut is Variable parameter)
        {
            NoteParameter(parameter);
        }

        foreach (var operand in workedOut.Operands)
        {
            NoteParameters(operand);
        }
    }

    /// <summary>
    /// A drift's settings and priors count from the day on which a formula first reads one of its knots.
    /// </summary>
    private void NoteParameter(Variable parameter)
    {
        var space = model.Parameters;
        if (parameter.Index < space.NamedCount)
        {
            acting.Add(parameter.Index);
            return;
        }

        int drift = space.Schedule!.DriftOf(parameter.Name);
        if (actingDrifts.Add(drift))
        {
            formulas.Drift(space.Schedule.Drifts[drift], space);
        }
    }
}
