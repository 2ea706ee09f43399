using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using System.Text.RegularExpressions;
using Daybreak.Cli;

namespace Daybreak.Tests.Commands;

/// <summary>The library names settings by <see cref="Mention"/>, and each front end supplies its own words.</summary>
public sealed partial class VocabularyTests
{
    private const string Model = """
        data.units = "units.csv"
        transmission.infectivity = "beta"
        periods.to_notification = "1 + poisson(2)"
        parameters.beta = "exponential(mean = 0.01)"
        """;

    [Fact]
    public void The_library_holds_no_flag_or_command()
    {
        string[] strings = [.. StringLiterals(typeof(Analysis).Assembly.Location)];
        Assert.Contains("UpdateOptions.Until", strings);

        var command = CommandLine.Root(new Terminal(TextWriter.Null, TextWriter.Null));
        var verbs = command.Subcommands.Select(verb => $"daybreak {verb.Name}");
        Assert.All(verbs, verb => Assert.DoesNotContain(strings, text => text.Contains(verb)));
        Assert.DoesNotContain(strings, Flag().IsMatch);
    }

    [Fact]
    public void The_source_of_the_library_names_no_flag()
    {
        string library = Checkout.Path("src/Daybreak");
        string[] files = Directory.GetFiles(library, "*.cs", SearchOption.AllDirectories);
        Assert.NotEmpty(files);

        var flag = new Regex($@"({string.Join('|', Flags())})\b");
        var named = files.SelectMany(file => flag.Matches(File.ReadAllText(file))).Select(match => match.Value);
        Assert.Empty(named);
    }

    [Fact]
    public void A_caller_of_the_library_gets_its_names_and_the_command_gets_flags()
    {
        using var desk = Village();
        Assert.Contains("--until: found 'soon'", desk.Refused(2, "update ~ --until soon"));
        Assert.Contains("give --until: they", desk.Run("update ~ --particles 50 --days 0").Errors);

        var outbreak = Outbreak.Load(desk["model.toml"]);
        using var analysis = Analysis.InMemory();
        Assert.StartsWith(
            "UpdateOptions.Until: found 'soon'",
            Refusal(() => analysis.Update(outbreak, new() { Until = "soon" }))
        );
        Assert.StartsWith("McmcOptions.Chains must", Refusal(() => analysis.Mcmc(outbreak, new() { Chains = 1 })));
        Assert.Contains("Run Analysis.Update first", Refusal(() => analysis.Forecast(outbreak)));

        var overrides = new Dictionary<string, string> { ["beat"] = "1" };
        Assert.StartsWith("parameters[\"beat\"]", Refusal(() => Outbreak.Load(desk["model.toml"], null, overrides)));

        var results = analysis.Update(
            outbreak,
            new()
            {
                Particles = 50,
                Forecast = new() { Days = 0 },
            }
        );
        Assert.Contains(results.Notes, note => note.Contains("give UpdateOptions.Until: they"));
    }

    [Theory]
    [InlineData("UpdateOptions.Until")]
    [InlineData("{Until}")]
    [InlineData("x--from")]
    public void What_a_user_wrote_is_quoted_as_it_is(string text)
    {
        using var desk = Village();
        Assert.Contains($"--until: found '{text}'", desk.Refused(2, $"check ~ --until {text}"));

        using var analysis = Analysis.InMemory();
        var outbreak = Outbreak.Load(desk["model.toml"]);
        Assert.Contains($"found '{text}'", Refusal(() => analysis.Update(outbreak, new() { Until = text })));
    }

    [Fact]
    public void Every_mention_has_words_that_its_front_end_knows()
    {
        string[] flags = Flags();
        foreach (var mention in Enum.GetValues<Mention>())
        {
            string word = new CommandVocabulary().Name(mention);
            Assert.True(!Flag().IsMatch(word) || flags.Contains(word), word);

            string[] parts = mention.Name().Split('.', '[');
            if (parts is [var type, var member, ..])
            {
                Assert.NotEmpty(typeof(Analysis).Assembly.GetType($"Daybreak.{type}").GetMember(member));
            }
        }
    }

    private static string[] Flags()
    {
        var command = CommandLine.Root(new Terminal(TextWriter.Null, TextWriter.Null));
        return [.. command.Subcommands.SelectMany(verb => verb.Options).Select(option => option.Name).Distinct()];
    }

    private static Desk Village() =>
        new Desk().Write("model.toml", Model).Write("units.csv", "id,notified\na,1\nb,3\nc,\nd,\ne,\n");

    private static string Refusal(Func<object> call) => Assert.Throws<DaybreakException>(call).Message;

    /// <summary>Every string that an assembly's code holds, with the pieces of its interpolated strings.</summary>
    private static IEnumerable<string> StringLiterals(string path)
    {
        using var assembly = new PEReader(File.OpenRead(path));
        var metadata = assembly.GetMetadataReader();
        var handle = MetadataTokens.UserStringHandle(1);
        while (!handle.IsNil)
        {
            yield return metadata.GetUserString(handle);
            handle = metadata.GetNextHandle(handle);
        }
    }

    /// <summary>Two hyphens and a word, unless they are a CSS variable that is set or read in a style.</summary>
    [GeneratedRegex(@"(?<!style=""|;|var\()--(?!ink:|low:)[a-z]")]
    private static partial Regex Flag();
}
