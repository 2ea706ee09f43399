using System.Text.RegularExpressions;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>Turns Tomlyn's syntax tree, which alone keeps the places, into <see cref="Section"/>s.</summary>
internal sealed partial class TomlReader(string source)
{
    /// <summary>Tomlyn's own message is cut to this length.</summary>
    private const int LongestMessage = 200;

    public static Section Read(string text, string source)
    {
        text = text.TrimStart('\uFEFF');
        var document = ParseSyntax(text, source);
        var firstError = document
            .Diagnostics.Where(message => message.Kind == DiagnosticMessageKind.Error)
            .MinBy(message => message.Span.Start.Line);
        if (firstError is not null)
        {
            int index = firstError.Span.Start.Line;
            string line = text.Split('\n').ElementAtOrDefault(index)?.Trim() ?? "";
            throw Bad(
                $"{source}, line {index + 1}",
                $"{Quote(line)} is not valid TOML. {Advice(line, firstError.Message)}"
            );
        }

        return new TomlReader(source).Build(document);
    }

    /// <summary>Tomlyn lists most faults in the document's diagnostics, but throws for some.</summary>
    private static DocumentSyntax ParseSyntax(string text, string source)
    {
        static bool IsFaultOfText(Exception error) =>
            error
                is TomlException
                    or ArgumentException
                    or InvalidOperationException
                    or FormatException
                    or OverflowException;

        try
        {
            var options = new TomlSerializerOptions { MaxDepth = Limits.SettingDepth };
            return SyntaxParser.Parse(text, options, source, validate: true);
        }
        catch (Exception error) when (IsFaultOfText(error))
        {
            throw Bad(source, $"this is not valid TOML. {Advice("", error.Message)}", error);
        }
    }

    /// <summary>The likeliest cause in plain words, from the faulty line and Tomlyn's message.</summary>
    private static string Advice(string line, string message)
    {
        if (message.Contains("already defined", StringComparison.Ordinal))
        {
            return "This key or section is given twice. Keep one.";
        }

        if (message.Contains("depth", StringComparison.OrdinalIgnoreCase))
        {
            return $"It is nested more deeply than the limit of {Limits.SettingDepth} levels.";
        }

        if (line.AsSpan().ContainsAny("“”‘’„"))
        {
            return "It has curly quotes, as a word processor writes them. Use straight ones: \".";
        }

        if (line.Contains('\u00A0'))
        {
            return "It has a no-break space, as text copied from a web page often does. Type the spaces again.";
        }

        if (line.Contains('\\'))
        {
            return "A backslash between double quotes starts an escape. Write paths with / or between single quotes.";
        }

        if (DecimalComma().IsMatch(line))
        {
            return "Write numbers with a decimal point and no separators: 0.5, 1200.";
        }

        if (Unquoted().IsMatch(line))
        {
            return "Text, formulas and priors go between quotes, numbers are written like 0.5, "
                + "dates like 2001-03-14, and true and false in lower case.";
        }

        return Printable(message.Length > LongestMessage ? message[..LongestMessage] : message);
    }

    [GeneratedRegex(@"=\s*-?\d+,\d+\s*(#|$)")]
    private static partial Regex DecimalComma();

    [GeneratedRegex("""^[^="]+=\s*[^\s"'\[{]""")]
    private static partial Regex Unquoted();

    private static int LineOf(SyntaxNode node) => node.Span.Start.Line + 1;

    /// <summary>The names in a dotted key.</summary>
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
            var section =
                table is TableArraySyntax
                    ? Append(Descend(root, parts[..^1], line), parts[^1], line)
                    : Descend(root, parts, line);
            Fill(section, table.Items);
        }

        return root;
    }

    /// <summary>Adds a section to the list that is written as <c>[[key]]</c>.</summary>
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

    /// <summary>The section at a dotted key, which is made if it does not exist.</summary>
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
                string path = section.PathOf(part);
                section.Add(new Setting(source, line, path, new Section(source, line, path)) { Name = part });
            }

            // In TOML, a key that leads through a list of sections means the last of them.
            var child = section[part]!;
            var items = child.List();
            section = (items.Count > 0 ? items[^1] : child).Section();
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
