using System.Text.Json;
using Daybreak.Input;
using Daybreak.Models.Populations.Reading;
using Daybreak.Models.Units.Reading;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Drafting;

/// <summary>What <c>init --from</c> makes of some tables on a desk.</summary>
internal sealed class Drafted
{
    private readonly Desk desk;
    private readonly JsonElement answer;

    public Drafted(Desk desk, params string[] files)
    {
        this.desk = desk;
        string paths = string.Join(' ', files.Select(file => $"~/{file}"));
        answer = JsonSerializer.Deserialize<JsonElement>(desk.Run($"init ~/draft --from {paths} --json").Output);
    }

    public string Text => File.ReadAllText(desk["draft/model.toml"]);

    public UnitModelFile Units => UnitModelFile.Read(Load());

    public PopulationFile Population => PopulationFile.Read(Load());

    public string[] Guesses =>
        [.. answer.GetProperty("guesses").EnumerateArray().Select(one => one.GetProperty("text").GetString())];

    public string[] Unused => Texts("unused");

    public string[] Notes => Texts("notes");

    /// <summary>A table with a row for each number from 0.</summary>
    public static string Table(string header, int rows, Func<int, FormattableString> row) =>
        string.Join(
            '\n',
            [header, .. Enumerable.Range(0, rows).Select(index => FormattableString.Invariant(row(index)))]
        );

    public double Median(string parameter) =>
        Load().Parameters.All.Single(one => one.Name == parameter).Prior.Quantile(0.5);

    private ModelFile Load() => ModelFile.Load(desk["draft/model.toml"]);

    private string[] Texts(string name) =>
        [.. answer.GetProperty(name).EnumerateArray().Select(one => one.GetString())];
}
