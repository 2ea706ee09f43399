using System.Buffers.Binary;
using Daybreak.Input;
using Parquet;
using Parquet.Schema;
using static Daybreak.Tests.Input.Samples;

namespace Daybreak.Tests.Input;

public class ParquetTests
{
    /// <summary>Arrow's schema for a text column id, and timestamps in Australia/Sydney under notified.</summary>
    private const string SydneySchema =
        "/////8gAAAAQAAAAAAAKAAwABgAFAAgACgAAAAABBAAMAAAACAAIAAAABAAIAAAABAAAAAIAAABsAAAABAAAAKz///8AAAEKEAAAACQA"
        + "AAAEAAAAAAAAAAgAAABub3RpZmllZAAAAAAIAAwABgAIAAgAAAAAAAIABAAAABAAAABBdXN0cmFsaWEvU3lkbmV5AAAAABAAFAAIAAYA"
        + "BwAMAAAAEAAQAAAAAAABBRAAAAAYAAAABAAAAAAAAAACAAAAaWQAAAQABAAEAAAAAAAAAA==";

    /// <summary>
    /// One row, with an id and a run-length encoded culled_clean, as pyarrow writes it in version 2 pages.
    /// </summary>
    private const string RunOfBooleans =
        "UEFSMRUGFQ4VDlwVAhUAFQIVABUEFQASHAAAAAIBAQAAAGEVBhUQFRBcFQIVABUCFQYVBBUAEhwAAAACAQIAAAACARUEGTw1ABgGc2No"
        + "ZW1hFQQAFQwlAhgCaWQlAEwcAAAAFQAlAhgMY3VsbGVkX2NsZWFuABYCGRwZLCYAHBUMGSUGABkYAmlkFQAWAhY+Fj4mCEkcFQAVABUC"
        + "ADwWAhkGGSYAAgAAACYAHBUAGRUGGRgMY3VsbGVkX2NsZWFuFQAWAhZAFkAmRkkcFQAVBhUCADwpBhkmAAIAAAAWfhYCJggWfgAoIHBh"
        + "cnF1ZXQtY3BwLWFycm93IHZlcnNpb24gMjUuMC4wGSwcAAAcAAAAzgAAAFBBUjE=";

    private static readonly DateTime Midnight = new(2024, 6, 10, 0, 0, 0, DateTimeKind.Utc);

    [Theory]
    [InlineData(CompressionMethod.None)]
    [InlineData(CompressionMethod.Snappy)]
    [InlineData(CompressionMethod.Gzip)]
    [InlineData(CompressionMethod.Zstd)]
    public async Task Every_table_may_be_Parquet(CompressionMethod compression)
    {
        foreach (var clean in new[] { Herds, Town })
        {
            var sample = clean;
            foreach (string name in clean.Tables)
            {
                string[][] rows = clean.Cells(name);
                var columns = rows[0]
                    .Select((header, column) => Typed(header, [.. rows[1..].Select(row => row[column])]));
                sample = sample.With(name, await Write([.. columns], compression));
            }

            sample.AssertSameAs(clean);
            Assert.Empty(sample.Read().Warnings);
        }
    }

    [Fact]
    public async Task Values_are_read_as_their_writer_showed_them_in_every_group_of_rows()
    {
        byte[] file = await Write(
            [
                Of<float>("single", 0.1f, null, 1e7f),
                Of<double>("double.id", null, 1e15, double.NaN),
                Of<decimal>(new DecimalDataField("small", 9, 2, isNullable: true), -1.25m, 7m, null),
                Of<decimal>(
                    new DecimalDataField("large", 30, 3, isNullable: true),
                    -0.125m,
                    null,
                    12345678901234567890m
                ),
                Of<bool>("flag", true, null, false),
                Of<uint>("unsigned", 4_000_000_000, 1, null),
            ],
            groups: 2
        );
        string[] rows =
        [
            "0.1,,-1.25,-0.125,TRUE,4000000000",
            ",1000000000000000,7,,,1",
            "10000000,,,12345678901234567890,FALSE,",
        ];
        Assert.Equal(["single,double.id,small,large,flag,unsigned", .. rows, .. rows], Lines(file));
    }

