using Daybreak.Input;
using Daybreak.Models.Populations.Definition;

namespace Daybreak.Models.Populations.Reading;

/// <summary>A population model's file, read and checked. docs/population-model.md describes it.</summary>
/// <param name="Source">The file.</param>
/// <param name="Model">With the rows that were observed.</param>
/// <param name="Design">Those rows, and the ones whose count is blank.</param>
/// <param name="Labels">The names of groups.</param>
/// <param name="Days">How the user writes days.</param>
internal sealed record PopulationFile(
    ModelFile Source,
    PopulationModel Model,
    IReadOnlyList<Observation> Design,
    GroupLabels Labels,
    PopulationDays Days
)
{
    public static PopulationFile Read(ModelFile file)
    {
        file.Root.Allow("model", "data", "groups", "formulas", "transmission", "contacts", "streams", "parameters");
        file.Data.Allow(["population", "contacts", .. ModelFile.DataKeys]);
        var population = new PopulationTable(file);

        // In order of name, so that the order in the file changes no sum.
        StreamSection[] sections =
        [
            .. file
                .Root.Child("streams")
                .Entries.OrderBy(entry => entry.Name, StringComparer.Ordinal)
                .Select(entry => new StreamSection(file, entry)),
        ];
        if (sections.Length == 0)
        {
            throw file.Root.Error("the model has no data. Add a section such as [streams.confirmed].");
        }

        RowDays[] dated = [.. sections.Select(section => section.Table?.Days).OfType<RowDays>()];
        var calendar = file.Calendar(dated.SelectMany(rows => rows.Columns));
        var start =
            file.Data["start"] is { } given ? calendar.CalendarDayOf(given)
            : calendar.UsesDates ? dated.Min(rows => rows.Earliest(calendar))!.Value
            : new CalendarDay(1);
        var days = new PopulationDays(calendar.WithOrigin(start - 1));
        (Observation Row, bool Observed)[] rows =
        [
            .. sections
                .SelectMany((section, stream) => section.Table?.Read(stream, population, days) ?? [])
                .OrderBy(one => one.Row.Stream)
                .ThenBy(one => one.Row.Days.Last)
                .ThenBy(one => one.Row.Groups[0]),
        ];
        var formulas = new PopulationFormulas(
            file,
            population,
            days,
            rows.Select(one => one.Row.Days.Last).DefaultIfEmpty(1).Max()
        );
        var transmission = TransmissionSection.Read(file, population, days, formulas);
        var streams = StreamSection.Read(sections, formulas, days);
        file.Finish();
        var model = new PopulationModel(
            file.Parameters,
            population.Groups,
            transmission,
            streams,
            [.. rows.Where(one => one.Observed).Select(one => one.Row)]
        );
        var read = new PopulationFile(file, model, [.. rows.Select(one => one.Row)], population.Labels, days);
        new SeedingCheck(read).Check();
        return read;
    }
}
