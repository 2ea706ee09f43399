using Daybreak.Formulas;
using Daybreak.Models;
using Daybreak.Models.Populations.Definition;
using Daybreak.Parameters;

namespace Daybreak.Storage.FirstRelease;

/// <summary>
/// The first release hashed a population model as its likelihood had compiled it: each quantity as a constant times a
/// node of a graph. This is a frozen copy of that compiler's folding, so that today's likelihood is free to change.
/// Every rule here, and the order of its arithmetic, is part of the digests in users' states.
/// </summary>
internal sealed class ReleasePopulationDigest
{
    private const int LargestWholePower = 64;

    private readonly PopulationModel model;
    private readonly ReleaseArithmetic arithmetic;
    private readonly Dictionary<(Op, Term, Term, Term), Node> nodes = [];
    private readonly Term[] parameters;
    private readonly Digest digest = new();

    /// <summary>The nodes that the hashed terms rest on.</summary>
    private readonly HashSet<Node> reached = [];

    /// <summary>By parameter: the node of its position, or null if it is fixed.</summary>
    private readonly Node?[] positions;

    public ReleasePopulationDigest(PopulationModel model, ReleaseArithmetic arithmetic)
    {
        this.model = model;
        this.arithmetic = arithmetic;
        var all = model.Parameters.All;
        positions = [.. all.Select(parameter => parameter.Prior is null ? null : new Node(parameter.Name, false, []))];
        parameters = [.. all.Zip(positions, ValueOf)];
    }

    /// <summary>For each day from 0, the digest and the free parameters that have acted. Call it once.</summary>
    public List<(string Model, IEnumerable<Parameter> Acting)> UpTo(int lastDay)
    {
        digest.Add(model.Transmission.StepsPerDay).Add(model.Transmission.GrowthRate is null ? "R0" : "growth rate");
        int[] firstDays = [.. Enumerable.Range(0, model.Streams.Count).Select(FirstDayOf)];
        List<(string, IEnumerable<Parameter>)> days = [];
        Term[] contactsBefore = [];
        for (int day = 0; day <= lastDay; day++)
        {
            digest.Add(day);
            if (day == 0)
            {
                Add(StartOfEpidemic());
            }

            var contacts = Contacts(Math.Max(1, day));
            if (!contacts.SequenceEqual(contactsBefore))
            {
                Add(contacts);
            }

            contactsBefore = contacts;
            foreach (var (stream, firstDay) in model.Streams.Zip(firstDays).Where(pair => pair.Second <= day))
            {
                digest.Add(stream.Name).Add(NameOf(stream.Kind)).Add(stream.IncompleteDays);
                Add(new DayRange(day == firstDay ? 1 : day, day).Each().SelectMany(each => TermsOf(stream, each)));
            }

            var acting = model.Parameters.All.Where((_, index) => positions[index] is { } at && reached.Contains(at));
            days.Add((digest.ToString(), acting.ToArray()));
        }

        return days;
    }

    private static string NameOf(StreamKind kind) =>
        kind switch
        {
            StreamKind.Confirmed => "Confirmed",
            StreamKind.Consultations => "Consultations",
            StreamKind.Swabs => "Swabs",
            StreamKind.Serology => "Serology",
            _ => "a kind that the release lacked",
        };

    private int FirstDayOf(int stream) =>
        model.Rows.Where(row => row.Stream == stream).Min(row => (int?)model.DayOf(row)) ?? int.MaxValue;

    private void Add(IEnumerable<Term> terms)
    {
        foreach (var term in terms)
        {
            digest.Add(term.Scale).Add(term.Name);
            Reach(term);
        }
    }

    private void Reach(Term term)
    {
        if (term.Node is null || reached.Contains(term.Node))
        {
            return;
        }

        reached.Add(term.Node);
        Array.ForEach(term.Node.Operands, Reach);
    }

    private Term[] StartOfEpidemic()
    {
        var transmission = model.Transmission;
        Term Amount(Expr formula, int group = 0) => NotNegative(Compile(formula, model.Groups.Columns(1, group)));
        Term Complement(Term share) => NotNegative(Emit(Op.Subtract, 1, share));
        Term Stay(Term period) => Complement(Emit(Op.Divide, 2.0 / transmission.StepsPerDay, period));

        var latent = Amount(transmission.LatentPeriod);
        var infectious = Amount(transmission.InfectiousPeriod);
        var groups = Enumerable.Range(0, model.Groups.Count);
        Term[] susceptible = [.. groups.Select(group => Amount(transmission.Susceptible, group))];
        return
        [
            Compile(transmission.GrowthRate ?? 0, model.Groups.Columns(1, 0)),
            Amount(transmission.R0),
            latent,
            infectious,
            Stay(latent),
            Stay(infectious),
            Amount(transmission.InitialInfectious),
            .. susceptible,
            .. susceptible.Select(Complement),
        ];
    }

    private Term[] Contacts(int day)
    {
        int count = model.Groups.Count;
        double[] contacts = [.. model.Transmission.Contacts];
        var matrix = new Term[count * count];
        Array.Fill(matrix, 1);
        foreach (var rule in model.Transmission.Rules.Where(rule => rule.AppliesOn(day)))
        {
            foreach (int cell in Enumerable.Range(0, matrix.Length).Where(cell => rule.Cells[cell]))
            {
                var multiplier = NotNegative(Compile(rule.Multiplier, model.Groups.Columns(day, cell / count)));
                matrix[cell] = Emit(Op.Multiply, matrix[cell], multiplier);
                contacts[cell] = rule.Matrix?[cell] ?? contacts[cell];
            }
        }

        return [.. matrix.Select((term, cell) => term.Times(contacts[cell] / model.Groups.Sizes[cell % count]))];
    }

