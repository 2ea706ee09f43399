namespace Daybreak.Input;

/// <summary>
/// A number that may be known only to lie in a range. Both ends are NaN where it is not known at all.
/// </summary>
internal readonly record struct Amount(double Least, double Most)
{
    /// <summary>Sums of decimals differ in their last figures.</summary>
    private const double Rounding = 1e-6;

    public bool IsKnown => !double.IsNaN(Least);

    public static Amount operator +(Amount a, Amount b) => new(a.Least + b.Least, a.Most + b.Most);

    /// <summary>
    /// One cell, which is not known if it is no number. It serves to recognise totals, and refuses nothing.
    /// </summary>
    public static Amount In(Column column, int row)
    {
        if (CountColumn.Range(column[row]) is var (least, most))
        {
            return new Amount(least, most);
        }

        // In a column of people or cases, a point before three digits is more often for thousands.
        bool isWhole = column.Table.Kind is TableKind.Stream or TableKind.Population && !column.IsTyped(row);
        double grouped = isWhole && column[row].Contains('.') ? NumberColumn.Parse(column[row], ',') : double.NaN;
        double number = double.IsNaN(grouped) ? ColumnRoles.Number(column, row) : grouped;
        return new Amount(number, number);
    }

    public static Amount Sum(IEnumerable<Amount> parts) => parts.Aggregate(default(Amount), (sum, part) => sum + part);

    /// <summary>Whether the two could be the same number, give or take a share of this one.</summary>
    public bool Meets(Amount other, double share = Rounding)
    {
        double slack = share * Math.Abs(Least);
        return Least <= other.Most + slack && other.Least <= Most + slack;
    }

    public override string ToString() => IsKnown ? CountColumn.Text(Least, Most) : "a blank";
}
