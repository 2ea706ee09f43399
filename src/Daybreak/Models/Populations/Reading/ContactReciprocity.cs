using Daybreak.Input;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// Warns of a contact matrix whose rows and columns seem exchanged. Every contact has two ends, so group a's contacts
/// with b, N_a C(a,b), should be about as many as b's with a.
/// </summary>
internal static class ContactReciprocity
{
    /// <summary>A smaller imbalance is a survey's noise, and exchanging rows and columns would change little.</summary>
    private const double Slight = 0.1;

    /// <summary>How many times smaller the transpose's imbalance must be.</summary>
    private const double FarSmaller = 2;

    public static void Check(PopulationFile file)
    {
        var transmission = file.Model.Transmission;
        Check(file, file.Source.Data["contacts"], transmission.Contacts, cells: null);
        foreach (var (entry, rule) in file.Source.Root.Child("contacts").Entries.Zip(transmission.Rules))
        {
            Check(file, entry.Section()["matrix"], rule.Matrix, rule.Cells);
        }
    }

    /// <param name="file">The model.</param>
    /// <param name="setting">What names the table, if anything does.</param>
    /// <param name="matrix">As it was read, row after row.</param>
    /// <param name="cells">Which of its cells are used. Null for all.</param>
    private static void Check(PopulationFile file, Setting? setting, double[]? matrix, bool[]? cells)
    {
        bool? transposed = setting is null ? null : ContactMatrix.IsTransposed(setting);
        if (setting is null || matrix is null || transposed == false)
        {
            return;
        }

        var sizes = file.Model.Groups.Sizes;
        double Mean(int a, int b) => cells?[(a * sizes.Count) + b] == false ? 0 : matrix[(a * sizes.Count) + b];
        double asRead = Imbalance(sizes, Mean);
        double exchanged = Imbalance(sizes, (a, b) => Mean(b, a));
        bool seemsExchanged = asRead > Slight && FarSmaller * exchanged < asRead;
        if (!seemsExchanged)
        {
            return;
        }

        string remedy =
            transposed == true
                ? $"Remove {ContactMatrix.TransposeKey} = true if the table already has them so."
                : "If the table has them the other way, "
                    + $"{TableAdvice.Adding(setting, $"{ContactMatrix.TransposeKey} = true")}. "
                    + $"If it is right as it is, {ContactMatrix.TransposeKey} = false says so.";
        file.Source.Warn(
            $"{setting.Place}: the matrix seems to be transposed. With these groups' sizes, {Percent(asRead)} of the "
                + $"contacts between groups are not returned, against {Percent(exchanged)} with rows and columns "
                + $"exchanged. A row should hold the contacts that one person of its group has. {remedy}"
        );
    }

    /// <summary>The share of all contacts between groups that the other group does not report. NaN if none.</summary>
    private static double Imbalance(IReadOnlyList<double> sizes, Func<int, int, double> mean)
    {
        double unmatched = 0;
        double all = 0;
        for (int a = 0; a < sizes.Count; a++)
        {
            for (int b = 0; b < a; b++)
            {
                double there = sizes[a] * mean(a, b);
                double back = sizes[b] * mean(b, a);
                unmatched += Math.Abs(there - back);
                all += there + back;
            }
        }

        return unmatched / all;
    }

    private static string Percent(double share) => $"{Exact(Math.Round(100 * share))}%";
}
