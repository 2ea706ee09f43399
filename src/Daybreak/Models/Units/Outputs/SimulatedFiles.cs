using Daybreak.Input;
using Daybreak.Models.Forecasting;
using Daybreak.Models.Units.Control;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Reading;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Parameters;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// Turns a simulated outbreak into files: the user's table of units with new events in it, and the truth.
/// </summary>
internal sealed class SimulatedFiles(UnitModelFile file)
{
    /// <summary>The keys that choose a table's rows. The new tables have only the rows that were chosen.</summary>
    private static readonly string[] ShapingKeys = ["sheet", "keep", "drop", "as_of"];

    /// <summary>See <see cref="IOutbreak"/>.</summary>
    public SimulatedData Simulate(double[] values, int? until, RandomKey key, string? policies)
    {
        var policy = policies is null
            ? null
            : new PolicyFile(file.Model, ForecastHorizon.StepOf(file.Calendar)).ReadOne(Section.Load(policies));
        var fixedParameters = file.Model.Parameters.All.Zip(values, FixAt);
        var structure = new ModelStructure(file.Model with { Parameters = new([.. fixedParameters]) });
        var setup = new SimulationSetup(structure.Model, structure.Grid);
        CheckValues(values, structure, setup);
        return Of(setup, SimulatedOutbreak.Of(setup, values, until, key, policy));
    }

    public SimulatedData Of(SimulationSetup setup, SimulatedOutbreak outbreak)
    {
        List<ResultTable> tables = [Units(outbreak)];
        if (file.TestTable is { } tests)
        {
            tables.Add(Tests(tests, outbreak));
        }

        tables.Add(Truth(setup, outbreak));
        return new([.. tables], ChangedKeys());
    }

    private static Parameter FixAt(Parameter parameter, double value) => parameter with { Prior = null, Value = value };

    /// <summary>The user's values have passed no likelihood, and so may give hazards that make no sense.</summary>
    private static void CheckValues(double[] values, ModelStructure structure, SimulationSetup setup)
    {
        foreach (var (index, route) in setup.Routes.Index())
        {
            if (!new RouteHazard(setup, index).Admits(values))
            {
                throw new DaybreakException(
                    Fault.Usage,
                    $"At these values of the parameters, a formula of the route '{route.Name}' is negative or not "
                        + $"finite. Give other values with {Mention.Values.Name()}."
                );
            }
        }

        if (!structure.Limit.Holds(values))
        {
            throw new DaybreakException(
                Fault.Usage,
                "At these values of the parameters, some pair of units has a chance of infection of 1 or more. "
                    + $"Give other values with {Mention.Values.Name()}, or use form = \"rate\"."
            );
        }
    }

    /// <summary>As the user wrote them, except that numbers with a decimal comma get a point.</summary>
    private static object?[] Cells(Column column)
    {
        var table = column.Table;
        string?[] texts = column.Texts();
        bool mayHaveCommas = table.Options.DecimalMark == ',' || texts.Any(text => text?.Contains(',') == true);
        try
        {
            bool mayBeNumbers = mayHaveCommas && !table.Unread.Contains(column) && column != table.Find("id");
            return mayBeNumbers ? [.. column.Numbers().Cast<object>()] : texts;
        }
        catch (DaybreakException)
        {
            // It is a category or a group.
            return texts;
        }
    }

    /// <summary>False for a column with no name, or with a name that the new events will take.</summary>
    private static bool CanKeep(Column column) =>
        column.Name != "" && !EventColumns.Names.Any(name => Table.Key(name) == Table.Key(column.Name));

    private object? Label(int day) => day < Observations.Never ? file.Calendar.Label(day) : null;

