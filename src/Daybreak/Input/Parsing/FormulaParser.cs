using System.Globalization;
using System.Text.RegularExpressions;
using Daybreak.Formulas;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>The one grammar of formulas, priors and periods, with R's precedence. Names and calls are left unbound.</summary>
internal sealed partial class FormulaParser
{
    private const int NotLevel = 3,
        ComparisonLevel = 4,
        SignLevel = 7,
        PowerLevel = 8;

    private static readonly Dictionary<string, (Op Op, int Level)> Infix = new()
    {
        ["or"] = (Op.Or, 1),
        ["and"] = (Op.And, 2),
        ["<"] = (Op.Less, ComparisonLevel),
        ["<="] = (Op.LessOrEqual, ComparisonLevel),
        [">"] = (Op.Greater, ComparisonLevel),
        [">="] = (Op.GreaterOrEqual, ComparisonLevel),
        ["=="] = (Op.Equal, ComparisonLevel),
        ["!="] = (Op.NotEqual, ComparisonLevel),
        ["+"] = (Op.Add, 5),
        ["-"] = (Op.Subtract, 5),
        ["*"] = (Op.Multiply, 6),
        ["/"] = (Op.Divide, 6),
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
        var formula = parser.Expression(0, 0);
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
        string word = kind is Kind.Name or Kind.Text
            ? group.Value
            : group.Value switch
            {
                "**" => "^",
                "&" or "&&" => "and",
                "|" or "||" => "or",
                "!" => "not",
                "×" => "*",
                "≤" => "<=",
                "≥" => ">=",
                var other => other.Replace('−', '-'),
            };
        return new Token(kind, word, match.Index);
    }

    private Expr Expression(int least, int depth)
    {
        var left = Operand(Deeper(depth));
        bool compared = false;
        while (Next.Kind == Kind.Symbol && Infix.TryGetValue(Next.Word, out var infix) && infix.Level >= least)
        {
            if (compared && infix.Level == ComparisonLevel)
            {
                throw Error(Next, "comparisons cannot be chained. Write a < b and b < c");
            }

            compared = infix.Level == ComparisonLevel;
            next++;
            left = new Apply(
                infix.Op,
                left,
                Expression(infix.Level == PowerLevel ? SignLevel : infix.Level + 1, depth = Deeper(depth))
            );
        }

        return left;
    }

    private int Deeper(int depth) =>
        depth < Limits.FormulaDepth
            ? depth + 1
            : throw at.Error($"the formula is nested more deeply than the limit of {Limits.FormulaDepth} levels.");

    private Expr Operand(int depth)
    {
        var token = tokens[next++];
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
                var inner = Expression(0, depth);
                return Take(")") ? inner : throw Unexpected("a closing bracket");
            case (Kind.Number, _):
                double number = double.Parse(token.Word, CultureInfo.InvariantCulture);
                return double.IsFinite(number) ? number : throw Error(token, "this number is too large");
            case (Kind.Date, _):
                return DateOnly.TryParseExact(
                    token.Word,
                    "O",
                    CultureInfo.InvariantCulture,
                    DateTimeStyles.None,
                    out var date
                )
                    ? new DateLiteral(date)
                    : throw Error(token, $"there is no date {token.Word}");
            case (Kind.Text, _):
                return new QuotedText(token.Word);
            case (Kind.Name, _):
                return Take("(") ? new Call(token.Word, Arguments(depth)) : new Variable(token.Word);
            default:
                next--;
                throw Unexpected("a number, a name or an opening bracket");
        }
    }

    private List<Argument> Arguments(int depth)
    {
        List<Argument> arguments = [];
        while (!Take(")"))
        {
            if (arguments.Count > 0 && !Take(","))
            {
                throw Unexpected("a comma or a closing bracket");
            }

            string? name = Next.Kind == Kind.Name && tokens[next + 1] is (Kind.Symbol, "=", _) ? Next.Word : null;
            next += name is null ? 0 : 2;
            arguments.Add(new Argument(name, Expression(0, depth)));
        }

        return arguments;
    }

    private bool Take(string symbol)
    {
        bool found = Next.Kind == Kind.Symbol && Next.Word == symbol;
        next += found ? 1 : 0;
        return found;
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
