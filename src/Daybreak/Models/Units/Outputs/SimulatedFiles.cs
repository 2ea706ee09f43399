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
/// Turns a simulated outbreak into files: the user's tables with new events, and the truth. The events are in the table
/// of units, or else in a <see cref="SimulatedLineList"/>.
/// </summary>
internal sealed class SimulatedFiles(UnitModelFile file)
{
    /// <summary>See <see cref="IOutbreak"/>.</summary>
    public SimulatedData Simulate(double[] values, int? until, RandomKey key, string? policies)
    {
        var policy = policies is null
            ? null
            : new PolicyFile(file.Model, ForecastHorizon.StepOf(file.Calendar)).ReadOne(Section.Load(policies));
        int last = SimulatedOutbreak.Span(file.Model, until).Last;
        var parameters = file.Model.ParametersThrough(last);
        values = ParameterValues.Continue(parameters, values, key);
        var fixedParameters = parameters.All.Zip(values, FixAt);
        var structure = new ModelStructure(file.Model with { Parameters = new([.. fixedParameters]), Horizon = last });
        var setup = new SimulationSetup(structure.Model, structure.Grid);
        SimulatedValues.Check(values, structure, setup, last);
        var data = Of(setup, SimulatedOutbreak.Of(setup, values, until, key, policy));
        return parameters.Schedule is { } drifts
            ? data with
            {
                Tables = [.. data.Tables, TrueDrift(drifts, values, last)],
            }
            : data;
    }

    public SimulatedData Of(SimulationSetup setup, SimulatedOutbreak outbreak)
    {
        var list = SimulatedLineList.IsNeeded(file) ? new SimulatedLineList(file, outbreak) : null;
        var ids = list?.Ids ?? file.Model.Units.Ids;
        List<ResultTable> tables = list is null ? [Units(outbreak)] : [.. UnitsAndStays(list), list.Cases()];
        bool hasRemovals = tables[^1].Columns.Contains(EventColumns.Removed);
        if (file.TestTable is { } tests)
        {
            tables.Add(Tests(tests, list?.Tests ?? outbreak.Observed.Tests, ids));
        }

        tables.Add(Truth(outbreak.Routes ?? setup.Routes, outbreak, ids));
        return new([.. tables], SimulatedKeys.Of(file, list, hasRemovals));
    }

    private static Parameter FixAt(Parameter parameter, double value) => parameter with { Prior = null, Value = value };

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

    private object? Label(int day) => Math.Abs(day) < Observations.Never ? file.Calendar.Label(day) : null;

    /// <summary>
    /// Some rows of one of the user's tables, without its events, and with new cells in some columns.
    /// </summary>
    private ResultTable Copy(
        string name,
        Table given,
        IEnumerable<int> rows,
        Dictionary<Column, object?[]>? changed = null
    )
    {
        Column[] kept = [.. given.Columns.Where(column => changed?.ContainsKey(column) == true || IsKept(column))];
        object?[][] cells = Array.ConvertAll(kept, column => changed?.GetValueOrDefault(column) ?? Cells(column));
        var table = new ResultTable(name, [.. kept.Select(column => column.Name)]);
        foreach (int row in rows.Distinct().Order())
        {
            table.Add([.. cells.Select(column => column[row])]);
        }

        return table;
    }

    /// <summary>
    /// A table that is both units and stays is opened twice, so its events are known by their headers.
    /// </summary>
    private bool IsKept(Column column) =>
        CanKeep(column)
        && !file.EventColumns.Any(events => events.Table.Name == column.Table.Name && events.Name == column.Name);

    private IEnumerable<ResultTable> UnitsAndStays(SimulatedLineList list)
    {
        if (file.Data["at_risk"] is not null)
        {
            yield return list.NamedUnits(file.UnitTable.Find("id")?.Name ?? "id");
        }
        else if (!file.StaysAreUnits)
        {
            yield return Copy("units", file.UnitTable, file.RowOfSite);
        }

        if (file.StayTable is { } stays)
        {
            yield return Stays(stays, list.StayDays());
        }
    }