    [Theory]
    [InlineData(DateTimeFormat.Date, null, false)]
    [InlineData(DateTimeFormat.Impala, null, false)]
    [InlineData(DateTimeFormat.Timestamp, DateTimeTimeUnit.Millis, true)]
    [InlineData(DateTimeFormat.Timestamp, DateTimeTimeUnit.Micros, false)]
    [InlineData(DateTimeFormat.Timestamp, DateTimeTimeUnit.Nanos, true)]
    public async Task A_date_may_be_stored_as(DateTimeFormat format, DateTimeTimeUnit? unit, bool isUtc)
    {
        var field = new DateTimeDataField("notified", format, isUtc, unit, isNullable: true);
        var sample = await Units(Of<DateTime>(field, Midnight, Midnight.AddDays(2), null));
        Assert.Equal(["2024-06-10", "2024-06-12"], sample.NotifiedDays());
        Assert.Empty(sample.Read().Warnings);
    }

    [Fact]
    public async Task A_timestamp_falls_on_the_day_of_the_zone_that_its_writer_noted()
    {
        var field = new DateTimeDataField("notified", DateTimeFormat.Timestamp, true, DateTimeTimeUnit.Micros, true);
        var times = Of<DateTime>(field, Midnight.AddHours(14), Midnight.AddHours(38), null);
        (await Units(times)).AssertWarns("local midnight", "time_zone");

        var noted = await Units(times, new() { ["ARROW:schema"] = SydneySchema });
        Assert.Equal(["2024-06-11", "2024-06-12"], noted.NotifiedDays());
        Assert.Empty(noted.Read().Warnings);
    }

    [Fact]
    public async Task The_index_of_a_data_frame_comes_first()
    {
        Part[] labelled = [Of<int>("a", 5, 6), Texts("__index_level_0__", "0-4", "5+")];
        Assert.Equal([",a", "0-4,5", "5+,6"], Lines(await Write(labelled, notes: Index("\"__index_level_0__\""))));

        const string Range = """{"kind": "range", "name": "id", "start": 1, "stop": 3, "step": 1}""";
        Assert.Equal(["id,a", "1,5", "2,6"], Lines(await Write(labelled[..1], notes: Index(Range))));
        Assert.Equal(["a", "5", "6"], Lines(await Write(labelled[..1], notes: Index(Range.Replace("\"id\"", "null")))));

        static Dictionary<string, string> Index(string level) =>
            new() { ["pandas"] = $"{{\"index_columns\": [{level}]}}" };
    }

    [Fact]
    public async Task A_nested_column_is_ignored_unless_the_model_reads_it()
    {
        static Part Record(string name)
        {
            var inner = Of<int>("inner", 1, 2, 3);
            return inner with { Field = new StructField(name, inner.Field) };
        }

        Assert.Equal(["a", "7", "8", "9"], Lines(await Write([Record("extra"), Of<int>("a", 7, 8, 9)])));
        (await Units(Record("notified"))).AssertRefused("column 'notified'", "lists or records");
    }

    [Fact]
    public void Booleans_that_would_be_misread_are_refused() =>
        Plain
            .With("units.csv", Convert.FromBase64String(RunOfBooleans))
            .AssertRefused("column 'culled_clean'", "0 and 1");

    [Fact]
    public async Task A_damaged_file_is_refused()
    {
        byte[] file = await Write([Texts("id", "a", "b")]);
        Plain.With("units.csv", file[..^9]).AssertRefused("units.csv", "cut short");

        byte[] longFooter = [.. file];
        BinaryPrimitives.WriteInt32LittleEndian(longFooter.AsSpan(^8), int.MaxValue);
        Plain.With("units.csv", longFooter).AssertRefused("units.csv", "damaged");

        file.AsSpan(4, 12).Fill(0xFF);
        Plain.With("units.csv", file).AssertRefused("units.csv", "damaged");
    }