    private IEnumerable<Term> TermsOf(DataStream stream, int day)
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
            .. stream.OptionalFormulas,
        ];
        return Enumerable
            .Range(0, model.Groups.Count)
            .Select(group => model.Groups.Columns(day, group))
            .SelectMany(columns => formulas.Select(formula => Compile(formula, columns)));
    }

    private Term ValueOf(Parameter parameter, Node? node)
    {
        if (parameter.Prior is not { } prior)
        {
            return arithmetic.ValueOf(StateKeys.FixedValue(parameter));
        }

        var position = new Term(node, 1);
        if (double.IsInfinity(prior.Lower))
        {
            return position;
        }

        var excess = double.IsInfinity(prior.Upper)
            ? Emit(Op.Exp, position)
            : Emit(Op.Divide, prior.Upper - prior.Lower, Emit(Op.Add, 1, Emit(Op.Exp, position.Times(-1))));
        return Emit(Op.Add, prior.Lower, excess);
    }

    private Term Compile(Expr formula, double[] columns) =>
        formula switch
        {
            Constant => arithmetic.ValueOf(formula),
            Variable { Scope: Scope.Parameter } parameter => parameters[parameter.Index],
            Variable column => columns[column.Index],
            Apply { Op: Op.If } choice => Choose(choice, columns),
            Apply { Second: null } unary => Emit(unary.Op, Compile(unary.First, columns)),
            Apply binary => Emit(binary.Op, Compile(binary.First, columns), Compile(binary.Second, columns)),

            // The release had no other formulas, so the digest need only differ.
            _ => double.NaN,
        };

    private Term Choose(Apply choice, double[] columns)
    {
        var test = Compile(choice.First, columns);
        if (test.IsConstant)
        {
            return Compile(test.Scale != 0 ? choice.Second! : choice.Third!, columns);
        }

        return Store(Op.If, test, Compile(choice.Second!, columns), Compile(choice.Third!, columns));
    }

    private Term Emit(Op op, Term a, Term b = default) =>
        op switch
        {
            _ when a.IsConstant && b.IsConstant => arithmetic.Compute(op, a.Scale, b.Scale),
            Op.Negate => a.Times(-1),
            Op.Subtract => Emit(Op.Add, a, b.Times(-1)),
            Op.Add when a.Scale == 0 => b,
            Op.Add when b.Scale == 0 => a,
            Op.Multiply when a.IsConstant => b.Times(a.Scale),
            Op.Multiply when b.IsConstant => a.Times(b.Scale),
            Op.Divide when b.IsConstant => a.Times(1 / b.Scale),
            Op.Multiply => Store(op, new(a.Node, 1), new(b.Node, 1)).Times(a.Scale * b.Scale),
            Op.Divide => Store(op, new(a.Node, 1), new(b.Node, 1)).Times(a.Scale / b.Scale),
            Op.Power when b.IsConstant && double.IsInteger(b.Scale) && Math.Abs(b.Scale) <= LargestWholePower =>
                WholePower(a, (int)b.Scale),
            _ => Store(op, a, b),
        };

    private Term WholePower(Term a, int power) =>
        power switch
        {
            < 0 => Emit(Op.Divide, 1, WholePower(a, -power)),
            0 => 1,
            _ => Emit(Op.Multiply, WholePower(a, power - 1), a),
        };

    private Term NotNegative(Term term) =>
        term switch
        {
            { IsNeverNegative: true } => term,
            { IsConstant: true } => double.NaN,
            _ => Store(Op.If, Emit(Op.Less, term, 0), double.NaN, term),
        };

    private Term Store(Op op, Term a, Term b, Term c = default)
    {
        if (!nodes.TryGetValue((op, a, b, c), out var node))
        {
            var name = new Digest()
                .Add(StateKeys.Of(op))
                .Add([a.Scale, b.Scale, c.Scale])
                .Add([a.Name, b.Name, c.Name]);
            bool keepsSign = op is Op.Add or Op.Multiply or Op.Divide;
            bool isNeverNegative = op == Op.Exp || (keepsSign && a.IsNeverNegative && b.IsNeverNegative);
            node = new Node(name.ToString(), isNeverNegative, [a, b, c]);
            nodes[(op, a, b, c)] = node;
        }

        return new Term(node, 1);
    }

    /// <summary>A free parameter's position, or an operation on terms.</summary>
    private sealed class Node(string name, bool isNeverNegative, Term[] operands)
    {
        public string Name => name;

        public bool IsNeverNegative => isNeverNegative;

        public Term[] Operands => operands;
    }

    /// <summary>A constant times a node, or with no node the constant alone.</summary>
    private readonly record struct Term(Node? Node, double Scale)
    {
        public bool IsConstant => Node is null;

        public bool IsNeverNegative => Scale >= 0 && (Node?.IsNeverNegative ?? true);

        public string Name => Node?.Name ?? "";

        public static implicit operator Term(double value) => new(null, value);

        public Term Times(double factor) => factor == 0 || Scale == 0 ? default : new(Node, Scale * factor);
    }
}
