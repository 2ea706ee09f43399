using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Daybreak.Input;
using Daybreak.Places;
using Daybreak.Tests.Places;
using Daybreak.Updating;
using Json.Schema;

namespace Daybreak.Tests.Input;

/// <summary>docs/model.schema.json, the readers and the manual agree on the model file.</summary>
public class SchemaTests
{
    private static readonly string Text = File.ReadAllText(Checkout.Path("docs/model.schema.json"));
    private static readonly JsonSchema Schema = JsonSchema.FromText(Text);
    private static readonly JsonNode Tree = JsonNode.Parse(Text);

    /// <summary>Between them, a section of every kind.</summary>
    private static readonly (string Kind, Sample Sample)[] Full =
    [
        ("units", Samples.Herds.Set("tests", "specificity = 0.9")),
        ("units", Samples.Households),
        (
            "population",
            Samples
                .Town.Set("contacts.holiday", "days = [{ from = 2009-05-05 }]\nmultiplier = 0.5")
                .Set("streams.consultations", "share = 0.1\nbackground = 2\ndelay = { mean = 2, sd = 1 }")
                .Set("streams.consultations", "reporting_delay = { days = [1] }")
                .Set("streams.swabs", "")
                .Set("streams.prevalence", "share = 0.1\nduration = { mean = 2, sd = 1 }")
                .Set("streams.concentration", "scale = 1\nsd = 1")
                .Set("drift.wobble", "sd = 0.1")
                .Edit("\"population.csv\"", "{ file = \"population.csv\" }")
                .Edit("\"contacts.csv\"", "{ file = \"contacts.csv\" }")
                .Edit("\"confirmed.csv\"", "{ file = \"confirmed.csv\" }")
        ),
        ("population", Regions.Sample.Set("places", "shared = ['r']\nspread = { r = 0.1 }")),
    ];

    [Fact]
    public void The_schema_is_valid_under_its_draft() => Assert.True(MetaSchemas.Draft7.Evaluate(Tree).IsValid);

    [Fact]
    public void Every_example_is_accepted_and_reads_without_a_warning()
    {
        Assert.All(Models("examples"), path => Assert.True(Accepts(Section.Load(path)), path));
        Assert.All(Models("examples"), path => Assert.Empty(Read(ModelFile.Load(path)).Warnings));
    }

    [Fact]
    public void Every_reference_case_is_accepted()
    {
        Assert.All(Models("tests/cases"), path => Assert.True(Accepts(Section.Load(path)), path));
    }

    [Fact]
    public void Each_section_has_the_keys_that_its_reader_allows()
    {
        Dictionary<JsonNode, SortedSet<string>> allowed = [];
        void Visit(Section section, JsonNode node)
        {
            var shape = Alternatives(node).Single(one => one["additionalProperties"] is not null);
            Assert.Equal(shape["properties"] is null, section.Allowed is null);
            if (section.Allowed is not null)
            {
                allowed[shape] = new(
                    [.. allowed.GetValueOrDefault(shape, []), .. section.Allowed],
                    StringComparer.Ordinal
                );
            }

            foreach (var child in section.Entries.SelectMany(entry => entry.List()).Where(item => item.IsSection))
            {
                Visit(child.Section(), shape["properties"]?[child.Name] ?? shape["additionalProperties"]);
            }
        }

        foreach (var (kind, sample) in Full)
        {
            var (root, _) = sample.Open(file => (file.Root, Read(file)));
            Assert.True(Accepts(root));
            Visit(root, Tree["definitions"][kind]);
        }

        Assert.All(Shapes(Tree), shape => Assert.Equal(allowed[shape], Keys(shape).Order(StringComparer.Ordinal)));
    }

    [Theory]
    [InlineData("units", "infectivity", "infectivty")]
    [InlineData("units", "units = \"units.csv\"", "")]
    [InlineData("units", "[data]", "[data]\nstep = 1.5")]
    [InlineData("units", "[data]", "[data]\nweeks = 'cdc'")]
    [InlineData("units", "{ file = \"kernel.csv\" }", "{ sheet = 'kernel' }")]
    [InlineData("population", "model = \"population\"", "")]
    [InlineData("population", "R0 = \"r\"", "R0 = 2\ngrowth_rate = 0.1")]
    [InlineData("population", "share = 0.5", "share = 0.5\nweekday = [1, 2]")]
    public void The_schema_and_the_reader_refuse_the_same_slips(string kind, string old, string text)
    {
        var faulty = Full.First(one => one.Kind == kind).Sample.Edit(old, text);
        Assert.False(Accepts(Section.Parse(faulty[Sample.ModelName], Sample.ModelName)));
        faulty.AssertRefused("model.toml");
    }

    [Fact]
    public void The_manual_names_every_key()
    {
        string manual =
            File.ReadAllText(Checkout.Path("docs/model-file.md"))
            + File.ReadAllText(Checkout.Path("docs/drift.md"))
            + File.ReadAllText(Checkout.Path("docs/places.md"))
            + File.ReadAllText(Checkout.Path("docs/open-outbreaks.md"))
            + File.ReadAllText(Checkout.Path("docs/population-model.md"));
        var named = Regex
            .Matches(manual.Replace("```", ""), "`[^`\n]+`")
            .SelectMany(code => Regex.Split(code.Value, @"\W+"))
            .ToHashSet();
        Assert.Empty(Shapes(Tree).SelectMany(Keys).Except(named));
    }

    /// <summary>With places, the first of them.</summary>
    private static Daybreak.Models.IOutbreak Read(ModelFile file) =>
        PlaceSet.Read(file) is { } set ? set.Read(set.Places[0], FileView.Whole).Model : ModelKinds.Read(file);

    private static string[] Models(string folder)
    {
        string[] paths =
        [
            .. Directory
                .GetDirectories(Checkout.Path(folder))
                .Select(one => Path.Combine(one, Sample.ModelName))
                .Where(File.Exists),
        ];
        Assert.NotEmpty(paths);
        return paths;
    }

    private static bool Accepts(Section root) => Schema.Evaluate(Json(root)).IsValid;

    /// <summary>As editors convert TOML, with dates as text.</summary>
    private static JsonNode Json(object value) =>
        value switch
        {
            Section section => new JsonObject(
                section.Entries.Select(entry => KeyValuePair.Create(entry.Name, Json(entry.Value)))
            ),
            List<Setting> items => new JsonArray([.. items.Select(item => Json(item.Value))]),
            _ => System.Text.Json.JsonSerializer.SerializeToNode(value),
        };

    /// <summary>What a value, or each item of a list, may be.</summary>
    private static IEnumerable<JsonNode> Alternatives(JsonNode node) =>
        node["$ref"] is { } reference ? Alternatives(Tree["definitions"][reference.ToString().Split('/')[^1]])
        : (node["anyOf"] ?? node["allOf"]) is JsonArray options ? options.SelectMany(Alternatives).Distinct()
        : node["items"] is { } item ? Alternatives(item)
        : [node];

    /// <summary>Every part of the schema that lists keys.</summary>
    private static IEnumerable<JsonNode> Shapes(JsonNode node) =>
        node is JsonObject parts
            ? parts.SelectMany(part => Shapes(part.Value)).Concat(parts.ContainsKey("properties") ? [node] : [])
            : [];

    private static IEnumerable<string> Keys(JsonNode shape) => shape["properties"].AsObject().Select(pair => pair.Key);
}
