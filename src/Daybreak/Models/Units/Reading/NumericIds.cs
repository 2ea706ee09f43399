using System.Globalization;
using System.Text.RegularExpressions;

namespace Daybreak.Models.Units.Reading;

/// <summary>
/// Matches ids that have been through a column of numbers: pandas writes 100000 as <c>100000.0</c>, R as <c>1e+05</c>,
/// and Excel makes <c>1.00E+05</c> of that.
/// </summary>
internal sealed partial class NumericIds
{
    /// <summary>A double keeps this many digits. A longer id has lost its last ones on the way.</summary>
    private const int MostDigits = 15;

    /// <summary>Excel and C's %g round to this many digits, and then drop any last zeros.</summary>
    private const int RoundedDigits = 6;

    private const int Several = -1;

    /// <summary>By number, the unit whose id spells it.</summary>
    private readonly Dictionary<long, int> unitOf = [];
    private readonly long[] numbers;

    /// <param name="ids">By unit.</param>
    public NumericIds(string[] ids)
    {
        foreach (var (unit, id) in ids.Index())
        {
            if (Value(id) is long number && !unitOf.TryAdd(number, unit))
            {
                unitOf[number] = Several;
            }
        }

        numbers = [.. unitOf.Keys];
        Array.Sort(numbers);
    }

    /// <summary>Whether an id has an exponent, and so may have been rounded.</summary>
    public static bool IsScientific(string id) => id.Contains('+') && Scientific().IsMatch(id);

    /// <summary>The length of the longest id that is a whole number written out in full.</summary>
    public static int LongestInFull(IEnumerable<string> ids) =>
        ids.Where(id => !id.Contains('+')).Max(id => Value(id) is null ? null : (int?)WholePart(id).Length) ?? 0;

    /// <summary>A program that rounds one id rounds all that are as long.</summary>
    /// <param name="id">It has an exponent.</param>
    /// <param name="longestInFull">That of its column.</param>
    public static bool IsShownExact(string id, int longestInFull) =>
        Value(id) is long number && Digits(number) <= longestInFull;

    /// <summary>The one unit whose id is the same number. Negative if there is none, or if that is in doubt.</summary>
    /// <param name="id">As another table writes it.</param>
    /// <param name="longestInFull">That of its column.</param>
    public int Find(string id, int longestInFull)
    {
        if (Value(id) is not long number || !unitOf.TryGetValue(number, out int unit))
        {
            return -1;
        }

        bool isExact = !id.Contains('+') || IsShownExact(id, longestInFull) || !MayBeRounded(id, number);
        return isExact ? unit : -1;
    }

    private static int Digits(long number) => number.ToString(CultureInfo.InvariantCulture).Length;

    private static ReadOnlySpan<char> WholePart(string id) =>
        id.AsSpan().IndexOfAny('.', ',') is >= 0 and var mark ? id.AsSpan(0, mark) : id;

    /// <summary>The whole number that an id spells. Null for any other id, and for one with leading zeros.</summary>
    private static long? Value(string id)
    {
        if (InFull().IsMatch(id))
        {
            return long.Parse(WholePart(id), CultureInfo.InvariantCulture);
        }

        double value = IsScientific(id) ? double.Parse(id.Replace(',', '.'), CultureInfo.InvariantCulture) : double.NaN;
        return double.IsInteger(value) && value < Math.Pow(10, MostDigits) ? (long)value : null;
    }

    /// <summary>Whether the id has the full length of a rounded one, or another unit's would round to it.</summary>
    private bool MayBeRounded(string id, long number)
    {
        string mantissa = string.Concat(id.TakeWhile(letter => letter is not ('e' or 'E')).Where(char.IsAsciiDigit));

        // A last zero shows a fixed number of places, as in 1.00E+05.
        int kept = mantissa[^1] == '0' ? mantissa.Length : Math.Max(mantissa.Length, RoundedDigits);
        if (kept >= Digits(number))
        {
            return false;
        }

        double halfStep = Math.Pow(10, Digits(number) - kept) / 2;
        int index = Array.BinarySearch(numbers, number);
        bool RoundsToIt(int other) =>
            other >= 0 && other < numbers.Length && Math.Abs(numbers[other] - number) <= halfStep;
        return mantissa.Length >= RoundedDigits || RoundsToIt(index - 1) || RoundsToIt(index + 1);
    }

    /// <summary>Three zeros after the mark may be thousands, as in 100.000.</summary>
    [GeneratedRegex(@"^(0|[1-9][0-9]{0,14})([.,](0{1,2}|0{4,}))?\z", RegexOptions.ExplicitCapture)]
    private static partial Regex InFull();

    [GeneratedRegex(@"^[1-9]([.,][0-9]{1,20})?[eE]\+[0-9]{1,3}\z", RegexOptions.ExplicitCapture)]
    private static partial Regex Scientific();
}