    /// <summary>
    /// With the days of the model, so that no event in a step of several days falls outside its stay.
    /// </summary>
    private ResultTable Stays(Table given, (int Entered, int Left)[] days)
    {
        Dictionary<Column, object?[]> changed = [];
        void Change(string name, Func<int, int> dayOf)
        {
            if (given.Find(name) is { } column)
            {
                changed[column] = new object?[given.Count];
                foreach (var (stay, row) in file.RowOfStay.Index())
                {
                    changed[column][row] = Label(dayOf(stay));
                }
            }
        }

        Change("entered", stay => days[stay].Entered);
        Change("left", stay => days[stay].Left);
        return Copy(file.StaysAreUnits ? "units" : "stays", given, file.RowOfStay, changed);
    }

    /// <summary>The user's rows, in the user's order, with the simulated events in place of the data's.</summary>
    private ResultTable Units(SimulatedOutbreak outbreak)
    {
        Column[] kept = [.. file.UnitTable.Columns.Except(file.EventColumns).Where(CanKeep)];
        object?[][] cells = Array.ConvertAll(kept, Cells);
        var events = Events(outbreak);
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
    private List<(string Name, Func<UnitRecord, int> Day)> Events(SimulatedOutbreak outbreak)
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

        if (!file.Model.KeepsCases || outbreak.Observed.Records.Any(record => record.Removed < Observations.Never))
        {
            events.Add((EventColumns.Removed, record => record.Removed));
        }

        return events;
    }

    private ResultTable TrueDrift(KnotSchedule drifts, double[] values, int last)
    {
        var table = new ResultTable("true-drift", "day", "drift", "value");
        for (int day = SimulatedOutbreak.Span(file.Model, last).Start; day <= last; day++)
        {
            foreach (var (name, path) in DriftSections.Paths(drifts, drifts.CalendarDayOf(day)))
            {
                table.Add(Label(day), name, path.Evaluate(values));
            }
        }

        return table;
    }

    private ResultTable Truth(CompiledRoute[] routes, SimulatedOutbreak outbreak, IReadOnlyList<string> ids)
    {
        var model = file.Model;
        var given = model.Observed.Records.Where(model.IsGiven).Select(record => record.Unit).ToHashSet();
        string? WithoutRoute(int unit) => model.HasImports && !given.Contains(unit) ? "imported" : null;
        var table = new ResultTable("true-infections", "id", "infected", "infectious", "source", "route");
        foreach (var infection in outbreak.Infections)
        {
            table.Add(
                ids[infection.Unit],
                Label(infection.Day),
                Label(infection.Onset),
                infection.Source < 0 ? null : ids[infection.Source],
                infection.RouteIndex < 0 ? WithoutRoute(infection.Unit) : routes[infection.RouteIndex].Name
            );
        }

        return table;
    }

    /// <summary>
    /// The cell for a test's accuracy. One from a formula in <c>[tests]</c> is left blank, so that a parameter which
    /// was set only for the simulation is estimated again.
    /// </summary>
    private Func<double, object?> OwnAccuracy(Table given, string name)
    {
        bool isFormula = file.TestDefaults[name]?.Value is string;
        HashSet<double> stated = [.. given.Find(name)?.Numbers() ?? []];
        return accuracy => isFormula && !stated.Contains(accuracy) ? null : accuracy;
    }

    /// <summary>
    /// Under the user's headers, which the model file may name. The number keeps two like tests from being read as one
    /// repeated row.
    /// </summary>
    private ResultTable Tests(Table given, IEnumerable<FieldTest> tests, IReadOnlyList<string> ids)
    {
        string Header(params string[] names) => given.Find(names)?.Name ?? names[0];

        var sensitivity = OwnAccuracy(given, "sensitivity");
        var specificity = OwnAccuracy(given, "specificity");
        List<(string Header, Func<FieldTest, object?> Cell)> columns =
        [
            (Header("id"), test => ids[test.Unit]),
            (Header("day", "date"), test => Label(test.Day)),
            (Header("result"), test => test.Positive ? "positive" : "negative"),
            (Header("sensitivity"), test => sensitivity(test.Sensitivity)),
            (Header("specificity"), test => specificity(test.Specificity)),
            (Header("detects"), test => test.NeedsOnset ? "onset" : "infection"),
        ];
        if (given.IsRenamed("lasts"))
        {
            columns.Add((Header("lasts"), test => test.Lasts < Observations.Never ? test.Lasts : null));
        }

        var table = new ResultTable("tests", ["number", .. columns.Select(column => column.Header)]);
        foreach (var test in tests.OrderBy(test => test.Day))
        {
            table.Add([table.Rows.Count + 1, .. columns.Select(column => column.Cell(test))]);
        }

        return table;
    }
}
