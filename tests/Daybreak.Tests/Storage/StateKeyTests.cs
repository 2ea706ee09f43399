using System.Reflection;
using System.Text.Json.Serialization;
using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models;
using Daybreak.Parameters;
using Daybreak.Results;
using Daybreak.Storage;
using Daybreak.Tests.Commands;
using Daybreak.Updating;

namespace Daybreak.Tests.Storage;

/// <summary>A saved state depends on no C# name, no wording and no C library. See Schemes/README.md.</summary>
public class StateKeyTests
{
    private static readonly string[] States = ["release", "release-last-bit", "scheme-2-last-bit"];

    public static TheoryData<string, string> EveryState()
    {
        var cases = new TheoryData<string, string>();
        foreach (string state in States)
        {
            cases.Add("units", state);
            cases.Add("population", state);
        }

        return cases;
    }

    [Theory]
    [MemberData(nameof(EveryState))]
    public void A_state_continues_whatever_saved_it(string kind, string state)
    {
        using var desk = Open(kind, state);
        string next = kind == "units" ? "2026-03-10" : "10";

        // A count with late reports is weighed afresh each day, so the population model goes back two days.
        string said = desk.Run($"update ~ --until {next} --days 0").Errors;
        Assert.DoesNotMatch("(model|priors|population|calendar|units) changed|refitted|drawn from|First fit", said);
        Assert.DoesNotMatch("changed|Fitted", desk.Run($"update ~ --until {next} --days 0").Errors);
    }

    [Theory]
    [MemberData(nameof(EveryState))]
    public void An_unchanged_model_and_data_match_the_state(string kind, string state) =>
        Assert.Empty(Changes(kind, state, "[parameters]", "[parameters] # A comment"));

    [Theory]
    [InlineData("units", "exp(-1)", "exp(-1.000000000001)", "The model changed.")]
    [InlineData("units", "exp(-0.7)", "exp(-0.71)", "The model changed.")]
    [InlineData("units", "sd = 1)", "sd = 1.1)", "The model changed.")]
    [InlineData("units", "table(0.7, 0.3)", "table(0.6, 0.4)", "The model changed.")]
    [InlineData("units", "[tests]", "[detection]\nshare = 0.5\n[tests]", "The model changed.")]
    [InlineData("units", "log(0.2)", "log(0.2000000001)", "The priors changed.")]
    [InlineData("population", "exp(-0.1)", "exp(-0.100000000001)", "The model changed.")]
    [InlineData("population", "exp(-0.7)", "exp(-0.71)", "The model changed.")]
    [InlineData("population", "to = 8", "to = 7", "The model changed.")]
    [InlineData("population", "log(150)", "log(151)", "The priors changed.")]
    public void A_real_change_is_noticed_in_every_scheme(string kind, string old, string changed, string words) =>
        Assert.All(States, state => Assert.Equal([words], Changes(kind, state, old, changed)));

    [Theory]
    [InlineData("switch(early, 7, share, 10, r / 9)")]
    [InlineData("switch(early, 7, share) * exp(d * (t > 9))")]
    [InlineData("switch(early, 7, share) + m * (t > 9)")]
    public void A_later_change_point_changes_no_saved_day(string share) =>
        Assert.All(States, state => Assert.Empty(Changes("population", state, "switch(early, 7, share)", share)));

    [Theory]
    [InlineData("units")]
    [InlineData("population")]
    public void The_last_bit_did_change_the_release_s_digests(string kind)
    {
        using var here = Open(kind, "release");
        using var there = Open(kind, "release-last-bit");
        using var one = StateFile.Open(here["results/state.db"]);
        using var other = StateFile.Open(there["results/state.db"]);
        Assert.NotEqual(one.Days[^1].Fingerprints["model"], other.Days[^1].Fingerprints["model"]);
        Assert.NotEqual(one.Days[^1].Fingerprints["priors"], other.Days[^1].Fingerprints["priors"]);
    }

    [Fact]
    public void States_of_two_schemes_can_be_compared()
    {
        using var old = Open("units", "release");
        using var recent = Open("units", "scheme-2-last-bit");
        Assert.Equal(2, Analysis.Compare([old["results"], recent["results"]])["comparison"].Rows.Count);
    }

