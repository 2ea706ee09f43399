using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using Daybreak.Formulas;
using Daybreak.Parameters;
using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// What the model files of every kind share: parameters, formulas, tables and days. A kind's reader does the rest.
/// </summary>
internal sealed partial class ModelFile
{
    /// <summary>The keys that <c>[data]</c> sets for every table, and a table's section for itself.</summary>
    private static readonly string[] SharedKeys =
    [
        "columns",
        "date_format",
        "weeks",
        "time_zone",
        "decimal_mark",
        "missing",
    ];

    private readonly string folder;
    private readonly IReadOnlyDictionary<string, MemoryTable> tables;
    private readonly IReadOnlyDictionary<string, string> overrides;
    private readonly List<string> warnings = [];
    private readonly List<ColumnNames> columnNames = [];
    private readonly HashSet<string> usedParameters = [];
    private readonly HashSet<string> usedDrifts = [];
    private readonly List<Table> opened = [];
    private readonly Dictionary<Setting, Table> openedEarly = [];
    private readonly TableOptions options;
    private readonly MissingCodes missing;

    private ModelFile(
        Section root,
        string folder,
        IReadOnlyDictionary<string, MemoryTable>? tables,
        IReadOnlyDictionary<string, string>? overrides,
        FileView? view = null,
        ConcurrentDictionary<(Setting, string), Lazy<SplitTable>>? parsed = null
    )
    {
        this.folder = folder;
        this.tables = tables ?? new Dictionary<string, MemoryTable>();
        this.overrides = overrides ?? new Dictionary<string, string>();
        this.parsed = parsed ?? [];
        View = view ?? FileView.Whole;
        Root = root;
        Data = Root.Child("data");
        Parameters = ReadParameters(this.overrides);
        options = new TableOptions { Warnings = warnings }.With(Data);
        columnNames.Add(options.Names[0]);
        missing = new MissingCodes(Data["missing"]);
    }

    /// <summary>The keys of <c>[data]</c> that mean the same for every kind.</summary>
    public static IReadOnlyList<string> DataKeys { get; } = ["start", .. SharedKeys, "longest_gap", "incomplete_days"];

    /// <summary>The keys of a table given as <c>{ file = "..." }</c>.</summary>
    public static IReadOnlyList<string> TableKeys { get; } =
    ["file", "sheet", .. SharedKeys, "keep", "drop", "as_of", "wide", "sum_over"];

    /// <summary>Null for a model that came from memory.</summary>
    public string? Path { get; private init; }

    public Section Root { get; }

    public Section Data { get; }

    public ParameterSpace Parameters { get; }

    /// <summary>In calendar days.</summary>
    public int IncompleteDays => Data["incomplete_days"]?.Whole(0, Limits.Steps) ?? 0;

    /// <summary>
    /// The settings that have named a table so far, each with its path. That is null for a table in memory.
    /// </summary>
    public Dictionary<Setting, string?> Sources { get; } = [];

    public IReadOnlyList<string> Warnings => [.. warnings.Distinct()];

    /// <param name="path">The model file.</param>
    /// <param name="overrides">For some parameters, a number or a prior to use in place of the file's.</param>
    /// <param name="tables">Tables that stand in for the files of those names.</param>
    public static ModelFile Load(
        string path,
        IReadOnlyDictionary<string, string>? overrides = null,
        IReadOnlyDictionary<string, MemoryTable>? tables = null
    ) => new(Section.Load(path), System.IO.Path.GetDirectoryName(path) ?? "", tables, overrides) { Path = path };

    /// <param name="text">The model, as TOML.</param>
    /// <param name="folder">What its paths are relative to. By default, the current folder.</param>
    /// <param name="tables">Tables that stand in for the files of those names.</param>
    /// <param name="overrides">For some parameters, a number or a prior to use in place of the text's.</param>
    public static ModelFile FromText(
        string text,
        string? folder = null,
        IReadOnlyDictionary<string, MemoryTable>? tables = null,
        IReadOnlyDictionary<string, string>? overrides = null
    ) => new(Section.Parse(text, "model"), folder ?? "", tables, overrides);

    public void Warn(string message) => warnings.Add(message);

    /// <summary>Spares a drift that another reading fits the warning that no formula uses it.</summary>
    public void MarkUsed(Setting drift) => usedDrifts.Add(drift.Name);

    /// <summary>Parses and binds a formula. Without a scope, it may name only parameters.</summary>
    public Expr Formula(Setting setting, FormulaScope? scope = null) =>
        Bind(FormulaParser.Parse(setting), setting, scope);

    /// <param name="setting">A path, or a section with the <see cref="TableKeys"/>.</param>
    /// <param name="expected">Columns that it is likely to have, which tell the header from a title above it.</param>
    public Table Table(Setting setting, params string[] expected) => Table(setting, ownKeys: [], expected);

    /// <param name="setting">A path, or a section with the <see cref="TableKeys"/>.</param>
    /// <param name="ownKeys">Further keys of that section, which the caller reads.</param>
    /// <param name="expected">Columns that it is likely to have, which tell the header from a title above it.</param>
    public Table Table(Setting setting, IReadOnlyList<string> ownKeys, string[] expected)
    {
        if (openedEarly.Remove(setting, out var early))
        {
            return early;
        }

        var section = setting.IsSection ? setting.Section().Allow([.. TableKeys, .. ownKeys]) : null;
        var tableOptions = section is null ? options : options.With(section);
        columnNames.AddRange(tableOptions.Names.Except(columnNames));
        if (View != FileView.Whole)
        {
            return InView(setting, section, tableOptions, expected);
        }

        var file = section?.Required("file", "the table's path") ?? setting;
        return Shaped(Open(file, section, tableOptions, expected), new TableSettings(section, missing));
    }

