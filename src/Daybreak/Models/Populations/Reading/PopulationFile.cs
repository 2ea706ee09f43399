using Daybreak.Input;
using Daybreak.Models.Populations.Definition;

namespace Daybreak.Models.Populations.Reading;

/// <summary>A population model's file, read and checked. docs/population-model.md describes it.</summary>
/// <param name="Source">The file.</param>
/// <param name="Model">With the rows that were observed.</param>
/// <param name="Design">Those rows, and the ones whose count is blank: what a simulation fills in.</param>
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
        file.Root.Allow(
            "model",
            "data",
            "groups",
            "formulas",
            "transmission",
            "contacts",
            "streams",
            "drift",
            "places",
            "parameters"
        );
        file.Data.Allow(["population", "contacts", .. ModelFile.DataKeys]);
        var population = new PopulationTable(file);
        var sections = StreamSections(file, population);
        var days = ReadDays(file, sections);
        (Observation Row, bool Observed)[] rows =
        [
            .. sections
                .SelectMany((section, stream) => section.Rows(stream, days))
                .OrderBy(one => one.Row.Stream)
                .ThenBy(one => one.Row.Days.Last)
                .ThenBy(one => one.Row.Groups[0]),
        ];
        Observation[] design = [.. rows.Select(one => one.Row)];
        Observation[] observed = [.. rows.Where(one => one.Observed).Select(one => one.Row)];
        int lastDay = design.Select(row => row.Days.Last).DefaultIfEmpty(1).Max();

        var origin = days.Calendar.Origin;
        var drifts = PlaceDrifts.Fitted(file, DriftSections.Read(file, days.Calendar, firstDay: origin + 1));
        var formulas = new PopulationFormulas(file, population, days, lastDay, drifts);
        var transmission = TransmissionSection.Read(file, population, days, formulas);
        var streams = StreamSection.Read(sections, formulas, days);
        file.Finish();

        // Only now do the groups hold every column that a formula asked for.
        var parameters = file.Parameters.WithKnots(drifts, origin.Number + lastDay);
        var model = new PopulationModel(parameters, population.Groups, transmission, streams, observed)
        {
            Origin = origin.Number,
        };
        var read = new PopulationFile(file, model, design, population.Labels, days);
        new SeedingCheck(read).Check();
        foreach (var (stream, section) in sections.Index())
        {
            section.Check(read, stream);
        }

        return read;
    }

    /// <summary>In order of name, so that the order in the file changes no sum.</summary>
    private static StreamSection[] StreamSections(ModelFile file, PopulationTable population)
    {
        var entries = file.Root.Child("streams").Entries.OrderBy(entry => entry.Name, StringComparer.Ordinal);
        StreamSection[] sections = [.. entries.Select(entry => new StreamSection(file, entry, population))];
        if (sections.Length == 0)
        {
            throw file.Root.Error("the model has no data. Add a section such as [streams.confirmed].");
        }

        return sections;
    }

    /// <summary>
    /// The model starts on <c>data.start</c>, or else on the first date of any row, or else on day 1.
    /// </summary>
    private static PopulationDays ReadDays(ModelFile file, StreamSection[] sections)
    {
        RowDays[] tables = [.. sections.Select(section => section.Table?.Days).OfType<RowDays>()];
        var calendar = file.Calendar(tables.SelectMany(table => table.Columns));
        var start = new CalendarDay(1);
        if (file.Data["start"] is { } given)
        {
            start = calendar.CalendarDayOf(given);
        }
        else if (calendar.UsesDates)
        {
            start = tables.Min(table => table.Earliest(calendar))
                ?? throw file.Data.Error("no row has a date, so the model has no start. Set start in [data].");
        }

        return new PopulationDays(calendar.WithOrigin(start - 1));
    }
}
