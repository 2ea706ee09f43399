using System.Data;
using Daybreak.Input;
using Daybreak.Models;
using Daybreak.Models.Custom;
using Daybreak.Numerics;
using Daybreak.Results;
using Daybreak.Updating;

namespace Daybreak;

/// <summary>
/// A model with all of its data so far, read and checked. It never changes: for a new day's data, make another.
/// </summary>
public sealed class Outbreak
{
    private Outbreak(ModelFile file, bool warmUp = false)
        : this(
            MemoryLimit.WhileReading(file, () => ModelKinds.Read(file, warmUp)),
            file.View.Place ?? FolderName(file)
        ) => Source = file;

    private Outbreak(IOutbreak model, string title)
    {
        Model = model;
        Title = title;
    }

    /// <summary>What the user should know of the files, though they could be read.</summary>
    public IReadOnlyList<string> Warnings => Model.Warnings;

    internal IOutbreak Model { get; }

    /// <summary>What to call the analysis, on the report page.</summary>
    internal string Title { get; }

    /// <summary>Null for a <see cref="CustomModel"/>.</summary>
    internal ModelFile? Source { get; }

    /// <summary>The files that were read, which nothing may be written over.</summary>
    internal IEnumerable<string> Paths =>
        Source is null ? [] : Source.Sources.Values.Append(Source.Path).OfType<string>();

    /// <summary>Reads a model file and the tables that it names.</summary>
    /// <param name="path">The model file.</param>
    /// <param name="tables">
    /// Tables to use in place of files. Each one's <see cref="DataTable.TableName"/> is the file name in the model.
    /// </param>
    /// <param name="parameters">For some parameters, a number or a prior to use in place of the model's.</param>
    public static Outbreak Load(
        string path,
        IEnumerable<DataTable>? tables = null,
        IReadOnlyDictionary<string, string>? parameters = null
    ) => Read(tables, named => ModelFile.Load(path, parameters, named));

    /// <summary>
    /// Builds a model from the text of a model file. Any paths in it are relative to the current folder.
    /// </summary>
    /// <param name="model">TOML.</param>
    /// <param name="tables">
    /// Tables to use in place of files. Each one's <see cref="DataTable.TableName"/> is the file name in the model.
    /// </param>
    /// <param name="parameters">For some parameters, a number or a prior to use in place of the model's.</param>
    public static Outbreak Parse(
        string model,
        IEnumerable<DataTable>? tables = null,
        IReadOnlyDictionary<string, string>? parameters = null
    ) => Read(tables, named => ModelFile.FromText(model, null, named, parameters));

    /// <summary>Gives a model of your own its data.</summary>
    /// <param name="model">Its parameters and likelihood.</param>
    /// <param name="days">The numbers seen on each day, from day 1. They are copied.</param>
    public static Outbreak Of(CustomModel model, IEnumerable<double[]> days) =>
        new(CustomOutbreak.Of(model, days), model.Name);

    /// <summary>The log-likelihood of data in which nothing is hidden.</summary>
    /// <param name="values">Every free parameter's, by name.</param>
    /// <param name="until">The last day that counts. By default, that of the last event.</param>
    public double LogLikelihood(IReadOnlyDictionary<string, double> values, string? until = null)
    {
        var today = Today.Of(PublishedBy(until).Model, until, Mention.LastDay);
        double[] complete = ParameterValues.Complete(today.Outbreak.Parameters, values);
        return today.Outbreak.LogLikelihood(complete, today.Fitted);
    }

    /// <summary>
    /// Simulates an outbreak in the model's population: tables of data that can be analysed, and the hidden truth.
    /// </summary>
    /// <param name="values">
    /// Of free parameters, by name. One without a value is drawn from its prior. The table <c>true-parameters</c> has
    /// them all.
    /// </param>
    /// <param name="until">The last day, or null for the model's default.</param>
    /// <param name="seed">The source of all randomness.</param>
    public IReadOnlyList<ResultTable> Simulate(
        IReadOnlyDictionary<string, double> values,
        string? until = null,
        long seed = FitOptions.DefaultSeed
    ) => Simulated(values, until, seed).Tables;

    /// <inheritdoc cref="ModelKinds.Read(ModelFile, bool)"/>
    internal static Outbreak Read(ModelFile file, bool warmUp) => new(file, warmUp);

    /// <summary>This outbreak, with each table that is <c>as_of = "today"</c> as it was published by a day.</summary>
    /// <param name="today">As the user writes it. Null for the latest versions.</param>
    internal Outbreak PublishedBy(string? today) =>
        today is not null && Source is { DependsOnToday: true } && Source.View == FileView.Whole
            ? new Outbreak(Source.Reopen(new FileView { Today = today }))
            : this;

    internal SimulatedData Simulated(
        IReadOnlyDictionary<string, double> values,
        string? until,
        long seed,
        string? policies = null
    )
    {
        var key = RandomKey.FromSeed(seed);
        double[] complete = ParameterValues.Complete(Model.Parameters, values, key.With("prior"));
        var truth = new ResultTable("true-parameters", "parameter", "value");
        foreach (var (parameter, value) in Model.Parameters.All.Take(Model.Parameters.NamedCount).Zip(complete))
        {
            truth.Add(parameter.Name, value);
        }

        int? last = until is null ? null : Today.Parse(Model, until, Mention.LastDay);
        var data = policies is null
            ? Model.Simulate(complete, last, key.With("simulate"))
            : Model.Simulate(complete, last, key.With("simulate"), policies);
        return data with { Tables = [.. data.Tables, truth] };
    }

    internal static string FolderName(ModelFile file) =>
        file.Path is null ? "" : Path.GetFileName(Path.GetDirectoryName(Path.GetFullPath(file.Path)))!;

    private static Outbreak Read(IEnumerable<DataTable>? tables, Func<Dictionary<string, MemoryTable>, ModelFile> open)
    {
        var named = (tables ?? []).ToDictionary(table => table.TableName, ToMemoryTable);
        var outbreak = new Outbreak(open(named));

        // A misnamed table would leave yesterday's file to be read in its place.
        var read = outbreak.Source!.Sources.Keys.Select(setting => setting.Text());
        if (named.Keys.Except(read).FirstOrDefault() is { } unused)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"The model reads no table '{unused}'. A table's name must be the file name in the model."
            );
        }

        return outbreak;
    }

    private static MemoryTable ToMemoryTable(DataTable table)
    {
        string[] columns = [.. table.Columns.Cast<DataColumn>().Select(column => column.ColumnName)];
        var rows = table.Rows.Cast<DataRow>().Where(row => row.RowState != DataRowState.Deleted);
        return new MemoryTable(columns, rows.Select(row => row.ItemArray));
    }
}
