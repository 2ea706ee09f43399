using System.Collections.Concurrent;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

// Further readings of the same file, each for one place or one day's versions of the tables.
internal sealed partial class ModelFile
{
    /// <summary>By the setting that names a table, and the columns expected of it. All readings share it.</summary>
    private readonly ConcurrentDictionary<(Setting, string), Lazy<SplitTable>> parsed;
    private readonly List<SplitTable> split = [];

    public FileView View { get; }

    /// <summary>For some parameters, a number or a prior in place of the file's.</summary>
    public IReadOnlyDictionary<string, string> Overrides => overrides;

    /// <summary>Whether a table so far has <c>as_of = "today"</c>, so that another day needs another reading.</summary>
    public bool DependsOnToday { get; private set; }

    /// <summary>Whether the total had no rows of its own in some table of counts so far.</summary>
    public bool HasAddedCounts { get; private set; }

    /// <summary>The tables so far that have a column of places.</summary>
    public IReadOnlyList<SplitTable> SplitTables => split;

    /// <summary>The place's row of <c>places.table</c>. Null for a model without places.</summary>
    public PlaceColumns? PlaceColumns => View.Place is null ? null : field ??= new PlaceColumns(this);

    /// <summary>
    /// The same file, with nothing read yet. No table is parsed twice for such readings, and any thread may ask.
    /// </summary>
    /// <param name="view">What it is to see.</param>
    /// <param name="overrides">By default, this reading's.</param>
    public ModelFile Reopen(FileView view, IReadOnlyDictionary<string, string>? overrides = null) =>
        new(Root, folder, tables, overrides ?? this.overrides, view, parsed) { Path = Path };

    /// <summary>Every place's rows of a table, after <c>missing</c>, <c>keep</c> and <c>drop</c>.</summary>
    public SplitTable Split(Setting setting, string[] expected)
    {
        var section = setting.IsSection ? setting.Section() : null;
        var file = section?.Required("file", "the table's path") ?? setting;
        SplitTable Parse()
        {
            // A reading of its own keeps this one's warnings and column names out of what all will share.
            var reader = Reopen(FileView.Whole);
            bool hasPlaces = Root["places"] is not null;
            var tableOptions = section is null ? reader.options : reader.options.With(section);
            string[] headers = hasPlaces ? [.. expected, SplitTable.PlaceColumn] : expected;
            var table = reader.Open(file, section, tableOptions, headers);
            new TableSettings(section, reader.missing).Select(table);
            return new SplitTable(table, reader.Sources[file], hasPlaces);
        }

        var found = parsed.GetOrAdd((setting, string.Join(' ', expected)), _ => new Lazy<SplitTable>(Parse)).Value;
        Sources[file] = found.Path;
        return found;
    }

    /// <summary>Some places' rows of a table as they stand in it, or with null all of them.</summary>
    public Table RowsOf(Setting setting, SplitTable source, IReadOnlyList<string>? ids)
    {
        var tableOptions = setting.IsSection ? options.With(setting.Section()) : options;
        var table = ids is null ? source.Whole(tableOptions) : source.Of(ids, tableOptions);
        missing.Apply(table);
        return table;
    }

    /// <summary>
    /// Whether the file has a stream of this name and kind. A stream that states no kind is named after it.
    /// </summary>
    public bool StreamIs(string name, string kind) =>
        Root.Child("streams")[name] is { IsSection: true } stream
        && Input.Table.Key(stream.Section()["kind"]?.Value as string ?? name) == Input.Table.Key(kind);

    /// <summary>The rows that the view sees, with the table's settings applied.</summary>
    private Table InView(Setting setting, Section? section, TableOptions tableOptions, string[] expected)
    {
        var source = Split(setting, expected);
        var settings = new TableSettings(section, missing)
        {
            IsSelected = true,
            Today = View.Today,
            IsAsOfToday = View.AllVersioned && (source.HasVersions || section?["as_of"] is not null),
        };
        if (!source.IsSplit || View.Place is not { } place)
        {
            if (View.Place is not null && StreamOf(setting) is not null)
            {
                throw setting.Error(
                    $"the model has places, but {source.Name} has no column 'place', so each would be given all of "
                        + "its counts. To use your own name for it, add place = \"Your name\" to [data.columns]."
                );
            }

            return Shaped(source.Whole(tableOptions), settings);
        }

        split.Add(source);
        var kind = ColumnRoles.KindOf(expected);
        bool canBeAdded = kind is TableKind.Stream or TableKind.Population;
        if (View.Parts is not { } parts || (source.Has(place) && !(View.AddsParts && canBeAdded)))
        {
            return Shaped(source.Of([place], tableOptions), settings);
        }

        if (!canBeAdded || (StreamOf(setting) is { } stream && StreamIs(stream.Name, "concentration")))
        {
            throw setting.Error(
                $"what the places share is fitted to their total, but the rows of {source.Name} cannot be added up. "
                    + $"Give it rows for {Quote(place)}."
            );
        }

        HasAddedCounts |= kind == TableKind.Stream;
        settings.AddedPlaces = parts.Count;
        return Shaped(source.Of(parts, tableOptions), settings);
    }

    /// <summary>The stream whose <c>data</c> a table is, if any.</summary>
    private Setting? StreamOf(Setting table) =>
        Root.Child("streams").Entries.FirstOrDefault(stream => stream.IsSection && stream.Section()["data"] == table);

    private Table Shaped(Table table, TableSettings settings)
    {
        settings.Apply(table);
        DependsOnToday |= settings.DependsOnToday;
        opened.Add(table);
        return table;
    }
}
