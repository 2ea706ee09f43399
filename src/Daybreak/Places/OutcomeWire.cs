using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Results;

namespace Daybreak.Places;

/// <summary>Outcomes and fits as bytes, to be sent between the processes of a cluster.</summary>
internal static class OutcomeWire
{
    private enum Cell : byte
    {
        None,
        Text,
        Flag,
        Whole,
        Large,
        Number,
        Date,
    }

    /// <param name="outcome">A place's, or the total's.</param>
    /// <param name="fit">The total's, if it has one.</param>
    public static byte[] Pack(PlaceOutcome outcome, TotalFit? fit = null)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(outcome.Place.Id);
        writer.Write((int?)outcome.Failure?.Fault ?? 0);
        writer.Write(outcome.Failure?.Message ?? "");
        writer.WriteList(outcome.Result?.Tables ?? [], writer.WriteTable);
        writer.WriteList(outcome.Result?.Notes ?? [], writer.Write);
        writer.WriteList(fit?.Particles ?? [], particle => writer.WriteList(particle.Position, writer.Write));
        writer.Write(fit?.Day ?? 0);
        writer.Write(fit?.Key.Value ?? 0);
        return bytes.ToArray();
    }

    public static (PlaceOutcome Outcome, TotalFit? Fit) Unpack(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        var place = new Place(reader.ReadString());
        int fault = reader.ReadInt32();
        string message = reader.ReadString();
        var result = new PlaceResult(reader.ReadList(reader.ReadTable), reader.ReadList(reader.ReadString));
        var particles = reader.ReadList(() => new Particle(reader.ReadList(reader.ReadDouble)));
        var fit = new TotalFit(reader.ReadInt32(), particles, new RandomKey(reader.ReadUInt64()));
        var outcome = fault == 0 ? new PlaceOutcome(place, result, null) : new(place, null, new((Fault)fault, message));
        return (outcome, particles.Length > 0 ? fit : null);
    }

    private static void WriteList<T>(this BinaryWriter writer, IReadOnlyList<T> items, Action<T> write)
    {
        writer.Write(items.Count);
        foreach (var item in items)
        {
            write(item);
        }
    }

    private static T[] ReadList<T>(this BinaryReader reader, Func<T> read) =>
        [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => read())];

    private static void WriteTable(this BinaryWriter writer, ResultTable table)
    {
        writer.Write(table.Name);
        writer.WriteList(table.Columns, writer.Write);
        writer.WriteList(table.Rows, row => writer.WriteList(row.Cells, writer.WriteCell));
        writer.WriteList(table.Draws, draws =>
        {
            writer.Write(draws.Target);
            writer.Write(draws.Location);
            writer.Write(draws.Horizon);
            writer.WriteCell(draws.End);
            writer.WriteList(draws.Values, writer.Write);
        });
    }

    private static ResultTable ReadTable(this BinaryReader reader)
    {
        var table = new ResultTable(reader.ReadString(), reader.ReadList(reader.ReadString));
        Array.ForEach(reader.ReadList(() => reader.ReadList(reader.ReadCell)), table.Add);
        table.Draws.AddRange(
            reader.ReadList(() =>
                new ForecastDraws(
                    reader.ReadString(),
                    reader.ReadString(),
                    reader.ReadInt32(),
                    reader.ReadCell()!,
                    reader.ReadList(reader.ReadDouble)
                )
            )
        );
        return table;
    }

    private static void WriteCell(this BinaryWriter writer, object? cell)
    {
        void Tagged<T>(Cell kind, T value, Action<T> write)
        {
            writer.Write((byte)kind);
            write(value);
        }

        switch (cell)
        {
            case string text:
                Tagged(Cell.Text, text, writer.Write);
                break;
            case bool flag:
                Tagged(Cell.Flag, flag, writer.Write);
                break;
            case int whole:
                Tagged(Cell.Whole, whole, writer.Write);
                break;
            case long large:
                Tagged(Cell.Large, large, writer.Write);
                break;
            case double number:
                Tagged(Cell.Number, number, writer.Write);
                break;
            case DateOnly date:
                Tagged(Cell.Date, date.DayNumber, writer.Write);
                break;
            default:
                writer.Write((byte)Cell.None);
                break;
        }
    }

    private static object? ReadCell(this BinaryReader reader) =>
        (Cell)reader.ReadByte() switch
        {
            Cell.Text => reader.ReadString(),
            Cell.Flag => reader.ReadBoolean(),
            Cell.Whole => reader.ReadInt32(),
            Cell.Large => reader.ReadInt64(),
            Cell.Number => reader.ReadDouble(),
            Cell.Date => DateOnly.FromDayNumber(reader.ReadInt32()),
            _ => null,
        };
}
