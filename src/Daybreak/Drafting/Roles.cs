namespace Daybreak.Drafting;

/// <summary>
/// Tells what each table holds, from its headers, its cells and the ids that it shares with the others.
/// </summary>
internal sealed class Roles
{
    public Roles(IEnumerable<UserTable> tables)
    {
        List<UnitColumns> others = [];

        // The order in which the files were named decides nothing.
        foreach (var table in tables.OrderBy(table => table.Path, StringComparer.Ordinal))
        {
            var asUnits = new UnitColumns(table);
            if (table.Count == 0)
            {
                Unknown.Add(table);
            }
            else if (!TakeAsAggregate(new CountColumns(table), asUnits))
            {
                others.Add(asUnits);
            }
        }

        Units = others
            .Where(one =>
                one.NamedId is not null || one.X is not null || (one.Cases is not null && !IsOfPairs(one.Table))
            )
            .OrderByDescending(one => one.Id is not null || one.X is not null)
            .ThenByDescending(one => one.Id?.Labels.Count ?? one.Table.Count)
            .ThenByDescending(one => one.X is not null)
            .ThenBy(one => one.Cases is not null)
            .FirstOrDefault();
        foreach (var other in others.Where(one => one != Units))
        {
            if (Units?.Id is not { } id || !TakeAsLinked(other, id))
            {
                Unknown.Add(other.Table);
            }
        }

        // Named places with no cases of their own, beside counts, are there for their populations.
        if (
            Counts.Count > 0
            && LineLists.Count == 0
            && Units is { Cases: null }
            && new CountColumns(Units.Table) is { People: not null } people
        )
        {
            Populations.Add(people);
        }
    }

    /// <summary>The longest table with a row for each unit or case.</summary>
    public UnitColumns? Units { get; }

    /// <summary>Tables of events, with at most a row for each of the <see cref="Units"/>.</summary>
    public List<(UnitColumns Columns, Field Id)> LineLists { get; } = [];

    public List<(UserTable Table, Field Id, Field Day, Field Result)> Tests { get; } = [];

    public List<(UserTable Table, Field From, Field To)> Networks { get; } = [];

    public List<CountColumns> Counts { get; } = [];

    public List<CountColumns> Populations { get; } = [];

    public List<CountColumns> Matrices { get; } = [];

    public List<UserTable> Unknown { get; } = [];

    private static bool IsOfPairs(UserTable table) =>
        table.Find(Meaning.From, one => !one.IsDated) is not null
        && table.Find(Meaning.To, one => !one.IsDated) is not null;

    private static Field? ResultIn(UserTable table) =>
        table.Find(Meaning.Result, field => field.IsFlag)
        ?? table.Fields.FirstOrDefault(one => one is { IsFlag: true, IsText: true });

    /// <summary>Takes a table whose rows are days or groups, and not units.</summary>
    private bool TakeAsAggregate(CountColumns columns, UnitColumns asUnits)
    {
        var table = columns.Table;
        bool listsUnits =
            asUnits.NamedId is { IsRowNumber: false } || (asUnits.NamedId is not null && columns.NamedCount is null);
        bool isOfTests =
            table.All(Meaning.Id).Any()
            && ResultIn(table) is not null
            && columns is { Tested: null, NamedCount: null or { IsFlag: true } };
        bool namesCounts = columns.NamedCount is not null || columns.Tested is not null || columns.IsWideByAge;
        if (columns.LongMatrix() is not null || columns.IsSquareMatrix())
        {
            Matrices.Add(columns);
        }
        else if (columns.IsWideByDay)
        {
            Counts.Add(columns);
        }
        else if (columns.Time is not null && table.All(Meaning.Concentration).Any() && !listsUnits)
        {
            // The whole numbers beside a viral load count sites or samples, and not cases.
            Unknown.Add(table);
        }
        else if (listsUnits || isOfTests || IsOfPairs(table))
        {
            return false;
        }
        else if (
            columns.Time is { } time
            && (asUnits.X is null ? namesCounts || IsSeries(columns) : namesCounts && time.IsDated)
        )
        {
            Counts.Add(columns);
        }
        else if (columns is { Time: null, People: not null } && asUnits is { X: null, Cases: null })
        {
            Populations.Add(columns);
        }
        else
        {
            return false;
        }

        return true;
    }

    /// <summary>Whether there is a number for each day, or for each day and age group, as no line list has.</summary>
    private static bool IsSeries(CountColumns columns)
    {
        int groups = columns.Age is { HoldsAges: true } age ? age.Labels.Count : 1;
        bool isFull = columns.Time!.Labels.Count * groups == columns.Table.Count;
        return columns.Count is not null && (isFull || columns.Year is not null);
    }

    /// <summary>Takes a table that speaks of the units by their ids.</summary>
    private bool TakeAsLinked(UnitColumns columns, Field unitId)
    {
        var table = columns.Table;
        bool HoldsIds(Field field) => field.IsComplete && !field.IsFlag && field.IsAmong(unitId.Labels);

        // Where ids are small numbers, so are days and sizes, and only the header tells them apart.
        Meaning[] measures = [Meaning.Day, Meaning.Week, Meaning.Count, Meaning.Size, Meaning.Age, Meaning.Result];
        Field[] ids =
        [
            .. table
                .Fields.Where(HoldsIds)
                .Where(one =>
                    one.IsText || one.Says(Meaning.Id) || !(measures.Any(one.Says) || columns.Events.Contains(one))
                )
                .OrderByDescending(field => field.Name == unitId.Name || field.Says(Meaning.Id)),
        ];
        var from = table.Find(Meaning.From, HoldsIds);
        var to = table.Find(Meaning.To, field => HoldsIds(field) && field != from);
        var day = table.Find(Meaning.Day, one => one.MayBeDays) ?? table.Fields.FirstOrDefault(one => one.IsDated);
        var result = ResultIn(table);
        bool isPairs =
            ids is [var a, var b, ..] && (b.IsText || b.Says(Meaning.Id) || table.Fields.Count == 2) && !a.IsUnique;
        if (from is not null && to is not null)
        {
            Networks.Add((table, from, to));
        }
        else if (
            ids.Length > 0
            && day is not null
            && result is not null
            && (result.Says(Meaning.Result) || !ids[0].IsUnique)
        )
        {
            Tests.Add((table, ids[0], day, result));
        }
        else if (isPairs)
        {
            Networks.Add((table, ids[0], ids[1]));
        }
        else if (ids.Length > 0 && ids[0].Labels.Count >= 0.95 * table.Count && columns.Cases is not null)
        {
            LineLists.Add((columns, ids[0]));
        }
        else
        {
            return false;
        }

        return true;
    }
}
