using System.Text.RegularExpressions;

namespace Daybreak.Input;

/// <summary>The labels that agencies give to totals.</summary>
internal static partial class TotalWords
{
    private const RegexOptions Options =
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.ExplicitCapture;

    /// <summary>Whether a label says that its row is a sum, as "Total" and "Insgesamt" do.</summary>
    public static bool IsTotal(ReadOnlySpan<char> label) => Total().IsMatch(label);

    /// <summary>
    /// Whether a label says that its row covers every level of its column, as "all" and "both" also do.
    /// </summary>
    public static bool MeansAll(ReadOnlySpan<char> label) => IsTotal(label) || All().IsMatch(label);

    [GeneratedRegex(
        @"^((grand|sub|overall)[-_. ]?)?(tota(l|ls|le|les|al|lt|li|is|ux)|sum|summe|summa|suma|soma|somme|"
            + @"gesamt(summe|ergebnis)?|insgesamt|zusammen|"
            + "eindtotaal|ensemble|razem|ogółem|celkem|spolu|összesen|yhteensä|i alt|toplam|ukupno|skupaj|"
            + "итого|всего|всього|σύνολο|合计|合計|总计|總計|総数|합계)"
            + @"([-_. ]+(general|général|geral|generale|cases|counts?|population|persons|"
            + @"\(?all[a-z_. -]*\)?))?[:*]?\z",
        Options
    )]
    private static partial Regex Total();

    [GeneratedRegex(
        @"^((all|both|alle|tous|todos|todas|tutti|ambos|beide)([-_. ]?(ages?|age[-_. ]?groups|groups|sexes|"
            + @"genders|persons|people|cases|regions|areas|"
            + @"types|races|altersgruppen|[aâ]ges|sexos))?|overall|persons|everyone|any[-_. ]?age|"
            + @"todas[-_. ]las[-_. ]edades|_T|00?\+|A00\+)\z",
        Options
    )]
    private static partial Regex All();
}