    [Fact]
    public void A_number_in_the_footer_that_never_ends_is_refused()
    {
        byte[] endless = [.. "PAR1"u8, 0x15, 0xFF, 2, 0, 0, 0, .. "PAR1"u8];

        // This fails if an upgrade of Parquet.Net moves the parser that is not public. Reading would then never end.
        Assert.Throws<EndOfStreamException>(() => ParquetStream.TryFooter(endless));
        Plain.With("units.csv", endless).AssertRefused("units.csv", "damaged");
    }

    [Fact]
    public async Task Too_many_rows_are_refused_from_the_footer()
    {
        const int Groups = 101;
        byte[] file = await Write([Of("id", new bool?[Limits.Rows / (Groups - 1)])], groups: Groups);
        Plain.With("units.csv", file).AssertRefused("10,100,000 rows", "limit");
    }

    [Fact]
    public void A_header_may_begin_as_Parquet_does() =>
        Assert.Equal(["PAR1,id", "2,a"], Lines("PAR1,id\n2,a\n"u8.ToArray()));

    private static string[] Lines(byte[] file)
    {
        var grid = TableFile.Read(file, "file", sheet: null, new HashSet<string>(), []);
        string Line(int row) =>
            string.Join(',', Enumerable.Range(0, grid.Width(row)).Select(column => grid[row, column].ToString()));
        return [.. Enumerable.Range(0, grid.Rows).Select(Line)];
    }

    private static async Task<Sample> Units(Part part, Dictionary<string, string>? notes = null) =>
        Plain.With("units.csv", await Write([Texts("id", "a", "b", "c"), part], notes: notes));

    /// <summary>A column with the type that a data frame would give it.</summary>
    private static Part Typed(string header, string[] cells)
    {
        DayText[] parsed = [.. cells.Select(cell => DayText.Parse(cell))];
        bool AllAre(DayShape shape) => parsed.Where((_, row) => cells[row] != "").All(text => text.Shape == shape);

        if (AllAre(DayShape.Date))
        {
            return Of(header, [.. parsed.Select(text => text.ToDay()?.Date)]);
        }

        return AllAre(DayShape.Number) && header is not ("id" or "from" or "to")
            ? Of(header, [.. parsed.Select(text => text.Shape == DayShape.Number ? text.Number : (double?)null)])
            : Texts(header, [.. cells.Select(cell => cell == "" ? null : cell)]);
    }

    private static Part Texts(string name, params string?[] cells)
    {
        var field = new DataField<string>(name, nullable: true);
        return new(field, group => group.WriteAsync(field, cells));
    }

    private static Part Of<T>(string name, params T?[] cells)
        where T : struct => Of(new DataField<T?>(name), cells);

    private static Part Of<T>(DataField field, params T?[] cells)
        where T : struct => new(field, group => group.WriteAsync(field, new ReadOnlyMemory<T?>(cells)));

    /// <summary>A file with the same rows in each of its groups.</summary>
    private static async Task<byte[]> Write(
        Part[] parts,
        CompressionMethod compression = CompressionMethod.Snappy,
        int groups = 1,
        Dictionary<string, string>? notes = null
    )
    {
        using var bytes = new MemoryStream();
        var schema = new ParquetSchema(parts.Select(part => part.Field));
        await using (
            var writer = await ParquetWriter.CreateAsync(schema, bytes, new() { CompressionMethod = compression })
        )
        {
            writer.CustomMetadata = notes ?? [];
            for (int count = 0; count < groups; count++)
            {
                using var group = writer.CreateRowGroup();
                foreach (var part in parts)
                {
                    await part.Write(group);
                }
            }
        }

        return bytes.ToArray();
    }

    private sealed record Part(Field Field, Func<ParquetRowGroupWriter, Task> Write);
}
