using System.Globalization;
using System.Text.RegularExpressions;
using Daybreak.Input;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// The ways in which agencies and programs write ages. These match a table's labels to the model's groups. The order
/// of the groups, on which saved states depend, rests on the plainer forms of <see cref="AgeBand.Parse"/> alone.
/// </summary>
internal static partial class AgeSpellings
{
    private const RegexOptions Options =
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    private const string From = "(?<from>[0-9]{1,3})";
    private const string Last = "(?<last>[0-9]{1,3})";
    private const string Below = "(?<below>[0-9]{1,3})";
    private const string Above = "(?<above>-?[0-9]{1,3})";
    private const string To = @"([-–—−_~]+|\.\.|to|bis|tot|t/m|[aà])";
    private const string AndOlder = @"(\+|-|p|plus|(and|or|&|und|oder|et|ou|[yoe]|en|of)?(" + Older + "))";
    private const string Older = "over|older|above|up|more|älter|aelter|mehr|plus|m[aá]s|mais|oltre|più|ouder";

    /// <summary>The forms of a label, once its spaces and words such as "years" are gone.</summary>
    private const string Forms =
        $"[ay]?{From}{To}[ay]?{Last}" // A00-A04, Y5-14, 0 bis 4
        + $"|{From}{To}(<|under|unter){Below}" // 5 to <15
        + $"|[ay]?{From}{AndOlder}" // A80+, 65 and older
        + $"|(>=|≥|y?ge|ab){From}" // Y_GE65
        + $"|(>|over|above|olderthan|über){Above}" // >64
        + $"|(<|u|under|below|lessthan|youngerthan|y?lt|unter|moinsde|menosde|menor(es)?de){Below}" // Y_LT5
        + $"|(<=|≤|upto|bis){Last}|{Last}(and|or)(under|younger)" // <=4
        + $@"|(\[{From}|\({Above})(\.0)?[,;-]({Below}(\.0)?\)|{Last}(\.0)?\]|inf[)\]])" // (4, 14], as cut() writes
        + "|[xy]?(?<only>[0-9]{1,3})";

    private static readonly HashSet<string> Unknowns = Keys(
        "unknown, unknown age, age unknown, age not known, age not stated, age missing, unk, not known, nk, "
            + "missing, not stated, not reported, not recorded, "
            + "not specified, not available, unspecified, unassigned, undetermined, pending, none, ?, (missing), "
            + "(blank), unbekannt, ohne angabe, keine angabe, inconnu, inconnue, non renseigné, non précisé, "
            + "nicht übermittelt, no especificado, não informado, nieznany, desconocido, "
            + "desconocida, nc, no consta, sin dato, desconhecido, ignorado, non noto, sconosciuto, onbekend, "
            + "okänd, ukendt, ukjent, uppgift saknas"
    );

    /// <summary>Null for a label that is no band of ages.</summary>
    public static AgeBand? Parse(string label)
    {
        if (AgeBand.Parse(label) is { } plain)
        {
            return plain;
        }

        var match = Label().Match(Filler().Replace(HeaderText.Unmangled([label])[0], ""));
        if (!match.Success)
        {
            return null;
        }

        int? Age(string name) =>
            match.Groups[name].Success ? int.Parse(match.Groups[name].ValueSpan, CultureInfo.InvariantCulture) : null;
        int from = Age("from") ?? Age("only") ?? (Age("above") + 1) ?? 0;
        int below = Age("below") ?? ((Age("last") ?? Age("only")) + 1) ?? AgeBand.Oldest;
        return from >= 0 && from < below ? new AgeBand(from, below) : null;
    }

    /// <summary>
    /// One person's age, such as <c>34.5</c> or <c>6 months</c>, as its year of life. Otherwise null.
    /// </summary>
    public static AgeBand? ParseExact(string label)
    {
        var match = ExactAge().Match(label);
        if (!match.Success)
        {
            return null;
        }

        double number = double.Parse(match.Groups["number"].Value.Replace(',', '.'), CultureInfo.InvariantCulture);
        double inAYear = match.Groups["unit"].Value.ToUpperInvariant() switch
        {
            ['M', ..] => 12,
            ['W', ..] => 52,
            ['D', ..] => 365,
            _ => 1,
        };
        int years = (int)(number / inAYear);
        return new AgeBand(years, years + 1);
    }

    public static bool MeansUnknown(string label) => Unknowns.Contains(Table.Key(label));

    private static HashSet<string> Keys(string words) => [.. words.Split(',').Select(Table.Key)];

    /// <summary>Words for years and for age, spaces, and any underscore but one between two numbers.</summary>
    [GeneratedRegex(
        @"^(age[-_. ]?(group|band)|aged?s?|alter|edad|de(?= ))\.?"
            + @"|(?<=[0-9+][-_. ]?)(years?|yrs?|jahren?|jaar|años|anos|anni|ans?|år)(?!\p{L})([_ ](old(?!e)|"
            + @"of[_ ]age))?"
            + @"|(?<=[0-9])\.(?=y)|(?<=[0-9])y\b|\s|(?<![0-9])_|_(?![0-9])",
        Options
    )]
    private static partial Regex Filler();

    [GeneratedRegex("^(" + Forms + @")\z", Options)]
    private static partial Regex Label();

    [GeneratedRegex(
        @"^(?<number>[0-9]{1,3}([.,][0-9]+)?) ?(?<unit>y(ears?|rs?)?|m(onths?|os?)?|w(eeks?|ks?)?|d(ays?)?)?\z",
        Options
    )]
    private static partial Regex ExactAge();
}