    /// <summary>The user's rows, in the user's order, with the simulated events in place of the data's.</summary>
    private ResultTable Units(SimulatedOutbreak outbreak)
    {
        Column[] kept = [.. file.UnitTable.Columns.Except(file.EventColumns).Where(CanKeep)];
        object?[][] cells = Array.ConvertAll(kept, Cells);
        var events = Events();
        var records = outbreak.Observed.Records.ToDictionary(record => record.Unit);
        string[] headers = [.. kept.Select(column => column.Name), .. events.Select(column => column.Name)];
        var table = new ResultTable("units", headers);
        foreach (var (unit, row) in file.RowOf.Index().OrderBy(unit => unit.Item))
        {
            var record = records.GetValueOrDefault(unit) ?? new UnitRecord(unit);
            table.Add([.. cells.Select(column => column[row]), .. events.Select(column => Label(column.Day(record)))]);
        }

        return table;
    }

    /// <summary>The columns of events that the model can read.</summary>
    private List<(string Name, Func<UnitRecord, int> Day)> Events()
    {
        List<(string Name, Func<UnitRecord, int> Day)> events = [];
        if (file.Model.Start is not null)
        {
            events.Add((EventColumns.Infected, record => record.Latest));
        }

        if (!file.Model.FullyObserved)
        {
            events.Add((EventColumns.Notified, record => record.Notified));
        }

        events.Add((EventColumns.Removed, record => record.Removed));
        return events;
    }

    private ResultTable Truth(SimulationSetup setup, SimulatedOutbreak outbreak)
    {
        var ids = file.Model.Units.Ids;
        var table = new ResultTable("true-infections", "id", "infected", "infectious", "source", "route");
        foreach (var infection in outbreak.Infections)
        {
            table.Add(
                ids[infection.Unit],
                Label(infection.Day),
                Label(infection.Onset),
                infection.Source < 0 ? null : ids[infection.Source],
                infection.RouteIndex < 0 ? null : setup.Routes[infection.RouteIndex].Name
            );
        }

        return table;
    }

    /// <summary>
    /// Under the user's headers, which the model file may name. The number keeps two like tests from being read as one
    /// repeated row.
    /// </summary>
    private ResultTable Tests(Table given, SimulatedOutbreak outbreak)
    {
        string Header(params string[] names) => given.Find(names)?.Name ?? names[0];
        var table = new ResultTable(
            "tests",
            "number",
            Header("id"),
            Header("day", "date"),
            Header("result"),
            Header("sensitivity"),
            Header("specificity"),
            Header("detects")
        );
        foreach (var test in outbreak.Observed.Tests.OrderBy(test => test.Day))
        {
            table.Add(
                table.Rows.Count + 1,
                file.Model.Units.Ids[test.Unit],
                Label(test.Day),
                test.Positive ? "positive" : "negative",
                test.Sensitivity,
                test.Specificity,
                test.NeedsOnset ? "onset" : "infection"
            );
        }

        return table;
    }

    /// <summary>
    /// The keys of the model file that must change for it to read the new tables, with their values in TOML, or null to
    /// remove one. The new table of units has the events under the model's own names, and there is no line list.
    /// </summary>
    private Dictionary<string, string?> ChangedKeys()
    {
        string[] gone =
        [
            "data.cases",
            "data.zero_means_never",
            "data.incomplete_days",
            .. ShapingKeys.SelectMany(key => new[] { $"data.units.{key}", $"data.tests.{key}" }),
            .. EventColumns.Names.SelectMany(name => new[] { $"data.columns.{name}", $"data.units.columns.{name}" }),
        ];
        var keys = gone.ToDictionary(key => key, string? (_) => null);
        foreach (var (name, table) in new[] { ("units", file.UnitTable), ("tests", file.TestTable) })
        {
            string path = $"\"{name}.csv\"";
            if (file.Data[name] is { IsSection: true })
            {
                keys[$"data.{name}.file"] = path;
                keys[$"data.{name}.decimal_mark"] = "\".\"";
            }
            else if (table is not null)
            {
                keys[$"data.{name}"] = table.Options.DecimalMark is null
                    ? path
                    : $"{{ file = {path}, decimal_mark = \".\" }}";
            }
        }

        return keys;
    }
}
