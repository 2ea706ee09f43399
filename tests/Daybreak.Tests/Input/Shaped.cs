using Daybreak.Input;

namespace Daybreak.Tests.Input;

/// <summary>One table under some settings, opened as a reader would open it.</summary>
internal sealed record Shaped(ModelFile File, Table Table)
{
    public static string[] Stream { get; } = ["date", "day", "week", "age_group", "count"];

    /// <param name="text">The file, with a slash and a space between its lines.</param>
    /// <param name="settings">The keys beside <c>file</c>.</param>
    /// <param name="data">Lines of <c>[data]</c>.</param>
    /// <param name="expected">The reader's columns. By default, a stream's.</param>
    public static Shaped Of(string text, string settings = "", string data = "", string[]? expected = null) =>
        Sample
            .Of($"[data]\n{data}\ntable = {{ file = 't.csv'{(settings == "" ? "" : ", ")}{settings} }}")
            .With("t.csv", text.Replace(" / ", "\n", StringComparison.Ordinal))
            .Open(file => new Shaped(file, file.Table(file.Data["table"]!, ["counts"], expected ?? Stream)));

    public static void AssertRefused(Func<object> read, params string[] parts) =>
        Sample.AssertSays(Assert.Throws<DaybreakException>(read).Message, parts);

    /// <summary>A column's cells, with a space between them and _ for one that is missing.</summary>
    public string Cells(string column) => string.Join(' ', Table.Require(column).Texts().Select(cell => cell ?? "_"));

    /// <summary>Requires these counts, and exactly one warning with the parts or, without any parts, none.</summary>
    public Shaped AssertCounts(string counts, params string[] warning)
    {
        Assert.Equal(counts, Cells("count"));
        if (warning.Length == 0)
        {
            Assert.Empty(File.Warnings);
        }
        else
        {
            Sample.AssertSays(Assert.Single(File.Warnings), warning);
        }

        return this;
    }
}
