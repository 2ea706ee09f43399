using System.Globalization;
using System.Text.RegularExpressions;
using Daybreak.Formulas;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// The one grammar of formulas, priors and periods, with R's precedence. It parses by precedence climbing. Names and
/// calls are left for a <see cref="FormulaBinder"/>.
/// </summary>
internal sealed partial class FormulaParser
{
    // An operator of a higher level binds more tightly.
    private const int AnyLevel = 0;
    private const int OrLevel = 1;
    private const int AndLevel = 2;
    private const int NotLevel = 3;
    private const int ComparisonLevel = 4;
    private const int SumLevel = 5;
    private const int ProductLevel = 6;
    private const int SignLevel = 7;
    private const int PowerLevel = 8;

    private static readonly Dictionary<string, (Op Op, int Level)> Infix = new()
    {
        ["or"] = (Op.Or, OrLevel),
        ["and"] = (Op.And, AndLevel),
        ["<"] = (Op.Less, ComparisonLevel),
        ["<="] = (Op.LessOrEqual, ComparisonLevel),
        [">"] = (Op.Greater, ComparisonLevel),
        [">="] = (Op.GreaterOrEqual, ComparisonLevel),
        ["=="] = (Op.Equal, ComparisonLevel),
        ["!="] = (Op.NotEqual, ComparisonLevel),
        ["+"] = (Op.Add, SumLevel),
        ["-"] = (Op.Subtract, SumLevel),
        ["*"] = (Op.Multiply, ProductLevel),
        ["/"] = (Op.Divide, ProductLevel),
        ["^"] = (Op.Power, PowerLevel),
    };

    private readonly Setting at;
    private readonly string text;
    private readonly List<Token> tokens;
    private int next;

    private FormulaParser(Setting at, string text)
    {
        this.at = at;
        this.text = text;
        tokens = [.. Tokens().Matches(text).Select(ToToken), new Token(Kind.End, "", text.Length)];
    }

    /// <summary>All but the last are the names of the groups in <see cref="Tokens"/>.</summary>
    private enum Kind
    {
        Date,
        Number,
        Symbol,
        Name,
        Text,
        Other,
        End,
    }

    private Token Next => tokens[next];

    public static Expr Parse(Setting setting)
    {
        if (setting.Value is double)
        {
            return setting.Number();
        }

        string text = setting.Scalar("a number, or a formula in quotes");
        if (text.Length > Limits.FormulaLength)
        {
            throw setting.Error($"the formula is longer than the limit of {Whole(Limits.FormulaLength)} characters.");
        }

        var parser = new FormulaParser(setting, text);
        var formula = parser.Expression(AnyLevel, depth: 0);
        return parser.Next.Kind == Kind.End ? formula : throw parser.Unexpected("an operator or the end");
    }

