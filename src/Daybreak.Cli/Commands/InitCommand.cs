using System.CommandLine;
using System.Text;
using Daybreak.Drafting;
using Daybreak.Parallelism;
using Daybreak.Results;
using Daybreak.Storage;

namespace Daybreak.Cli.Commands;

/// <summary>
/// <c>daybreak init</c>: writes out an example that the build embeds, or drafts a model for the user's tables.
/// </summary>
internal sealed class InitCommand : Verb
{
    private const string Prefix = "examples/";
    private const string Default = "farms";
    private const string Schema = "model.schema.json";

    /// <summary>This comment tells an editor where the keys are listed.</summary>
    private const string SchemaLine = $"#:schema ./{Schema}\n";

    private readonly Argument<string> folder = Shared.Paths<string>(
        "DIR",
        "Where to write them. No file there is overwritten"
    );
    private readonly Option<string> example = Shared.Text(
        "--example",
        "NAME",
        $"One of {string.Join(", ", Names)} [default: {Default}]"
    );
    private readonly Option<string[]> tables = new("--from")
    {
        HelpName = "FILE...",
        Description = "Your own tables, in any order. The model is drafted for them, in place of an example",
        Arity = ArgumentArity.OneOrMore,
        AllowMultipleArgumentsPerToken = true,
    };

    public InitCommand(Terminal terminal)
        : base(terminal, "init", "Write a commented model file that runs, with sample data or on your own tables")
    {
        example.CompletionSources.Add(Names);
        Takes(folder, example, tables);
    }

    /// <summary>The folders of <c>examples</c>, which the build embeds.</summary>
    public static string[] Names =>
        [
            .. Resources
                .Where(file => file.Name == Shared.ModelName)
                .Select(file => file.Example)
                .Order(StringComparer.Ordinal),
        ];

    public override string[] Examples => ["outbreak", "pandemic --example flu-gp", "mine --from farms.csv cases.xlsx"];

    private static IEnumerable<(string Example, string Name, string Resource)> Resources =>
        from resource in typeof(InitCommand).Assembly.GetManifestResourceNames()
        where resource.StartsWith(Prefix, StringComparison.Ordinal)
        let parts = resource[Prefix.Length..].Split('/', '\\')
        orderby parts[1]
        select (parts[0], parts[1], resource);

    /// <summary>A path as it would be typed.</summary>
    public static string Quoted(string path) => path.Contains(' ', StringComparison.Ordinal) ? $"\"{path}\"" : path;

    protected override void Run(ParseResult given)
    {
        string target = given.GetRequiredValue(folder);
        if (given.GetValue(tables) is not { Length: > 0 } paths)
        {
            WriteExample(target, given.GetValue(example) ?? Default);
        }
        else if (given.GetValue(example) is null)
        {
            WriteDraft(target, paths);
        }
        else
        {
            throw new DaybreakException(Fault.Usage, $"Give either {example.Name} or {tables.Name}, and not both.");
        }
    }