    [Fact]
    public void A_folded_constant_is_hashed_by_its_formula()
    {
        static string Hash(Expr formula) => new Digest().Formula(formula, new ParameterSpace([])).ToString();

        var folded = (Constant)(2 * new Apply(Op.Exp, -1)).Fold(variable => variable);
        Assert.Equal(Hash(folded), Hash(folded with { Value = Math.BitIncrement(folded.Value) }));
        Assert.NotEqual(Hash(0.5), Hash(Math.BitIncrement(0.5)));
    }

    [Fact]
    public void The_words_of_a_fact_are_not_compared()
    {
        var fact = new Fact(3, new("unit:a", "unit a"), new("N", "notified"));
        Assert.Null(new Corrections([fact], [fact with { Subject = "farm a", Value = "reported" }]).FirstDay);
        Assert.Equal(3, new Corrections([fact], [fact with { ValueKey = "R" }]).FirstDay);
    }

    [Fact]
    public void The_keys_of_operations_are_fixed()
    {
        const string Keys =
            "Add Subtract Multiply Divide Power Negate Less LessOrEqual Greater GreaterOrEqual Equal NotEqual "
            + "And Or Not If Exp Log Sqrt Abs Min Max Log1P";
        Op[] operations = [.. Enum.GetValues<Op>().Where(op => op <= Op.Max), Op.Log1P];
        Assert.Equal(Keys, string.Join(' ', operations.Select(StateKeys.Of)));
    }

    [Theory]
    [InlineData(typeof(RunSettings), "from kind method particles seed")]
    [InlineData(typeof(SavedDay), "day estimates facts fingerprints fit label predictions scheme slow_day")]
    [InlineData(typeof(Fact), "day given subject subject_key value value_key")]
    [InlineData(typeof(SavedEstimate), "lower mean median sd upper variable")]
    [InlineData(typeof(Prediction), "at at_most below expected kind observed p_value subject target")]
    [InlineData(typeof(Score), "added_variance value variance")]
    [InlineData(typeof(SavedParameter), "name prior prior_key")]
    [InlineData(
        typeof(SavedFit),
        "acceptance audit_error capped correlation min_ess refitted rejected_audit_error resamplings rhat score "
            + "seconds sweeps unique_particles"
    )]
    public void Every_saved_property_has_a_fixed_key(Type record, string keys)
    {
        var stated = record
            .GetProperties()
            .Where(property => property.CanWrite)
            .Select(property => property.GetCustomAttribute<JsonPropertyNameAttribute>()?.Name ?? property.Name);
        Assert.Equal(keys, string.Join(' ', stated.Order(StringComparer.Ordinal)));
    }

    [Theory]
    [InlineData("units", "2026-03-09", "dea7b19e2631a8b5 fef24b0fbc410833")]
    [InlineData("population", "9", "90c4876f1fa0495a 084f4ab15fc230cd")]
    public void The_digests_are_fixed(string kind, string until, string digests)
    {
        var today = Today.Of(ModelKinds.Read(ModelFile.Load($"{Folder(kind)}/model.toml")), until);
        var fingerprints = today.Outbreak.Fingerprints(today.Fitted);
        Assert.Equal(digests, $"{fingerprints["model"]} {fingerprints["priors"]}");
    }

    private static string Folder(string kind) => Checkout.Path($"tests/Daybreak.Tests/Storage/Schemes/{kind}");

    private static Desk Open(string kind, string state)
    {
        var desk = new Desk();
        foreach (var file in new DirectoryInfo(Folder(kind)).GetFiles())
        {
            file.CopyTo(desk[file.Name]);
        }

        Directory.CreateDirectory(desk["results"]);
        File.Copy(desk[$"{state}.db"], desk["results/state.db"]);
        return desk;
    }

    /// <summary>What an update to the saved day would say has changed, after an edit of the model file.</summary>
    private static IReadOnlyList<string> Changes(string kind, string state, string old, string changed)
    {
        using var desk = Open(kind, state);
        desk.Edit("model.toml", old, changed);
        using var saved = StateFile.Open(desk["results/state.db"]);
        int last = saved.Days[^1].Day;
        var outbreak = ModelKinds.Read(ModelFile.Load(desk["model.toml"])).AsOf(last);
        return new StateReview(saved, outbreak, saved.Settings, last, last).Changes;
    }
}
