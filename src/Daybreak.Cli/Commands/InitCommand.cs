using System.CommandLine;
using System.Text;
using Daybreak.Parallelism;
using Daybreak.Results;
using Daybreak.Storage;

namespace Daybreak.Cli.Commands;

/// <summary><c>daybreak init</c>: writes out one of the examples that the build embeds.</summary>
internal sealed class InitCommand : Verb
{
    private const string Prefix = "examples/";
    private const string Default = "farms";
    private const string Schema = "model.schema.json";

    private readonly Argument<string> folder = Shared.Paths<string>(
        "DIR",
        "Where to write them. No file there is overwritten"
    );
    private readonly Option<string> example = Shared.Text(
        "--example",
        "NAME",
        $"One of {string.Join(", ", Names)} [default: {Default}]"
    );

    public InitCommand(Terminal terminal)
        : base(terminal, "init", "Write a commented model file and sample data that run as they are")
    {
        example.CompletionSources.Add(Names);
        Takes(folder, example);
    }

    /// <summary>The folders of <c>examples</c>, which the build embeds.</summary>
    public static string[] Names =>
        [
            .. Resources
                .Where(file => file.Name == Shared.ModelName)
                .Select(file => file.Example)
                .Order(StringComparer.Ordinal),
        ];

    public override string[] Examples => ["outbreak", "pandemic --example flu-gp"];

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
        string name = given.GetValue(example) ?? Default;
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
        if (files.Select(file => Path.Combine(target, file.Name)).FirstOrDefault(Path.Exists) is { } taken)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"{taken} already exists, and init overwrites nothing. Name a new folder."
            );
        }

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
                // This comment tells an editor where the keys are listed.
                stream.Write(Encoding.UTF8.GetBytes($"#:schema ./{Schema}\n"));
            }

            using var content = typeof(InitCommand).Assembly.GetManifestResourceStream(resource)!;
            content.CopyTo(stream);
        };
}
