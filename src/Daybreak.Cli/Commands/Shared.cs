using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using System.Numerics;
using Daybreak.Input;
using Daybreak.Places;

namespace Daybreak.Cli.Commands;

/// <summary>The arguments and options that several commands take, and what they mean.</summary>
internal sealed class Shared(Terminal terminal)
{
    public const string JsonName = "--json";
    public const string ModelName = "model.toml";

    private PriorsFile? priors;
    private ModelFile? written;
    private ModelFile? file;

    public Argument<string> Model { get; } =
        Paths<string>("MODEL", "The model file, or a folder that holds model.toml");

    public Option<bool> Json { get; } = new(JsonName) { Description = "Print one JSON object in place of text" };

    public Option<string> Until { get; } =
        Text("--until", "DAY", "Today. Later events in the files are ignored [default: the last event's day]");

    public Option<string> Out { get; } =
        Text("--out", "DIR", "Where the results go [default: results beside the model file]");

    public Option<long?> Seed { get; } = Whole<long>("--seed", "The source of all randomness [default: 1]");

    public Option<int?> Threads { get; } = Whole<int>("--threads", "It changes no result [default: all cores]");

    public Option<string[]> Set { get; } =
        new("--set")
        {
            HelpName = "NAME=VALUE",
            Description = "A number or a prior for a parameter, in place of the file's. It may be repeated",
        };

    public Option<string> Priors { get; } =
        Text("--priors", "FILE", "Priors in place of the model file's, as daybreak priors writes them. --set wins");

    public Option<int?> Samples { get; } =
        Whole<int>("--samples", "Also write this many of the forecast's sample paths, up to 1000");

    /// <summary>An option that takes one word, which its help calls <paramref name="value"/>.</summary>
    public static Option<string> Text(string name, string value, string description) =>
        new(name)
        {
            HelpName = value,
            Description = description,
            Validators = { result => RefuseNonValues(result, _ => $"{name} needs a value.") },
        };

    /// <summary>An option that takes a whole number, which is read alike in every locale.</summary>
    public static Option<T?> Whole<T>(string name, string description)
        where T : struct, IBinaryInteger<T> =>
        new(name)
        {
            HelpName = "N",
            Description = description,
            CustomParser = result => ParseWhole<T>(result, name),
        };

    /// <summary>An argument that is one path or several.</summary>
    public static Argument<T> Paths<T>(string name, string description) =>
        new(name)
        {
            Description = description,
            Validators = { result => RefuseNonValues(result, word => $"'{word}' is not a path.") },
        };

    /// <summary>Splits words of the form <c>NAME=VALUE</c>.</summary>
    public static Dictionary<string, string> Pairs(ParseResult given, Option<string[]> option)
    {
        Dictionary<string, string> pairs = [];
        foreach (string word in given.GetValue(option) ?? [])
        {
            if (word.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, { Length: > 0 } value])
            {
                throw new DaybreakException(Fault.Usage, $"{option.Name} takes NAME=VALUE, not '{word}'.");
            }

            if (!pairs.TryAdd(name, value))
            {
                throw new DaybreakException(Fault.Usage, $"{option.Name} gives {name} twice.");
            }
        }

        return pairs;
    }

    public string ModelPath(ParseResult given)
    {
        string path = given.GetRequiredValue(Model);
        return Directory.Exists(path) ? Path.Combine(path, ModelName) : path;
    }

    /// <summary>What <c>--priors</c> and <c>--set</c> put in place of the file's, for one place or any.</summary>
    public Dictionary<string, string> Overrides(ParseResult given, string? place = null)
    {
        var set = Pairs(given, Set);
        if (given.GetValue(Priors) is not { } path)
        {
            return set;
        }

        lock (Priors)
        {
            if (priors is null)
            {
                var model = Written(given);
                priors = new PriorsFile(path, model, set, () => PlaceIds(model));
                terminal.Notes(priors.Notes);
            }

            return priors.Overrides(place);
        }
    }

    public Outbreak Outbreak(ParseResult given, bool warmUp = false) => Daybreak.Outbreak.Read(Loaded(given), warmUp);

    /// <summary>Null for a model without places.</summary>
    public PlaceSet? Places(ParseResult given) => PlaceSet.Read(Loaded(given), place => Overrides(given, place));

    public string Folder(ParseResult given) =>
        given.GetValue(Out) ?? Path.Combine(Path.GetDirectoryName(ModelPath(given))!, "results");

    private static IEnumerable<string> PlaceIds(ModelFile model) =>
        PlaceSet.Read(model.Reopen(FileView.Whole))?.Places.Select(place => place.Id) ?? [];

    /// <summary>The model file is read once, since it may be a pipe.</summary>
    private ModelFile Loaded(ParseResult given) =>
        file ??= given.GetValue(Priors) is null
            ? ModelFile.Load(ModelPath(given), Overrides(given))
            : Written(given).Reopen(FileView.Whole, Overrides(given));

    /// <summary>With no overrides.</summary>
    private ModelFile Written(ParseResult given) => written ??= ModelFile.Load(ModelPath(given));

    private static T ParseWhole<T>(ArgumentResult result, string name)
        where T : struct, IBinaryInteger<T>
    {
        string word = result.Tokens[0].Value;
        if (!T.TryParse(word, NumberStyles.Integer, CultureInfo.InvariantCulture, out var number))
        {
            result.AddError($"{name} must be a whole number in plain digits, and not a huge one, but it is '{word}'.");
        }

        return number;
    }

    /// <summary>
    /// Refuses a blank, and an option that the parser took for the value which was left out before it.
    /// </summary>
    private static void RefuseNonValues(SymbolResult result, Func<string, string> message)
    {
        static bool IsNoValue(string word) =>
            string.IsNullOrWhiteSpace(word) || word.StartsWith("--", StringComparison.Ordinal);

        if (result.Tokens.Select(token => token.Value).FirstOrDefault(IsNoValue) is { } word)
        {
            result.AddError(message(word));
        }
    }
}
