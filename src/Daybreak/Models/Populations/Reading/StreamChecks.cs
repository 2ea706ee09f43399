using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>Warns of counts that the rest of the model leaves no room for.</summary>
/// <param name="file">The model.</param>
/// <param name="stream">A stream of counts.</param>
/// <param name="rows">Its observed rows.</param>
/// <param name="place">What messages call its table.</param>
internal sealed class StreamChecks(PopulationFile file, DataStream stream, Observation[] rows, string place)
{
    /// <summary>
    /// A row is too early if less than this share of the first day's infections can be reported by its end.
    /// </summary>
    private const double Hardly = 0.05;

    /// <summary>Fewer early reports than this may be chance.</summary>
    private const int LeastEarlyReports = 5;

    /// <summary>
    /// People consult more than once, but a whole group does not do so more often than this, in days.
    /// </summary>
    private const double DaysBetweenConsultations = 30;

    public void WarnOfMoreReportsThanPeople()
    {
        foreach (var series in rows.GroupBy(row => file.Labels.Of(row.Groups)))
        {
            double people = series.First().Groups.Sum(group => file.Model.Groups.Sizes[group]);
            long reports = stream.IsLevel ? series.Max(row => row.Count) : series.Sum(row => (long)row.Count);
            double visits = series.Sum(row => row.Days.Length) / DaysBetweenConsultations;
            double mostEach = stream.Kind == StreamKind.Consultations ? Math.Max(1, visits) : 1;
            if (reports > mostEach * people)
            {
                var population = file.Source.Data.Required("population");
                string remedy =
                    population.Value is double ? "give it in people" : PopulationUnit.Remedy(population, 1000);
                file.Source.Warn(
                    $"{place}: there are more reports than people: {Whole(reports)} among {Whole((long)people)} for "
                        + $"{Quote(series.Key)}. If the population is in thousands, {remedy}. "
                        + "Otherwise check that both are for the same place, and that the counts are new reports."
                );
                return;
            }
        }
    }

    /// <summary>
    /// Nobody is infected before the start, so reports that come sooner than the delay allows can be fitted only by a
    /// huge first day, which distorts the growth rate. Consultations have a background to explain them.
    /// </summary>
    public void WarnOfReportsTooSoon()
    {
        if (stream.Kind != StreamKind.Confirmed || rows.Length == 0)
        {
            return;
        }

        double[] values = TrialValues.Of(file.Model.Parameters).First();
        double[] columns = file.Model.Groups.Columns(1, rows[0].Groups[0]);
        double mean = stream.DelayMean.Evaluate(values, columns);
        double variance = stream.DelayVariance.Evaluate(values, columns);
        if (!(mean > 0 && variance >= 0))
        {
            return;
        }

        var delays = GammaDelay.Discretise(mean, variance, Limits.Steps);
        var early = Array.FindAll(rows, row => row.Count > 0 && delays.Take(row.Days.Last).Sum() < Hardly);
        long reports = early.Sum(row => (long)row.Count);
        if (reports >= LeastEarlyReports)
        {
            int lead = (int)Math.Ceiling(mean + (3 * Math.Sqrt(variance)));
            string start = file.Days.Calendar.Text(early.Min(row => row.Days.First) - lead);
            file.Source.Warn(
                $"{place}: there are {Count(reports, "report")} by "
                    + $"{file.Days.InWords(early.Max(row => row.Days.Last))}, "
                    + $"but the epidemic starts on {file.Days.InWords(1)}, and a delay of about "
                    + $"{Wording.Number(mean)} days "
                    + "lets hardly any arrive so soon. That distorts the estimates of growth. "
                    + $"Set an earlier start in [data], such as start = {start}."
            );
        }
    }
}
