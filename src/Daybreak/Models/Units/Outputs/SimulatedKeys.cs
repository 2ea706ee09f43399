using Daybreak.Input;
using Daybreak.Models.Units.Reading;
using Daybreak.Models.Units.Simulation;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// The keys of a model file that must change for it to read simulated tables, with their values in TOML, or null to
/// remove one. The new tables have the events under the model's own names.
/// </summary>
internal static class SimulatedKeys
{
    /// <summary>The keys that choose a table's rows. The new tables have only the rows that were chosen.</summary>
    private static readonly string[] ShapingKeys = ["sheet", "keep", "drop", "as_of", "wide"];

    private static readonly string[] Tables = ["units", "stays", "tests"];

    /// <summary>The model's names for the columns that are written afresh, or not at all.</summary>
    private static readonly string[] Replaced =
    [
        .. EventColumns.Names,
        EventColumns.Onset,
        EventColumns.EarliestOnset,
        EventColumns.LatestOnset,
        EventColumns.Index,
        EventColumns.Decided,
        SimulatedLineList.Pool,
    ];

    /// <param name="file">What was simulated.</param>
    /// <param name="cases">The table of cases, if one was written.</param>
    /// <param name="hasRemovals">Whether any new table has the column <c>removed</c>.</param>
    public static Dictionary<string, string?> Of(UnitModelFile file, SimulatedLineList? cases, bool hasRemovals)
    {
        string[] gone =
        [
            "data.cases",
            "data.culls",
            "data.zero_means_never",
            "data.incomplete_days",
            .. hasRemovals ? ["data.removed_when_notified"] : Array.Empty<string>(),
            .. Tables.SelectMany(table => ShapingKeys.Select(key => $"data.{table}.{key}")),
            .. Tables.SelectMany(table => Replaced.Select(name => $"data.{table}.columns.{name}")),
            .. Replaced.Union(OnlyInOldTables(file)).Select(name => $"data.columns.{name}"),
        ];
        var keys = gone.ToDictionary(key => key, string? (_) => null);
        foreach (var (name, table) in Tables.Zip([file.UnitTable, file.StayTable, file.TestTable]))
        {
            string path = name == "stays" && file.StaysAreUnits ? "\"units.csv\"" : $"\"{name}.csv\"";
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

        if (cases is not null)
        {
            string columns = string.Join(", ", cases.Mapped.Select(name => $"{name} = \"{name}\""));
            keys["data.cases"] =
                columns == "" ? "\"cases.csv\"" : $"{{ file = \"cases.csv\", columns = {{ {columns} }} }}";

            // A list of cases may well have many that were infected on day 0.
            keys["data.zero_means_never"] = file.Calendar.UsesDates ? null : "false";
        }

        return keys;
    }

    /// <summary>The names in <c>[data.columns]</c> that served only the tables of cases and culls.</summary>
    private static IEnumerable<string> OnlyInOldTables(UnitModelFile file)
    {
        Table?[] kept = [file.UnitTable, file.StayTable, file.TestTable];
        var old = file.EventColumns.Select(column => column.Table).Except(kept);
        bool hasDatedContacts = file.Model.Routes.Any(route => route.Contacts?.Any(RecentContacts.IsDated) == true);
        return from entry in file.Data["columns"]?.Section().Entries ?? []
            where old.Any(table => table!.Headed(entry.Scalar()) is not null)
            where !kept.Any(table => table?.Headed(entry.Scalar()) is not null)
            where !(hasDatedContacts && entry.Name is ("day" or "date"))
            select entry.Name;
    }
}