    /// <summary>Opens a table ahead of its own reader, which will be given the same one.</summary>
    public Table OpenEarly(Setting setting, string[] expected) => openedEarly[setting] = Table(setting, expected);

    /// <summary>
    /// A line for each table: the columns that were used and ignored, and what its settings did. Call it when all has
    /// been read.
    /// </summary>
    public IEnumerable<string> DescribeTables() => opened.Select(table => table.Latest.Describe()).Distinct();

    /// <param name="columns">The columns that hold the outbreak's events. They decide whether days are dates.</param>
    public ModelCalendar Calendar(IEnumerable<DayColumn> columns) => new(Data, options, [.. columns]);

    /// <summary>Reports what was written and never used. Call it when all has been read.</summary>
    public void Finish()
    {
        columnNames.ForEach(names => names.RefuseUnused());
        opened.ForEach(table => table.Latest.Settings?.Finish(table.Latest));
        foreach (var entry in missing.Unfitted)
        {
            Warn($"{entry.Place}: no table has a column {Quote(entry.Name)}, so these codes were not used.");
        }

        var dependent = Parameters.All.Select(parameter => parameter.Prior).OfType<DependentPrior>();
        usedParameters.UnionWith(dependent.SelectMany(prior => prior.Ancestors.Values).Select(parent => parent.Name));
        foreach (var unused in Root.Child("drift").Entries.Where(entry => !usedDrifts.Contains(entry.Name)))
        {
            Warn($"{unused.Place}: no formula uses this drift. Name it in one, as in exp({unused.Name}).");
        }

        foreach (var unused in Root.Child("parameters").Entries.Where(entry => !usedParameters.Contains(entry.Name)))
        {
            Warn($"{unused.Place}: no formula uses this parameter.");
        }
    }

    /// <summary>Binds a parsed formula, and notes the parameters that it uses.</summary>
    public Expr Bind(Expr formula, Setting at, FormulaScope? scope)
    {
        formula = PlaceColumns?.FillIn(formula, at, Parameters.All, scope ?? FormulaScope.Empty) ?? formula;
        var bound = new FormulaBinder(at, Parameters.All, scope ?? FormulaScope.Empty).Bind(formula);
        usedParameters.UnionWith(
            bound.Variables().Where(variable => variable.Scope == Scope.Parameter).Select(variable => variable.Name)
        );
        usedDrifts.UnionWith(bound.Nodes().OfType<DriftPath>().Select(path => path.Schedule.Drifts[path.Drift].Name));
        return bound;
    }

    [GeneratedRegex(@"^(?!(and|or|not)\z)[\p{L}_][\w.]*\z")]
    public static partial Regex ParameterName();

    /// <summary>An override is part of the request and not of the files, so its faults are those of usage.</summary>
    private static Parameter ReadOverride(string name, string text, IReadOnlyCollection<string> known)
    {
        var setting = new Setting(Mention.Overrides.Entry(Printable(name)), 0, "", text);
        try
        {
            if (!known.Contains(name))
            {
                throw setting.Error($"the model has no such parameter. {Suggest(name, known, "It has")}");
            }

            return PriorParser.Parse(name, setting);
        }
        catch (DaybreakException error)
        {
            throw new DaybreakException(Fault.Usage, error.Message, error);
        }
    }

    /// <summary>A table as its file has it, before any setting is applied.</summary>
    private Table Open(Setting file, Section? section, TableOptions tableOptions, string[] expected)
    {
        // The header may hold the model's names for the columns, or the user's own.
        var ownNames = new[] { section, Data }
            .SelectMany(owner => expected.Select(name => owner?.Child("columns")[name]?.Scalar()))
            .OfType<string>();
        var headerKeys = expected.Concat(ownNames).Select(Input.Table.Key).ToHashSet();
        var grid = ReadGrid(file, section?["sheet"], headerKeys);
        return new Table(grid, tableOptions, headerKeys, ColumnRoles.KindOf(expected));
    }

    private Grid ReadGrid(Setting file, Setting? sheet, IReadOnlySet<string> expected)
    {
        string name = Printable(file.Text());
        if (tables.TryGetValue(file.Text(), out var table))
        {
            Sources[file] = null;
            return table.ToGrid(name);
        }

        if (name.Trim() == "")
        {
            throw file.Unwanted("the path of a table");
        }

        // A model file written on Windows should run anywhere.
        string path = System.IO.Path.Combine(folder, file.Text().Replace('\\', '/'));
        Sources[file] = path;
        return TableFile.Read(UserFile.Read(path, Limits.TableBytes, file.Error), name, sheet, expected, warnings);
    }

    private ParameterSpace ReadParameters(IReadOnlyDictionary<string, string> overrides)
    {
        var section = Root.Child("parameters");
        if (section.Entries.Count > Limits.Parameters)
        {
            throw section.Error(
                $"there are {Count(section.Entries.Count, "parameter")}, and the limit is {Limits.Parameters}."
            );
        }

        var parameters = new SortedDictionary<string, Parameter>(StringComparer.Ordinal);
        foreach (var entry in section.Entries)
        {
            if (!ParameterName().IsMatch(entry.Name))
            {
                throw entry.Error("a parameter's name starts with a letter, and has only letters, digits and _.");
            }

            parameters[entry.Name] = PriorParser.Parse(entry.Name, entry);
        }

        foreach (var (name, text) in overrides)
        {
            parameters[name] = ReadOverride(name, text, parameters.Keys);
        }

        var sharedKnots = View.SharedUntil is int until ? View.Shared!.Uncertain(until) : [];
        return new ParameterSpace([.. PriorLinks.Link(parameters.Values, [.. overrides.Keys]), .. sharedKnots]);
    }
}
