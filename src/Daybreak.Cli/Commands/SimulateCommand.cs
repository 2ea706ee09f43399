using System.CommandLine;
using System.Text;
using Daybreak.Input;
using Daybreak.Models;
using Daybreak.Parallelism;
using Daybreak.Places;
using Daybreak.Results;
using Daybreak.Storage;
using Daybreak.Updating;

namespace Daybreak.Cli.Commands;

/// <summary><c>daybreak simulate</c>: writes a simulated outbreak as files that can be analysed.</summary>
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
        string folder = Shared.Folder(given);
        string model = Path.Combine(folder, Shared.ModelName);
        var (outbreak, data) = Simulate(given);
        var files = ResultFiles.Of(data.Tables);
        void WriteModel(Stream stream) =>
            stream.Write(Encoding.UTF8.GetBytes(ModelText(outbreak.Source!, data, folder)));
        files.Add((Shared.ModelName, WriteModel));
        string[] names = [.. files.Select(file => file.Name)];
        var truth = data.Tables[^1];

        ResultFiles.Spare(outbreak, folder, names);
        SpareRealData(folder, names, truth);
        AtomicFiles.Write(folder, files, new Workers(1, Terminal.Interruption));

        List<string> notes = [.. outbreak.Warnings];
        var space = outbreak.Model.Parameters;
        string[] drawn = [.. space.FreeNames.Take(space.NamedDimension)];
        if (drawn.Length > 0)
        {
            notes.Add($"These had no value, and were drawn from their priors: {Wording.List(drawn)}.");
        }

        notes.ForEach(Terminal.Note);
        Terminal.Answer(
            json =>
            {
                json.WriteString("folder", Path.GetFullPath(folder));
                json.WriteTexts("files", names);
                json.WriteTexts("notes", notes);
                json.WriteRows(truth);
            },
            () =>
            {
                Terminal.Table(truth.Rows, [.. truth.Columns]);
                Terminal.Say();
                Terminal.Say($"Wrote {Wording.List(names)} to {folder}.");
                Terminal.Say($"Analyse them with: daybreak update {InitCommand.Quoted(model)}");
            }
        );
    }

    /// <summary>With places, the outbreak is one of them.</summary>
    private (Outbreak Outbreak, SimulatedData Data) Simulate(ParseResult given)
    {
        string? until = given.GetValue(Shared.Until);
        long seed = given.GetValue(Shared.Seed) ?? FitOptions.DefaultSeed;
        if (Shared.Places(given) is { } set)
        {
            return PlaceSimulation.Run(set, until, seed, given.GetValue(policies));
        }

        var outbreak = Shared.Outbreak(given);
        return (outbreak, outbreak.Simulated(new Dictionary<string, double>(), until, seed, given.GetValue(policies)));
    }

    /// <summary>
    /// Real data goes by the same names, so only an earlier simulation may be replaced. Its table of true parameters
    /// marks it.
    /// </summary>
    private static void SpareRealData(string folder, string[] names, ResultTable truth)
    {
        bool holdsSimulation = File.Exists(Path.Combine(folder, $"{truth.Name}.csv"));
        string? taken = names.Select(name => Path.Combine(folder, name)).FirstOrDefault(Path.Exists);
        if (!holdsSimulation && taken is not null)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"This would overwrite {taken}, which is not from a simulation. Use another folder with --out."
            );
        }
    }

    /// <summary>
    /// A parameter that the file leaves free stays free, to be estimated. One that it fixes is fixed as it was
    /// simulated.
    /// </summary>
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
