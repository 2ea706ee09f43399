using System.CommandLine;
using System.Text;
using Daybreak.Input;
using Daybreak.Models;
using Daybreak.Parallelism;
using Daybreak.Results;
using Daybreak.Storage;
using Daybreak.Updating;

namespace Daybreak.Cli.Commands;

internal sealed class SimulateCommand : Verb
{
    private readonly Option<string> policies = Shared.Text(
        "--policies",
        "FILE",
        "For a unit model: carry out the one policy in this TOML file, such as ring culling"
    );

    public SimulateCommand(Terminal terminal)
        : base(terminal, "simulate", "Write data files that update reads, a model file for them, and the hidden truth")
    {
        Shared.Until.Description = "The last day to simulate";
        Takes(Shared.Model, Shared.Set, Shared.Until, Shared.Out, Shared.Seed, policies);
    }

    public override string[] Examples =>
        [
            "model.toml --set beta=0.02 --set gamma=0.8 --until 60 --out simulated",
            "model.toml --seed 7 --out from-the-prior",
        ];

    protected override void Run(ParseResult given)
    {
        var outbreak = Shared.Outbreak(given);
        string folder = Shared.Folder(given),
            model = Path.Combine(folder, Shared.ModelName);
        var data = outbreak.Simulated(
            new Dictionary<string, double>(),
            given.GetValue(Shared.Until),
            given.GetValue(Shared.Seed) ?? FitOptions.DefaultSeed,
            given.GetValue(policies)
        );
        var files = ResultFiles.Of(data.Tables);
        files.Add(
            (Shared.ModelName, stream =>
                stream.Write(Encoding.UTF8.GetBytes(ModelText(outbreak.Source!, data, folder)))
            )
        );
        ResultFiles.Spare(outbreak, folder, files.Select(file => file.Name));
        var truth = data.Tables[^1];

        // Real data goes by the same names, so only an earlier simulation may be replaced.
        if (
            !File.Exists(Path.Combine(folder, $"{truth.Name}.csv"))
            && files.Select(file => Path.Combine(folder, file.Name)).FirstOrDefault(Path.Exists) is { } taken
        )
        {
            throw new DaybreakException(
                Fault.Usage,
                $"This would overwrite {taken}, which is not from a simulation. Use another folder with --out."
            );
        }

        AtomicFiles.Write(folder, files, new Workers(1, Terminal.Interruption));

        var drawn = outbreak.Model.Parameters.FreeNames;
        string[] notes =
        [
            .. outbreak.Warnings,
            .. drawn.Count == 0
                ? Array.Empty<string>()
                : [$"These had no value, and were drawn from their priors: {Wording.List(drawn)}."],
        ];
        Array.ForEach(notes, Terminal.Note);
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
            }
        );
    }

    /// <summary>A parameter that the file leaves free stays free, to be estimated. One that it fixes is fixed as it was simulated.</summary>
    private static string ModelText(ModelFile file, SimulatedData data, string folder)
    {
        var changes = data.DataKeys.ToDictionary();
        foreach (var parameter in file.Parameters.All.Where(parameter => parameter.Prior is null))
        {
            var written = file.Root.Child("parameters")[parameter.Name]!;
            if (PriorParser.Parse(parameter.Name, written).Prior is null)
            {
                changes[written.Path] = ResultRow.Format(parameter.Value);
            }
        }

        return new SimulatedModelFile(file, changes, folder).ToString();
    }
}
