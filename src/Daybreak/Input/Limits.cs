namespace Daybreak.Input;

/// <summary>The sizes past which input is refused. docs/limits.md states them.</summary>
internal static class Limits
{
    public const int ModelFileBytes = 1 << 20;
    public const int SettingDepth = 32;
    public const int Parameters = 500;
    public const int FormulaLength = 10_000;

    /// <summary>Formulas are walked by recursion, and a sum of n terms is n deep.</summary>
    public const int FormulaDepth = 200;

    /// <summary>
    /// With <c>linear</c> and named formulas written out. Either can double a formula's size at every level.
    /// </summary>
    public const int WrittenOutTerms = 5_000;
    public const int WrittenOutDepth = 2 * FormulaDepth;

    public const int TableBytes = 500 << 20;

    /// <summary>Of a workbook or a Parquet file.</summary>
    public const int UnpackedBytes = 1 << 30;
    public const int Rows = 10_000_000;
    public const int Columns = 2_000;
    public const int RowLength = 1 << 20;
    public const int Cells = 100_000_000;
    public const int Units = 5_000_000;

    /// <summary>Time steps from the first day in the data to the last.</summary>
    public const int Steps = 20_000;

    /// <summary>The size of a day given as a whole number.</summary>
    public const int DayNumber = 1_000_000;

    /// <summary>
    /// The days on which one route's formulas switch. Each phase between them is computed as a route of its own.
    /// </summary>
    public const int Switches = 50;
}