    [GeneratedRegex(
        """
            (?<Date>[0-9]{4}-[0-9]{2}-[0-9]{2}(?![0-9.]))
            | (?<Number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+−]?[0-9]+)?)
            | (?<Symbol>\*\*|&&|\|\||[<>=!]=|[-+*/^<>=!&|(),−×≤≥]|(and|or|not)(?![\w.]))
            | (?<Name>[\p{L}_][\w.]*) | `(?<Name>[^`]+)`
            | '(?<Text>[^']*)' | "(?<Text>[^"]*)"
            | (?<Other>\p{Cs}{2}|\S)
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Tokens();

    private static Token ToToken(Match match)
    {
        var group = match.Groups.Values.Last(group => group.Success);
        var kind = Enum.Parse<Kind>(group.Name);
        string word = kind is Kind.Name or Kind.Text ? group.Value : UsualSpelling(group.Value);
        return new Token(kind, word, match.Index);
    }

    /// <summary>Takes the operators of other languages, and those of a word processor.</summary>
    private static string UsualSpelling(string word) =>
        word switch
        {
            "**" => "^",
            "&" or "&&" => "and",
            "|" or "||" => "or",
            "!" => "not",
            "×" => "*",
            "≤" => "<=",
            "≥" => ">=",
            _ => word.Replace('−', '-'),
        };

    /// <summary>Reads on as far as the operators are of <paramref name="leastLevel"/> or higher.</summary>
    private Expr Expression(int leastLevel, int depth)
    {
        var left = Operand(Deeper(depth));
        bool followsComparison = false;
        while (Next.Kind == Kind.Symbol && Infix.TryGetValue(Next.Word, out var infix) && infix.Level >= leastLevel)
        {
            if (followsComparison && infix.Level == ComparisonLevel)
            {
                throw Error(Next, "comparisons cannot be chained. Write a < b and b < c");
            }

            followsComparison = infix.Level == ComparisonLevel;
            next++;

            // Each operator of a chain puts the tree one level deeper.
            depth = Deeper(depth);

            // A power groups to the right, and its exponent may have a sign. The rest group to the left.
            int rightLevel = infix.Level == PowerLevel ? SignLevel : infix.Level + 1;
            var right = Expression(rightLevel, depth);
            left = new Apply(infix.Op, left, right);
        }

        return left;
    }

    private int Deeper(int depth) =>
        depth < Limits.FormulaDepth
            ? depth + 1
            : throw at.Error($"the formula is nested more deeply than the limit of {Limits.FormulaDepth} levels.");

    private Expr Operand(int depth)
    {
        var token = Next;
        next++;
        switch (token.Kind, token.Word)
        {
            case (Kind.Symbol, "-"):
                var negated = Expression(SignLevel, depth);
                return negated is Constant constant ? 0 - constant.Value : new Apply(Op.Negate, negated);
            case (Kind.Symbol, "+"):
                return Expression(SignLevel, depth);
            case (Kind.Symbol, "not"):
                return new Apply(Op.Not, Expression(NotLevel, depth));
            case (Kind.Symbol, "("):
                var inner = Expression(AnyLevel, depth);
                Expect(")", "a closing bracket");
                return inner;
            case (Kind.Number, _):
                double number = double.Parse(token.Word, CultureInfo.InvariantCulture);
                return double.IsFinite(number) ? number : throw Error(token, "this number is too large");
            case (Kind.Date, _):
                return Date(token);
            case (Kind.Text, _):
                return new QuotedText(token.Word);
            case (Kind.Name, _) when NextIs("("):
                return new Call(token.Word, Arguments(depth));
            case (Kind.Name, _):
                return new Variable(token.Word);
            default:
                next--;
                throw Unexpected("a number, a name or an opening bracket");
        }
    }

    private DateLiteral Date(Token token) =>
        DateOnly.TryParseExact(token.Word, "O", CultureInfo.InvariantCulture, DateTimeStyles.None, out var date)
            ? new DateLiteral(date)
            : throw Error(token, $"there is no date {token.Word}");

    /// <summary>Reads from a call's opening bracket to its closing one.</summary>
    private List<Argument> Arguments(int depth)
    {
        List<Argument> arguments = [];
        next++;
        while (!NextIs(")"))
        {
            if (arguments.Count > 0)
            {
                Expect(",", "a comma or a closing bracket");
            }

            string? name = null;
            if (Next.Kind == Kind.Name && tokens[next + 1] is (Kind.Symbol, "=", _))
            {
                name = Next.Word;
                next += 2;
            }

            arguments.Add(new Argument(name, Expression(AnyLevel, depth)));
        }

        next++;
        return arguments;
    }

    private bool NextIs(string symbol) => Next.Kind == Kind.Symbol && Next.Word == symbol;

    /// <summary>Steps over a symbol that must come next.</summary>
    private void Expect(string symbol, string wanted)
    {
        if (!NextIs(symbol))
        {
            throw Unexpected(wanted);
        }

        next++;
    }

    private DaybreakException Unexpected(string wanted)
    {
        string advice = Next switch
        {
            (Kind.Symbol, "=", _) => ". To compare, write ==",
            (Kind.Symbol, ",", _) => ". Decimals take a point: 0.5",
            (Kind.Other, "'" or "\"" or "`", _) => ". This quote is never closed",
            (Kind.Name, _, _) when tokens[next - 1].Kind == Kind.Name =>
                ". To multiply, write *. For a space in a column's name, write _",
            (Kind.Name or Kind.Number, _, _) or (Kind.Symbol, "(", _) => ". To multiply, write *",
            _ => "",
        };
        return Error(
            Next,
            $"found {(Next.Kind == Kind.End ? "the end" : Quote(Next.Word))}, but wanted {wanted}{advice}"
        );
    }

    private DaybreakException Error(Token token, string message) =>
        at.Error($"in {Quote(text)} at character {token.Start + 1}, {message}.");

    private readonly record struct Token(Kind Kind, string Word, int Start);
}
