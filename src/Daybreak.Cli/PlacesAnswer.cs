using System.Text.Json;
using Daybreak.Models.Populations;
using Daybreak.Places;
using Daybreak.Updating;

namespace Daybreak.Cli;

/// <summary>What a command says of a set of places. It ends in an error if any of them failed.</summary>
internal static class PlacesAnswer
{
    public static void Give(Terminal terminal, PlaceResults results, string folder)
    {
        string report = Path.Combine(folder, ResultFiles.ReportName);
        void Write(Utf8JsonWriter json)
        {
            json.WriteString("model", PopulationOutbreak.KindName);
            json.WriteCell("day", results.Day);
            json.WriteString("folder", Path.GetFullPath(folder));
            json.WriteString("report", Path.GetFullPath(report));
            json.WriteTexts("files", results.Files().Select(file => file.Name));
            json.WriteTexts("notes", results.Notes);
            json.WriteRows(results.Places);
        }

        void Print()
        {
            string[] ofForecast = results.Target is null ? [] : ["target", "target_end_date", "forecast"];
            terminal.Table(results.Places.Rows, ["place", "status", "R", .. ofForecast, "verdict"]);
            terminal.Say();
            terminal.Say($"Report: {report}");
        }

        foreach (string note in results.Notes)
        {
            terminal.Note(note);
        }

        terminal.AnswerInPart(Write, Print, results.Round.Error());
    }
}
