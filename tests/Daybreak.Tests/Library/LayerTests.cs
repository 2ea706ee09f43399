using System.Text.RegularExpressions;
using ArchUnitNET.Loader;

namespace Daybreak.Tests.Library;

/// <summary>Each folder of the library uses only those before it, and no kind of model uses another.</summary>
public class LayerTests
{
    /// <summary>The types of the top folder that everything may use. The others come last.</summary>
    private static readonly string[] Foundation = ["DaybreakException.cs", "Mention.cs", "Vocabulary.cs"];

    /// <summary>In order of use. Folders on one line may use each other.</summary>
    private static readonly string[][] Layers =
    [
        Foundation,
        ["Numerics"],
        ["Parallelism"],
        ["Parameters", "Formulas"],
        ["Results"],
        ["Input", "Input/Days", "Input/Parsing", "Input/Tables", "Input/Tables/Shaping", "Input/Toml"],
        ["Inference", "Inference/Drifts", "Inference/Proposals", "Inference/Tempered"],
        ["Reporting", "Reporting/Page", "Reporting/Page/Parts", "Reporting/Page/Sections"],
        ["Models", "Models/Forecasting"],
        ["Models/Units/Definition"],
        ["Models/Units/Geometry"],
        ["Models/Units/Reading"],
        [
            "Models/Units/Likelihood",
            "Models/Units/Likelihood/Hazards",
            "Models/Units/Likelihood/KernelSums",
            "Models/Units/Likelihood/Own",
            "Models/Units/Likelihood/Plain",
        ],
        ["Models/Units/Moves"],
        ["Models/Units/DailyStep"],
        ["Models/Units/FirstFit"],
        ["Models/Units/Sampler"],
        ["Models/Units/WeldingNeal"],
        ["Models/Units/Simulation"],
        ["Models/Units/Control"],
        ["Models/Units/Outputs"],
        ["Models/Units/Report"],
        ["Models/Units"],
        ["Models/Populations/Definition"],
        ["Models/Populations/Reading", "Models/Populations/Reading/Streams"],
        ["Models/Populations/Likelihood", "Models/Populations/Likelihood/Plain"],
        ["Models/Populations/Sampler"],
        ["Models/Populations/Outputs"],
        ["Models/Populations/Report"],
        ["Models/Populations"],
        ["Models/Custom"],
        ["Drafting"],
        ["Storage", "Storage/FirstRelease"],
        ["Updating"],
        ["Analysis.cs"],
        ["Places"],
        ["Publishing"],
        ["Backtesting"],
    ];

    private static readonly SourceFile[] Files = ReadFiles();
    private static readonly Lazy<Use[]> Uses = new(() => [.. CompiledUses().Concat(NamedUses()).Distinct()]);

    [Fact]
    public void Every_folder_has_a_place_in_the_order() => Assert.Empty(Unlisted(Layers));

    [Fact]
    public void Each_folder_uses_only_those_before_it()
    {
        string[] breaches = Breaches(Layers, Uses.Value);
        Assert.True(breaches.Length == 0, string.Join('\n', breaches));
    }

    [Fact]
    public void A_folder_that_the_order_lacks_is_found() =>
        Assert.Equal(["Results"], Unlisted([.. Layers.Where(layer => layer is not ["Results"])]));

    [Theory]
    [InlineData("Numerics", "Daybreak.Numerics.RandomKey")]
    [InlineData("DaybreakException.cs", "Daybreak.DaybreakException")]
    [InlineData("Updating", "Daybreak.Outbreak")]
    public void A_use_of_a_later_folder_is_found(string movedLast, string type)
    {
        string[][] wrong = [.. Layers.Select(layer => layer.Except([movedLast]).ToArray()), [movedLast]];
        Assert.Contains(Breaches(wrong, Uses.Value), breach => breach.EndsWith(type, StringComparison.Ordinal));
    }

    [Fact]
    public void A_use_of_another_kind_of_model_is_found() =>
        Assert.Single(Breaches(Layers, [new("Models/Populations/Outputs", "Models/Units/Definition", "")]));

    private static string[] Unlisted(string[][] layers) =>
        [.. Files.Select(file => file.Folder).Except(layers.SelectMany(layer => layer))];

    private static string[] Breaches(string[][] layers, IEnumerable<Use> uses)
    {
        int Rank(string folder) => Array.FindIndex(layers, layer => layer.Contains(folder));
        bool CrossesKinds(Use use) => KindOf(use.From) is { } one && KindOf(use.To) is { } other && one != other;

        var breaches = uses.Where(use => Rank(use.To) > Rank(use.From) || CrossesKinds(use));
        return [.. breaches.Select(use => $"{use.From} may not use {use.To}: {use.Example}")];
    }

    private static string KindOf(string folder) =>
        folder.Split('/') is ["Models", not "Forecasting" and var kind, ..] ? kind : null;

    private static IEnumerable<Use> CompiledUses()
    {
        var folders = new Dictionary<string, string>();
        foreach (var file in Files)
        {
            const string Declaration = @"^(?:public|internal)[a-z ]* (?:class|struct|record|interface|enum) ([A-Z]\w*)";
            foreach (Match type in Regex.Matches(file.Text, Declaration, RegexOptions.Multiline))
            {
                folders[$"{file.Namespace}.{type.Groups[1]}"] = file.Folder;
            }
        }

        // A nested or generic type lies where its outermost plain name does. Other libraries' types lie nowhere.
        string FolderOf(string type) => folders.GetValueOrDefault(type.Split('+', '/', '`', '[', '&', '*')[0]);

        var library = new ArchLoader().LoadAssembly(typeof(Analysis).Assembly).Build();
        return from type in library.Types
            from dependency in type.Dependencies
            let use = new Use(
                FolderOf(type.FullName),
                FolderOf(dependency.Target.FullName),
                $"{type.FullName} uses {dependency.Target.FullName}"
            )
            where use.From is not null && use.To is not null
            select use;
    }

    /// <summary>The namespaces that the source names. A use of a constant leaves no other trace.</summary>
    private static IEnumerable<Use> NamedUses() =>
        from file in Files
        let code = Regex.Replace(file.Text, @"^\s*(//|namespace ).*", "", RegexOptions.Multiline)
        from name in Regex.Matches(code, @"\bDaybreak((\.[A-Z]\w*)+)")
        let path = name.Groups[1].Value[1..].Replace('.', '/') + "/"
        let folder = Files
            .Select(other => other.Folder)
            .Where(other => path.StartsWith(other + "/", StringComparison.Ordinal))
            .MaxBy(other => other.Length)
        where folder is not null
        select new Use(file.Folder, folder, $"{file.Name} names {name.Value}");

    private static SourceFile[] ReadFiles()
    {
        string top = Checkout.Path("src/Daybreak");
        return
        [
            .. from path in Directory.GetFiles(top, "*.cs", SearchOption.AllDirectories)
            let name = Path.GetRelativePath(top, path).Replace('\\', '/')
            where name.Split('/')[0] is not ("obj" or "bin")
            select new SourceFile(name, File.ReadAllText(path)),
        ];
    }

    private sealed record Use(string From, string To, string Example);

    private sealed record SourceFile(string Name, string Text)
    {
        /// <summary>A file in the top folder stands for itself.</summary>
        public string Folder { get; } = Name.Contains('/') ? Name[..Name.LastIndexOf('/')] : Name;

        public string Namespace { get; } =
            Regex.Match(Text, @"^namespace ([\w.]+);", RegexOptions.Multiline).Groups[1].Value;
    }
}
