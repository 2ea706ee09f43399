using System.Collections.Immutable;
using System.Text;
using Daybreak.Input;
using Daybreak.Models;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Reading;
using Daybreak.Results;
using Daybreak.Tests.Commands;
using Daybreak.Updating;

namespace Daybreak.Tests.Input;

/// <summary>A model file and its tables. Every change gives a new sample.</summary>
internal sealed record Sample(ImmutableSortedDictionary<string, byte[]> Files)
{
    public const string ModelName = "model.toml";

    public IEnumerable<string> Tables => Files.Keys.Where(name => name != ModelName);

    public string this[string name] => Encoding.UTF8.GetString(Files[name]);

    public static Sample Of(string model) =>
        new Sample(ImmutableSortedDictionary.Create<string, byte[]>(StringComparer.Ordinal)).With(
            ModelName,
            model + "\n"
        );

    /// <summary>Requires a message to hold each of the parts.</summary>
    public static void AssertSays(string message, params string[] parts) =>
        Assert.True(parts.All(message.Contains), $"Wanted [{string.Join("] [", parts)}] in: {message}");

    public Sample With(string name, byte[] bytes) => new(Files.SetItem(name, bytes));

    public Sample With(string name, string text) => With(name, Encoding.UTF8.GetBytes(text));

    /// <summary>Replaces text that must be there.</summary>
    public Sample Edit(string name, string old, string text)
    {
        Assert.Contains(old, this[name]);
        return With(name, this[name].Replace(old, text, StringComparison.Ordinal));
    }

    public Sample Edit(string old, string text) => Edit(ModelName, old, text);

    /// <summary>Adds lines at the top of a section of the model file.</summary>
    public Sample Set(string section, string lines) =>
        this[ModelName].Contains($"[{section}]\n")
            ? Edit($"[{section}]\n", $"[{section}]\n{lines}\n")
            : With(ModelName, $"{this[ModelName]}[{section}]\n{lines}\n");

    public string[][] Cells(string name) => [.. this[name].TrimEnd('\n').Split('\n').Select(line => line.Split(','))];

    public Desk Desk()
    {
        var desk = new Desk();
        foreach (var (name, bytes) in Files)
        {
            File.WriteAllBytes(desk[name], bytes);
        }

        return desk;
    }

    public T Open<T>(Func<ModelFile, T> read)
    {
        using var desk = Desk();
        return read(ModelFile.Load(desk[ModelName]));
    }

    public IOutbreak Read() => Open(ModelKinds.Read);

    public UnitModel Units() => Open(UnitModelFile.Read).Model;

    /// <summary>All that a fit depends on, as the saved state records it.</summary>
    public string Meaning()
    {
        var outbreak = Read();
        var facts = outbreak.Facts().Select(fact => $"{outbreak.Days.InWords(fact.Day)} {fact.Subject}: {fact.Value}");
        return string.Join(
            '\n',
            outbreak
                .Fingerprints(outbreak.LastDay ?? 0)
                .Select(pair => $"{pair.Key} {pair.Value}")
                .Concat(facts)
                .Order(StringComparer.Ordinal)
        );
    }

    public string Description() => string.Join('\n', Read().Describe().Select(line => $"{line.Topic}: {line.Text}"));

    public void AssertRefused(params string[] parts)
    {
        var error = Assert.Throws<DaybreakException>(Read);
        Assert.Equal(Fault.Input, error.Fault);
        AssertSays(error.Message, parts);
    }

    /// <summary>Requires exactly one warning.</summary>
    public Sample AssertWarns(params string[] parts)
    {
        AssertSays(Assert.Single(Read().Warnings), parts);
        return this;
    }

    public void AssertSameAs(Sample clean) => Assert.Equal(clean.Meaning(), Meaning());
}
