using Daybreak.Results;

namespace Daybreak.Reporting.Page.Parts;

/// <summary>A column of a table on the page.</summary>
/// <param name="Heading">What it is called.</param>
/// <param name="Text">What a row shows.</param>
/// <param name="Order">What a row sorts by. A column that has this is numeric, and aligned to the right.</param>
internal sealed record PageColumn(string Heading, Func<ResultRow, string> Text, Func<ResultRow, double>? Order = null)
{
    /// <summary>A small picture of a numeric cell, to stand beside its text.</summary>
    public Func<ResultRow, Html>? Picture { get; init; }

    public static PageColumn Label(string heading, string column) => new(heading, row => row.Text(column));

    public static PageColumn Number(string heading, string column, Func<double, string> say) =>
        new(heading, row => say(row.Number(column)), row => row.Number(column));

    public static PageColumn Share(string heading, string column) =>
        Number(heading, column, Words.Percent) with
        {
            Picture = row =>
                Html.Of($"""<i class="bar" style="--share:{Words.Decimals(row.Number(column), 3)}"></i>"""),
        };

    /// <summary>A median and its 95% interval, drawn on a scale from 0 to <paramref name="top"/>.</summary>
    public static PageColumn Range(string heading, Func<double, string> say, double top)
    {
        string At(ResultRow row, string column) => Words.Decimals(top > 0 ? row.Number(column) / top : 0, 3);
        string Style(ResultRow row) => $"--low:{At(row, "q2.5")};--middle:{At(row, "q50")};--high:{At(row, "q97.5")}";

        return new(
            heading,
            row => $"{say(row.Number("q50"))} ({Words.Unbroken(Words.Interval(row, say))})",
            row => row.Number("q50")
        )
        {
            Picture = row => Html.Of($"""<i class="range" style="{Style(row)}"></i>"""),
        };
    }

    public static PageColumn Day(string heading, string column) =>
        new(
            heading,
            row => row[column] is int ? row.Text(column) : Words.Day(row[column]),
            row => row[column] is { } day ? Words.Ordinal(day) : double.NaN
        );

    public static PageColumn Interval(string heading, Func<double, string> say) =>
        new(heading, row => Words.Interval(row, say), row => row.Number("q97.5") - row.Number("q2.5"));

    /// <summary>A table that sorts by any column. The first one names the rows.</summary>
    public static Html Table(IEnumerable<ResultRow> rows, params IReadOnlyList<PageColumn> columns)
    {
        var head = columns.Select(column => column.HeadCell());
        var body = rows.Select(row => Html.Of($"<tr>{columns.Select(column => column.Cell(row))}</tr>\n"));
        var table = Html.Of($"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>");
        return Html.Of($"""<div class="scroll" tabindex="0">{table}</div>""");
    }

    /// <summary>A table with a box that finds a unit in it. Only its first rows are printed.</summary>
    public static Html LongTable(IEnumerable<ResultRow> rows, params IReadOnlyList<PageColumn> columns)
    {
        const string Prompt = "Find a unit in this list";
        var search = Html.Of($"""<input type="search" placeholder="{Prompt}" aria-label="{Prompt}">""");
        return rows.Any() ? Html.Of($"""<div class="long">{search}{Table(rows, columns)}</div>""") : default;
    }

    private Html HeadCell()
    {
        string alignment = Order is null ? "text" : "number";
        return Html.Of($"""<th scope="col" class="{alignment}"><button type="button">{Heading}</button></th>""");
    }

    private Html Cell(ResultRow row)
    {
        if (Order?.Invoke(row) is not { } order)
        {
            return Html.Of($"<td>{Text(row)}</td>");
        }

        var picture = Picture is not null && double.IsFinite(order) ? Picture(row) : default;
        return Html.Of($"""<td class="number" data-order="{ResultRow.Format(order)}">{Text(row)}{picture}</td>""");
    }
}