    private static void RefuseTaken(string target, IEnumerable<string> names)
    {
        if (names.Select(name => Path.Combine(target, name)).FirstOrDefault(Path.Exists) is { } taken)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"{taken} already exists, and init overwrites nothing. Name a new folder."
            );
        }
    }

    /// <summary>Loads the model as <c>check</c> would, and gives its warnings.</summary>
    private static string[] Check(string model, ModelDraft draft)
    {
        try
        {
            var outbreak = Outbreak.Load(model).Model;
            return [.. outbreak.Warnings, .. outbreak.DoubtsAboutLastDay];
        }
        catch (DaybreakException error)
        {
            string priors = draft.IsScaled
                ? ""
                : " Its priors are placeholders. To have them scaled, mend the table, "
                    + "delete the model file and run init again.";
            throw new DaybreakException(
                error.Fault,
                $"{error.Message}\n{model} was written, with its guesses as comments, but it does not run yet.{priors}",
                error
            );
        }
    }

    private void WriteDraft(string target, string[] paths)
    {
        if (
            paths.FirstOrDefault(path => path.StartsWith("--", StringComparison.Ordinal) || path.Trim() == "") is
            { } word
        )
        {
            throw new DaybreakException(Fault.Usage, $"{tables.Name} takes the paths of tables, not '{word}'.");
        }

        string model = Path.Combine(target, Shared.ModelName);
        RefuseTaken(target, [Shared.ModelName]);
        var draft = ModelDraft.Of(paths, target);
        byte[] text = Encoding.UTF8.GetBytes(SchemaLine + draft.Text);
        List<(string Name, Action<Stream> Write)> files = [(Shared.ModelName, stream => stream.Write(text))];

        // A schema may be left from an earlier draft.
        if (!Path.Exists(Path.Combine(target, Schema)))
        {
            files.Add((Schema, Copier(Schema, Schema)));
        }

        AtomicFiles.Write(target, files, new Workers(1));
        string[] warnings = Check(model, draft);
        var guesses = new ResultTable("guesses", "key", "text");
        foreach (var guess in draft.Guesses)
        {
            guesses.Add(guess.Key, guess.Text);
        }

        Terminal.Answer(
            json =>
            {
                json.WriteString("folder", Path.GetFullPath(target));
                json.WriteTexts("files", files.Select(file => file.Name));
                json.WriteRows(guesses);
                json.WriteTexts("unused", draft.Unused);
                json.WriteTexts("notes", warnings);
            },
            () => Print(model, draft, warnings)
        );
    }

    private void Print(string model, ModelDraft draft, string[] warnings)
    {
        Terminal.Say($"Wrote {model}. It rests on these guesses, which are also its comments:");
        foreach (var ofKey in draft.Guesses.GroupBy(guess => guess.Key))
        {
            Terminal.Say();
            Terminal.Say(ofKey.Key);
            foreach (var guess in ofKey)
            {
                Terminal.Say($"  {guess.Text}");
            }
        }

        Terminal.Say();
        foreach (string warning in draft.Unused.Concat(warnings))
        {
            Terminal.Say($"Warning: {warning}");
        }

        Terminal.Say("The model and its data can be read. Edit the periods, and correct any other guess.");
        Terminal.Say($"Next: daybreak check {Quoted(model)}");
        Terminal.Say($"Then: daybreak update {Quoted(model)}");
    }

    private void WriteExample(string target, string name)
    {
        string model = Path.Combine(target, Shared.ModelName);
        if (!Names.Contains(name))
        {
            throw new DaybreakException(
                Fault.Usage,
                $"There is no example '{name}'. Choose from {string.Join(", ", Names)}."
            );
        }

        List<(string Name, string Resource)> files =
        [
            .. Resources.Where(file => file.Example == name).Select(file => (file.Name, file.Resource)),
            (Schema, Schema),
        ];
        RefuseTaken(target, files.Select(file => file.Name));
        var writers = files.ConvertAll(file => (file.Name, Copier(file.Name, file.Resource)));
        AtomicFiles.Write(target, writers, new Workers(1));
        Terminal.Answer(
            json =>
            {
                json.WriteString("folder", Path.GetFullPath(target));
                json.WriteTexts("files", files.Select(file => file.Name));
            },
            () =>
            {
                Terminal.Say($"Wrote {Wording.List([.. files.Select(file => file.Name)])} to {target}.");
                Terminal.Say($"Next: daybreak update {Quoted(model)}");
            }
        );
    }

    /// <summary>What writes an embedded file to a stream.</summary>
    private static Action<Stream> Copier(string name, string resource) =>
        stream =>
        {
            if (name == Shared.ModelName)
            {
                stream.Write(Encoding.UTF8.GetBytes(SchemaLine));
            }

            using var content = typeof(InitCommand).Assembly.GetManifestResourceStream(resource)!;
            content.CopyTo(stream);
        };
}
