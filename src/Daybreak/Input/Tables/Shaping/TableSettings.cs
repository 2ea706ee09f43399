using static Daybreak.Input.Phrases;

namespace Daybreak.Input;

/// <summary>
/// Applies the settings that shape a table, in their order: <c>missing</c>, <c>keep</c> and <c>drop</c>, <c>as_of</c>,
/// <c>wide</c> and <c>sum_over</c>. Totals and repeats are sought only among the rows that the filters leave.
/// </summary>
/// <param name="section">The table's section. Null where the model file gives only a path.</param>
/// <param name="shared">The codes for missing that <c>[data]</c> gives.</param>
internal sealed class TableSettings(Section? section, MissingCodes shared)
{
    private readonly MissingCodes missing = new(section?["missing"]);

    /// <summary>Those that have not been applied yet.</summary>
    private readonly List<RowFilter> filters = RowFilter.Read(section);

    /// <summary>Null once it has been applied.</summary>
    private Setting? sumOver = section?["sum_over"];

    /// <summary>Whether the rows of several places have been added up, where they were to be.</summary>
    private bool hasAddedPlaces;

    public IEnumerable<string> SummedNames =>
        [
            .. section?["sum_over"]?.List().Select(item => item.Text()) ?? [],
            .. AddedPlaces > 0 ? [SplitTable.PlaceColumn] : Array.Empty<string>(),
        ];

    /// <summary>Whether the table is a copy of one that has been through <see cref="Select"/>.</summary>
    public bool IsSelected { get; init; }

    /// <inheritdoc cref="FileView.Today"/>
    public string? Today { get; init; }

    /// <summary>Whether to choose the versions as of today, whatever the section says.</summary>
    public bool IsAsOfToday { get; init; }

    /// <summary>Whether the rows that are left depend on <see cref="Today"/>.</summary>
    public bool DependsOnToday => IsAsOfToday || Versions.MeansToday(section?["as_of"]);

    /// <summary>For a total, how many places' rows are to be added up. Otherwise 0.</summary>
    public int AddedPlaces { get; set; }

    private bool HasOneVersion => IsAsOfToday || section?["as_of"] is not null;

    /// <summary>Whether the table's section has keys beside <c>file</c>.</summary>
    public bool HasAny => section?.Entries.Count > 1;

    /// <summary>A stream's <c>counts</c>, which its reader checks.</summary>
    private string Counts => Table.Key(section?["counts"]?.Value as string ?? "");

    private bool IsLineList => Counts == "LINELIST";

    public bool Has(string key) => section?[key] is not null;

    /// <summary>Applies the settings that are the same for every place and every day.</summary>
    public void Select(Table table)
    {
        shared.Apply(table);
        missing.Apply(table);
        RowFilter.Apply(table, filters);
    }

    public void Apply(Table table)
    {
        table.Settings = this;
        var wide = section?["wide"];
        if (IsSelected)
        {
            RowFilter.Skip(table, filters);
        }

        Select(table);

        // The columns that lengthening makes are filtered once they exist.
        string[] toCome = wide is null ? [] : [wide.Text(), .. ColumnRoles.ValueNames(table.Kind).Take(1)];
        if (filters.Find(filter => !toCome.Any(filter.Names)) is { } unfitted)
        {
            throw unfitted.NoColumn(table);
        }

        var summed = ColumnRoles.Named(table, SummedNames);
        if (HasOneVersion)
        {
            var asOf = section?["as_of"] ?? new Setting(table.Name, 0, "", "today");
            Versions.Choose(table, asOf, DependsOnToday ? Versions.DayIn(Today) : asOf, summed, IsLineList);
        }

        TotalRows.SetAside(table);
        if (!IsLineList)
        {
            table.DropRepeats();
        }
        else if (!HasOneVersion)
        {
            RefuseSnapshots(table);
        }

        if (wide is null)
        {
            Sum(table);
            return;
        }

        WideLayout.Apply(table, wide, summed);
        ApplyToLengthened(table);
    }

    /// <summary>Applies what had to wait for the table's column of values, or of days or groups.</summary>
    public void ApplyToLengthened(Table table)
    {
        Select(table);
        Sum(table);
    }

    /// <summary>Reports the settings that found nothing to work on. Call it when the table has been read.</summary>
    public void Finish(Table table)
    {
        if (missing.Unfitted.FirstOrDefault() is { } entry)
        {
            throw RowFilter.NoColumn(entry, entry.Name, table);
        }

        if (sumOver is not null)
        {
            table.Options.Warnings.Add(
                $"{sumOver.Place}: {table.Name} has no column of counts or people to add up, so this was not used."
            );
        }
    }

    private static void RefuseSnapshots(Table table)
    {
        if (
            ColumnRoles.Versions(table) is [var column, ..]
            && ColumnRoles.IsSnapshotName(column)
            && Partition.Of(column).Count > 1
        )
        {
            throw table.Error(
                $"a case would be counted once in each version of the list. {SeriesAdvice.OfVersions(column)}"
            );
        }
    }

    private void Sum(Table table)
    {
        SumOver(table);
        if (AddedPlaces == 0 || hasAddedPlaces || IsLineList || ColumnRoles.Values(table).Length == 0)
        {
            return;
        }

        // Where an absent row is a zero, a sum lacks nothing.
        bool needsAll = Table.Key(section?["absent"]?.Value as string ?? "") != "ZERO";
        new RowSums(table, [table.Peek(SplitTable.PlaceColumn)!]).AddPlaces(needsAll ? AddedPlaces : 1, HasOneVersion);
        hasAddedPlaces = true;
    }

    private void SumOver(Table table)
    {
        if (sumOver is null)
        {
            return;
        }

        Column[] summed =
        [
            .. sumOver
                .List()
                .Select(item => table.Peek(item.Text()) ?? throw RowFilter.NoColumn(item, item.Text(), table))
                .Distinct(),
        ];
        if (summed.Length == 0)
        {
            throw sumOver.Error("the list is empty. Name at least one column.");
        }

        if (summed.Intersect(ColumnRoles.Values(table)).FirstOrDefault() is { } value)
        {
            throw sumOver.Error(
                $"{Quote(value.Name)} is what is added up. Name the columns in which the rows differ, such as "
                    + $"a sex or a region."
            );
        }

        table.MarkUsed(summed);

        // A line list is counted over every column. A table without values may yet be lengthened by its reader.
        if (IsLineList || table.Count == 0)
        {
            sumOver = null;
        }
        else if (ColumnRoles.Values(table).Length > 0)
        {
            new RowSums(table, summed).Apply(areRunningTotals: Counts == "CUMULATIVE", hasOneVersion: HasOneVersion);
            sumOver = null;
        }
    }
}
