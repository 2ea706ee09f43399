using System.CommandLine;
using Daybreak.Inference;
using Daybreak.Outbreaks;
using Daybreak.Reporting;
using Daybreak.Results;
using Daybreak.Storage;

namespace Daybreak.Cli.Commands;

internal sealed class SimulateCommand : Verb
{
    public SimulateCommand(Terminal terminal)
        : base(terminal, "simulate", "Write data files that update reads, a model file for them, and the hidden truth")
    {
        Shared.Until.Description = "The last day to simulate";
        Takes(Shared.Model, Shared.Set, Shared.Until, Shared.Out, Shared.Seed);
    }

    public override string[] Examples => ["model.toml --set beta=0.02 --set gamma=0.8 --until 60 --out simulated", "model.toml --seed 7 --out from-the-prior"];

    protected override void Run(ParseResult given)
    {
        var values = Shared.Values(given);
        var outbreak = Shared.Outbreak(given);
        string folder = Shared.Folder(given), model = Path.Combine(folder, Shared.ModelName);
        var data = outbreak.Simulated(values, given.GetValue(Shared.Until), given.GetValue(Shared.Seed) ?? FitOptions.DefaultSeed);
        var files = ResultFiles.Of(data.Tables);
        AtomicFiles.Write(folder, files, new Workers(1, Terminal.Interruption));

        string[] drawn = ParameterValues.Missing(outbreak.Model.Parameters, values);
        string[] notes = [.. outbreak.Warnings, .. drawn.Length == 0 ? Array.Empty<string>() : [$"With no --set, these were drawn from their priors: {Wording.List(drawn)}."]];
        Array.ForEach(notes, Terminal.Note);
        var truth = data.Tables[^1];
        Terminal.Answer(
            json =>
            {
                json.WriteString("folder", Path.GetFullPath(folder));
                json.WriteTexts("files", files.Select(file => file.Name));
                json.WriteTexts("notes", notes);
                json.WriteRows(truth);
            },
            () =>
            {
                Terminal.Table(truth.Rows, [.. truth.Columns]);
                Terminal.Say();
                Terminal.Say($"Wrote {Wording.List([.. files.Select(file => file.Name)])} to {folder}.");
                Terminal.Say($"Analyse them with: daybreak update {InitCommand.Quoted(model)}");
            });
    }
}
