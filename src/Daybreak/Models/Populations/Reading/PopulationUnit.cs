using System.Text.RegularExpressions;
using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>Warns of a population table that seems to count thousands or millions, and does not say so.</summary>
internal static partial class PopulationUnit
{
    public const string Key = "unit";

    /// <summary>Fewer people than this, of all ages, are seldom a population under surveillance.</summary>
    private const double Tiny = 1000;

    /// <summary>No country has more thousands of people than this.</summary>
    private const double MostThousands = 2e6;

    /// <summary>A clause that says how to mend it.</summary>
    public static string Remedy(Setting table, double unit) => TableAdvice.Adding(table, $"{Key} = {Exact(unit)}");

    /// <param name="people">The column of sizes.</param>
    /// <param name="table">The key that names the table.</param>
    /// <param name="names">The groups.</param>
    /// <param name="sizes">By group, as the table writes them.</param>
    public static void WarnIfScaled(Column people, Setting table, string[] names, double[] sizes)
    {
        if ((Stated(people) ?? Implied(names, sizes)) is not var (sign, unit))
        {
            return;
        }

        people.Warn(
            $"{sign}, so the population may be in {(unit > 1000 ? "millions" : "thousands")}. It was read as "
                + $"{Number(sizes.Sum())} people. To multiply it, {Remedy(table, unit)}. "
                + $"If it is right as it is, {Key} = 1 says so."
        );
    }

    /// <summary>By the header, or by a column that gives every row's unit, as Eurostat and the OECD have.</summary>
    private static (string Sign, double Unit)? Stated(Column people)
    {
        if (UnitNamed(people.Name) is double inHeader)
        {
            return ("the header names a unit", inHeader);
        }

        foreach (var column in people.Table.Columns.Where(column => UnitHeader().IsMatch(column.Name)))
        {
            if (column.Texts().Distinct().ToArray() is [string text] && UnitNamed(text) is double inColumn)
            {
                return ($"the column {Quote(column.Name)} says {Quote(text)}", inColumn);
            }
        }

        return null;
    }

    /// <summary>
    /// By the sizes. Estimates of people have fractions too, but either halves, from the mean of two years, or more
    /// than the three decimals that thousands can have.
    /// </summary>
    private static (string Sign, double Unit)? Implied(string[] names, double[] sizes)
    {
        static bool IsWhole(double number) => Math.Abs(number - Math.Round(number)) < 1e-6;
        double total = sizes.Sum();
        bool hasFractions = !sizes.All(size => IsWhole(2 * size)) && sizes.All(size => IsWhole(1000 * size));
        if (hasFractions && total < MostThousands)
        {
            return ($"a size of {Exact(sizes.First(size => !IsWhole(size)))} is no whole number of people", 1000);
        }

        bool isTiny = total < Tiny && names.Length > 1 && AgeRange.IsWhole(names.Select(AgeRange.Of));
        return isTiny ? ("the sizes are tiny for people of all ages", 1000) : null;
    }

    private static double? UnitNamed(string text)
    {
        if (Millions().IsMatch(text))
        {
            return 1e6;
        }

        return Thousands().IsMatch(text) ? 1000 : null;
    }

    [GeneratedRegex(
        @"thousand|tausend|millier|migliaia|milhar|duizend|tusen|tusind|тыс|千|천"
            + @"|(?<!\p{L})(ths|thsd|tsd|tys|miles|k)(?!\p{L})|(?<![0-9])(1[ ,.']?)?000(?![0-9])",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Thousands();

    [GeneratedRegex(
        @"million|millones|milioni|milhões|miljoen|млн|(?<!\p{L})(mio|mln)(?!\p{L})",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Millions();

    [GeneratedRegex("unit|einheit|unidad|scal|power|multipl", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex UnitHeader();
}
