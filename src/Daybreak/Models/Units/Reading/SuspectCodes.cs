using System.Text.RegularExpressions;
using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Finds what databases and questionnaires write for "not known". Any such number may also be a real value, so it
/// counts only where it stands apart from the rest of its column.
/// </summary>
internal static partial class SuspectCodes
{
    /// <summary>Fewer other values than this do not show what is usual.</summary>
    private const int FewestOthers = 8;

    /// <summary>A code that lies among real values shows only if this many units have it.</summary>
    private const int FewestInHeap = 5;

    /// <summary>Whether a number is one such as -1, -99, 999, 9998 or 888.</summary>
    public static bool IsUsual(double value) =>
        value is -1 or -2 or -7 or -8 or -9 or -77 or -88 or -98 or -32768
        || Math.Abs(value) is 99 or 999 or 9999 or 99_999 or 999_999 or 9_999_999 or 99_999_999
        || Math.Abs(value) is 777 or 888 or 997 or 998 or 8888 or 9998 or 99.9 or 99.99 or 999.9 or 999.99 or 9999.9;

    /// <summary>The values of a covariate that seem to be codes.</summary>
    /// <param name="values">By unit.</param>
    /// <param name="isSigned">Whether the user has said that it may be negative.</param>
    public static double[] InCovariate(double[] values, bool isSigned)
    {
        var suspects = values.Where(IsUsual).CountBy(value => value).ToList();
        double[] others = suspects.Count == 0 ? [] : Array.FindAll(values, value => !IsUsual(value));
        if (others.Length < FewestOthers)
        {
            return [];
        }

        double least = others.Min();
        double most = others.Max();
        double range = most - least;
        bool IsAbove(double code) => code > 0 && code - most > Math.Max(range, most / 2);
        bool IsBelow(double code) => code < 0 && least - code > range;

        // Scores may run from -1 to 1, or from -2 to 2.
        bool IsOnlyNegative(double code) =>
            code < 0 && !isSigned && least >= 0 && most > -code && suspects.Count(other => other.Key < 0) == 1;

        // Among the scores 0 and 1, -1 is a code only if it is rare.
        bool IsRareBesideFlags(double code, int count) =>
            code == -1 && !isSigned && (least, most) == (0, 1) && 5 * count < values.Length;

        bool IsHeap(double code, int count) =>
            Math.Abs(code) >= 999
            && count >= FewestInHeap
            && count > others.Count(value => Math.Abs(value / code - 1) < 0.05);

        return
        [
            .. from suspect in suspects
            let code = suspect.Key
            where
                IsAbove(code)
                || IsBelow(code)
                || IsOnlyNegative(code)
                || IsRareBesideFlags(code, suspect.Value)
                || IsHeap(code, suspect.Value)
            orderby code
            select code,
        ];
    }

    /// <summary>The labels of groups that seem to be codes, and that join two units or more.</summary>
    /// <param name="sizes">By label, the number of units.</param>
    public static string[] InGroups(IReadOnlyDictionary<string, int> sizes)
    {
        static double Value(string label) => NumberColumn.Parse(label, '.');
        static bool IsSuspect(string label) =>
            char.IsAsciiDigit(label[^1]) ? Value(label) is var value && (value == 0 || IsUsual(value)) : IsWord(label);

        string[] suspects = [.. sizes.Keys.Where(IsSuspect)];
        if (!suspects.Any(label => sizes[label] > 1))
        {
            return [];
        }

        string[] others = [.. sizes.Keys.Where(label => !suspects.Contains(label))];
        double[] numbers = [.. others.Select(Value).Where(double.IsFinite)];

        // Groups may well be numbered from 0, or up to 99 and beyond.
        bool IsOutOfSeries(double code) =>
            code switch
            {
                < 0 => others.Length > 1 && numbers.All(number => number > 0),
                0 => others.Length > 2 && numbers.All(number => number > 10),
                _ => others.Length > 1 && numbers.All(number => Math.Abs(Math.Log2(number / code)) > 1),
            };

        bool IsOversized(int size) =>
            others.Length > 2 && size > 3 && size >= 1.5 * others.Max(label => sizes[label]) && size >= 2 * MeanSize();

        double MeanSize() => others.Average(label => sizes[label]);
        bool IsCode(string label) => IsWord(label) || IsOutOfSeries(Value(label)) || IsOversized(sizes[label]);
        return [.. suspects.Where(label => sizes[label] > 1 && IsCode(label))];
    }

    /// <summary>Some of a column's values in TOML, as <c>missing</c> and <c>drop</c> take them.</summary>
    public static string InToml(Column column, IEnumerable<string> values) =>
        $"{{ {TomlKey(column.Name)} = [{string.Join(", ", values.Select(TomlValue))}] }}";

    private static bool IsWord(string label) => NotKnown().IsMatch(Table.Key(label));

    /// <summary>
    /// As <see cref="Table.Key"/> spells them. Stata writes .a to .z, which cannot be told from labels.
    /// </summary>
    [GeneratedRegex(
        @"^[(\[<]?(\?+|UNK|UNKNOWN|N/?K|N/?D|NA|DK|TB[CD]|MISSING|BLANK|EMPTY|NONE|NIL|UNDEFINED|UNSPECIFIED|UNASSIGNED"
            + "|NODATA|DON['’]?TKNOW|NOT(KNOWN|STATED|RECORDED|REPORTED|AVAILABLE|APPLICABLE|SPECIFIED|GIVEN)"
            + "|UNBEKANNT|KEINEANGABE|KA|INCONNUE?|NONRENSEIGN[EÉ]E?|DESCONOCID[OA]|SINDATOS?|DESCONHECID[OA]"
            + @"|IGNORAD[OA]|SCONOSCIUT[OA]|NONNOTO|ONBEKEND|OKÄN[DT]|UKJENT|UKENDT|NIEZNAN[YAE]|NSP|NESAITPAS"
            + @"|SININFORMACI[OÓ]N|NOCONSTA|TUNTEMATON|NEZNÁM[ÝÁÉO]|ISMERETLEN|BILINMIYOR"
            + @"|НЕИЗВЕСТНО|不明|不詳|未知|X{4,})[)\]>]?\z",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex NotKnown();
}
