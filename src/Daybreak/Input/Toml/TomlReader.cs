using System.Text.RegularExpressions;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>Turns Tomlyn's syntax tree, which alone keeps the places, into <see cref="Section"/>s.</summary>
internal sealed partial class TomlReader(string source)
{
    public static Section Read(string text, string source)
    {
        text = text.TrimStart('\uFEFF');
        DocumentSyntax document;
        try
        {
            document = SyntaxParser.Parse(
                text,
                new TomlSerializerOptions { MaxDepth = Limits.SettingDepth },
                source,
                validate: true
            );
        }
        catch (Exception error)
            when (error
                    is TomlException
                        or ArgumentException
                        or InvalidOperationException
                        or FormatException
                        or OverflowException
            )
        {
            throw Bad(source, $"this is not valid TOML. {Advice("", error.Message)}", error);
        }

        if (
            document
                .Diagnostics.Where(message => message.Kind == DiagnosticMessageKind.Error)
                .MinBy(message => message.Span.Start.Line) is
            { } first
        )
        {
            string line = text.Split('\n').ElementAtOrDefault(first.Span.Start.Line)?.Trim() ?? "";
            throw Bad(
                $"{source}, line {first.Span.Start.Line + 1}",
                $"{Quote(line)} is not valid TOML. {Advice(line, first.Message)}"
            );
        }

        return new TomlReader(source).Build(document);
    }

    private static string Advice(string line, string message) =>
        message.Contains("already defined", StringComparison.Ordinal) ? "This key or section is given twice. Keep one."
        : message.Contains("depth", StringComparison.OrdinalIgnoreCase)
            ? $"It is nested more deeply than the limit of {Limits.SettingDepth} levels."
        : line.AsSpan().ContainsAny("“”‘’„")
            ? "It has curly quotes, as a word processor writes them. Use straight ones: \"."
        : line.Contains('\u00A0')
            ? "It has a no-break space, as text copied from a web page often does. Type the spaces again."
        : line.Contains('\\')
            ? "A backslash between double quotes starts an escape. Write paths with / or between single quotes."
        : DecimalComma().IsMatch(line) ? "Write numbers with a decimal point and no separators: 0.5, 1200."
        : Unquoted().IsMatch(line)
            ? "Text, formulas and priors go between quotes, numbers are written like 0.5, dates like 2001-03-14, and true and false in lower case."
        : Printable(message.Length > 200 ? message[..200] : message);

    [GeneratedRegex(@"=\s*-?\d+,\d+\s*(#|$)")]
    private static partial Regex DecimalComma();

    [GeneratedRegex("""^[^="]+=\s*[^\s"'\[{]""")]
    private static partial Regex Unquoted();

    private static int LineOf(SyntaxNode node) => node.Span.Start.Line + 1;

    private static string[] Parts(KeySyntax key) =>
        [
            .. key
                .DotKeys.Select(item => item.Key)
                .Prepend(key.Key)
                .Select(part =>
                    (part is BareKeySyntax bare ? bare.Key?.Text : (part as StringValueSyntax)?.Value) ?? ""
                ),
        ];

    private Section Build(DocumentSyntax document)
    {
        var root = new Section(source, 0, "");
        Fill(root, document.KeyValues);
        foreach (var table in document.Tables)
        {
            string[] parts = Parts(table.Name!);
            int line = LineOf(table.Name!);
            Fill(
                table is TableArraySyntax
                    ? Append(Descend(root, parts[..^1], line), parts[^1], line)
                    : Descend(root, parts, line),
                table.Items
            );
        }

        return root;
    }

    private Section Append(Section parent, string key, int line)
    {
        string path = parent.PathOf(key);
        if (parent[key] is not { IsList: true })
        {
            parent.Add(new Setting(source, line, path, new List<Setting>()) { Name = key });
        }

        var section = new Section(source, line, path);
        ((List<Setting>)parent[key]!.Value).Add(new Setting(source, line, path, section) { Name = key });
        return section;
    }

    private Section Descend(Section section, string[] parts, int line)
    {
        if (parts.Length > Limits.SettingDepth)
        {
            throw Bad($"{source}, line {line}", $"this key has more than {Limits.SettingDepth} parts.");
        }

        foreach (string part in parts)
        {
            if (section[part] is null)
            {
                section.Add(
                    new Setting(source, line, section.PathOf(part), new Section(source, line, section.PathOf(part)))
                    {
                        Name = part,
                    }
                );
            }

            section = (section[part]!.List() is [.., var last] ? last : section[part]!).Section();
        }

        return section;
    }

    private Section Fill(Section section, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (var pair in pairs)
        {
            string[] parts = Parts(pair.Key!);
            var owner = Descend(section, parts[..^1], LineOf(pair.Key!));
            owner.Add(Convert(pair.Value, LineOf(pair.Key!), owner.PathOf(parts[^1]), parts[^1]));
        }

        return section;
    }

    private Setting Convert(ValueSyntax? syntax, int line, string path, string name)
    {
        object value = syntax switch
        {
            StringValueSyntax text => text.Value ?? "",
            IntegerValueSyntax whole => (double)whole.Value,
            FloatValueSyntax number => number.Value,
            BooleanValueSyntax flag => flag.Value,
            DateTimeValueSyntax { Value.Kind: not TomlDateTimeKind.LocalTime } date => DateOnly.FromDateTime(
                date.Value.DateTime.DateTime
            ),
            ArraySyntax list => list
                .Items.Select(item => Convert(item.Value, Math.Max(line, LineOf(item)), path, name))
                .ToList(),
            InlineTableSyntax table => Fill(
                new Section(source, line, path),
                table.Items.Select(item => item.KeyValue).OfType<KeyValueSyntax>()
            ),
            _ => throw Bad($"{source}, line {line}", $"{Quote(path)} needs text, a number, a date, true or false."),
        };
        return new Setting(source, line, path, value) { Name = name };
    }
}
