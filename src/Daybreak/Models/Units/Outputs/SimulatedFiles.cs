using Daybreak.Input;
using Daybreak.Models.Forecasting;
using Daybreak.Models.Units.Control;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Reading;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>Turns a simulated outbreak into files: the user's table of units with new events in it, and the truth.</summary>
internal sealed class SimulatedFiles(UnitModelFile file)
{
    /// <summary>See <see cref="IOutbreak"/>.</summary>
    public SimulatedData Simulate(double[] values, int? until, RandomKey key, string? policies)
    {
        var policy = policies is null
            ? null
            : new PolicyFile(file.Model, ForecastHorizon.StepOf(file.Calendar)).ReadOne(Section.Load(policies));
        var structure = new ModelStructure(
            file.Model with
            {
                Parameters = new([
                    .. file.Model.Parameters.All.Zip(values, (parameter, value) =>
                        parameter with
                        {
                            Prior = null,
                            Value = value,
                        }
                    ),
                ]),
            }
        );
        var setup = new SimulationSetup(structure.Model, structure.Grid);
        if (
            setup.Routes.Where((_, index) => !new RouteHazard(setup, index).Admits(values)).FirstOrDefault() is
            { } pathway
        )
        {
            throw new DaybreakException(
                Fault.Usage,
                $"At these values of the parameters, a formula of the route '{pathway.Term.Route.Name}' is negative or not finite. Give other values with {Mention.Values.Name()}."
            );
        }

        return structure.Limit.Holds(values)
            ? Of(setup, SimulatedOutbreak.Of(setup, values, until, key, policy))
            : throw new DaybreakException(
                Fault.Usage,
                $"At these values of the parameters, some pair of units has a chance of infection of 1 or more. Give other values with {Mention.Values.Name()}, or use form = \"rate\"."
            );
    }

    public SimulatedData Of(SimulationSetup setup, SimulatedOutbreak outbreak) =>
        new(
            [
                Units(outbreak),
                .. file.TestTable is { } tests ? [Tests(tests, outbreak)] : Array.Empty<ResultTable>(),
                Truth(setup, outbreak),
            ],
            Keys()
        );

    /// <summary>As the user wrote them, except that numbers with a decimal comma get a point.</summary>
    private static object?[] Cells(Column column)
    {
        string?[] texts = column.Texts();
        bool numbers = column.Table.Options.DecimalMark == ',' || texts.Any(text => text?.Contains(',') == true);
        try
        {
            return numbers && !column.Table.Unread.Contains(column) && column != column.Table.Find("id")
                ? [.. column.Numbers().Cast<object>()]
                : texts;
        }
        catch (DaybreakException)
        {
            // It is a category or a group.
            return texts;
        }
    }

    private object? Label(int day) => day < Observations.Never ? file.Calendar.Label(day) : null;

    private ResultTable Units(SimulatedOutbreak outbreak)
    {
        var model = file.Model;
        Column[] kept =
        [
            .. file
                .UnitTable.Columns.Except(file.EventColumns)
                .Where(column =>
                    column.Name != "" && !EventColumns.Names.Any(name => Table.Key(name) == Table.Key(column.Name))
                ),
        ];
        object?[][] cells = Array.ConvertAll(kept, Cells);
        List<(string Name, Func<UnitRecord, int> Day)> events = [];
        events.AddRange(model.Start is null ? [] : [(EventColumns.Infected, record => record.Latest)]);
        events.AddRange(model.FullyObserved ? [] : [(EventColumns.Notified, record => record.Notified)]);
        events.Add((EventColumns.Removed, record => record.Removed));
        var records = outbreak.Observed.Records.ToDictionary(record => record.Unit);
        var table = new ResultTable(
            "units",
            [.. kept.Select(column => column.Name), .. events.Select(one => one.Name)]
        );
        foreach (var (unit, row) in file.RowOf.Index().OrderBy(unit => unit.Item))
        {
            table.Add([
                .. cells.Select(column => column[row]),
                .. events.Select(one => records.TryGetValue(unit, out var record) ? Label(one.Day(record)) : null),
            ]);
        }

        return table;
    }

    private ResultTable Truth(SimulationSetup setup, SimulatedOutbreak outbreak)
    {
        var ids = file.Model.Units.Ids;
        var table = new ResultTable("true-infections", "id", "infected", "infectious", "source", "route");
        foreach (var one in outbreak.Infections)
        {
            table.Add(
                ids[one.Unit],
                Label(one.Day),
                Label(one.Onset),
                one.Source < 0 ? null : ids[one.Source],
                one.RouteIndex < 0 ? null : setup.Routes[one.RouteIndex].Term.Route.Name
            );
        }

        return table;
    }

    /// <summary>Under the user's headers, which the model file may name. The number keeps two like tests from being read as one repeated row.</summary>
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

    /// <summary>The new table of units has the events under the model's own names, and there is no line list.</summary>
    private Dictionary<string, string?> Keys()
    {
        string[] gone =
        [
            "data.cases",
            "data.zero_means_never",
            "data.incomplete_days",
            "data.units.sheet",
            "data.tests.sheet",
            .. EventColumns.Names.SelectMany(name => new[] { $"data.columns.{name}", $"data.units.columns.{name}" }),
        ];
        var keys = gone.ToDictionary(key => key, string? (_) => null);
        foreach (var (name, table) in new[] { ("units", file.UnitTable), ("tests", file.TestTable) })
        {
            string path = $"\"{name}.csv\"";
            if (file.Data[name] is { IsSection: true })
            {
                (keys[$"data.{name}.file"], keys[$"data.{name}.decimal_mark"]) = (path, "\".\"");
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
