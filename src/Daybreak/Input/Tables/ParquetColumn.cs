using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Security.Cryptography;
using System.Text.Unicode;
using Parquet;
using Parquet.Meta;
using Parquet.Schema;
using Stored = Parquet.Meta.Type;

namespace Daybreak.Input;

/// <summary>
/// One column of a Parquet file. Its values are read as they are stored, and given their meaning here: Parquet.Net's
/// own conversions know only some encodings of dates and decimals, and fail on a date such as DuckDB's infinity.
/// </summary>
internal sealed class ParquetColumn(SchemaElement element)
{
    private const string Time = "yyyy-MM-dd HH:mm:ss";

    public string Name => element.Name;

    public bool IsNested => element.Type is null || element.RepetitionType == FieldRepetitionType.REPEATED;

    private LogicalType? Meaning => element.LogicalType;

    private bool IsUnsigned =>
        Meaning?.INTEGER?.IsSigned == false || element.ConvertedType is ConvertedType.UINT_32 or ConvertedType.UINT_64;

    private bool IsDecimal => Meaning?.DECIMAL is not null || element.ConvertedType == ConvertedType.DECIMAL;

    /// <summary>Null unless the column holds timestamps.</summary>
    private long? UnitsPerSecond =>
        (Meaning?.TIMESTAMP?.Unit, element.ConvertedType) switch
        {
            ({ NANOS: not null }, _) => 1_000_000_000,
            ({ MICROS: not null }, _) or (null, ConvertedType.TIMESTAMP_MICROS) => 1_000_000,
            ({ MILLIS: not null }, _) or (null, ConvertedType.TIMESTAMP_MILLIS) => 1000,
            _ => null,
        };

    /// <summary>The column's part of each group of rows.</summary>
    public IEnumerable<ColumnMetaData> Chunks(FileMetaData footer) => footer.RowGroups.Select(Chunk);

    /// <summary>Parquet.Net 6.1 misreads these with no error.</summary>
    public bool HasRunsOfBooleans(FileMetaData footer) =>
        element.Type == Stored.BOOLEAN
        && Chunks(footer).Any(chunk => chunk.NumValues > 0 && !chunk.Encodings.Contains(Encoding.PLAIN));

    /// <summary>Reads a group of rows, and gives the cell of each as <see cref="Grid.AddValue"/> takes it.</summary>
    /// <param name="group">The rows.</param>
    /// <param name="zone">The zone in which the writer showed the column's timestamps, if the file says.</param>
    public Task<Func<int, object?>> Read(ParquetRowGroupReader group, TimeZoneInfo? zone) =>
        element.Type switch
        {
            Stored.BOOLEAN => Read<bool>(group, flag => flag),
            Stored.INT32 => Read<int>(group, FromInt32),
            Stored.INT64 => Read<long>(group, number => FromInt64(number, zone)),
            Stored.INT96 => Read<DateTime>(group, time => FromTime(time, isUtc: zone is not null, zone)),
            Stored.FLOAT => Read<float>(group, number => FromFloat(number)),
            Stored.DOUBLE => Read<double>(group, number => FromFloat(number)),
            _ => Read<ReadOnlyMemory<byte>>(group, bytes => FromBytes(bytes.Span)),
        };

    /// <summary>
    /// A whole number is written in full, since it may be an id. Any other keeps its type, whose shortest text has no
    /// digits that the writer never had.
    /// </summary>
    private static object FromFloat<TFloat>(TFloat number)
        where TFloat : IFloatingPointIeee754<TFloat> =>
        TFloat.IsInteger(number) && Math.Abs(double.CreateTruncating(number)) < 1e18
            ? long.CreateTruncating(number)
            : number;

    /// <summary>
    /// A time that no calendar holds is given as the first or last date, which is then named as a placeholder.
    /// </summary>
    private static DateTime SinceEpoch(double seconds)
    {
        double least = (DateTime.MinValue - DateTime.UnixEpoch).TotalSeconds;
        double most = (DateTime.MaxValue.Date - DateTime.UnixEpoch).TotalSeconds;
        return DateTime.UnixEpoch.AddSeconds(Math.Clamp(seconds, least, most));
    }

    private static string FromTime(DateTime time, bool isUtc, TimeZoneInfo? zone)
    {
        if (!isUtc)
        {
            return time.ToString(Time, CultureInfo.InvariantCulture);
        }

        var instant = new DateTimeOffset(time.Ticks, TimeSpan.Zero);
        return TimeZoneInfo
            .ConvertTime(instant, zone ?? TimeZoneInfo.Utc)
            .ToString(Time + "zzz", CultureInfo.InvariantCulture);
    }

    private ColumnMetaData Chunk(RowGroup group) =>
        group.Columns.Select(chunk => chunk.MetaData!).First(chunk => chunk.PathInSchema is [var only] && only == Name);

    private async Task<Func<int, object?>> Read<TStored>(ParquetRowGroupReader group, Func<TStored, object?> convert)
        where TStored : struct
    {
        var chunk = Chunk(group.RowGroup);
        if (chunk.NumValues != group.RowCount)
        {
            throw new InvalidDataException("A column's length differs from that of its group of rows.");
        }

        // Parquet.Net would decode the least and greatest values, and fail where it cannot convert them.
        chunk.Statistics = null;

        // A field learns its path and levels from a schema.
        bool isNullable = element.RepetitionType != FieldRepetitionType.REQUIRED;
        var field = new ParquetSchema(new DataField(Name, typeof(TStored), isNullable, isArray: false)).DataFields[0];
        var values = new TStored[group.RowCount];
        int[] isPresent = new int[group.RowCount];
        await group.ReadRawAsync<TStored>(field, values, isPresent, repetitionLevels: null);
        if (!isNullable)
        {
            return row => convert(values[row]);
        }

        // The values come packed, with no place for nulls. Each is moved to its row, from the last.
        int packed = isPresent.Count(level => level != 0);
        for (int row = values.Length - 1; row >= 0; row--)
        {
            if (isPresent[row] != 0)
            {
                packed--;
                values[row] = values[packed];
            }
        }

        return row => isPresent[row] != 0 ? convert(values[row]) : null;
    }

    private object FromInt32(int number)
    {
        if (Meaning?.DATE is not null || element.ConvertedType == ConvertedType.DATE)
        {
            return SinceEpoch(number * (double)TimeSpan.SecondsPerDay);
        }

        if (IsDecimal)
        {
            return FromDecimal(number);
        }

        return IsUnsigned ? (long)(uint)number : number;
    }

    private object FromInt64(long number, TimeZoneInfo? zone)
    {
        if (UnitsPerSecond is { } units)
        {
            var (seconds, rest) = Math.DivRem(number, units);
            bool isUtc = Meaning?.TIMESTAMP?.IsAdjustedToUTC ?? true;
            return FromTime(SinceEpoch(rest < 0 ? seconds - 1 : seconds), isUtc, zone);
        }

        if (IsDecimal)
        {
            return FromDecimal(number);
        }

        return IsUnsigned ? (ulong)number : (object)number;
    }

    private object FromBytes(ReadOnlySpan<byte> bytes)
    {
        if (IsDecimal)
        {
            return FromDecimal(new BigInteger(bytes, isBigEndian: true));
        }

        if (Meaning?.UUID is not null)
        {
            return new Guid(bytes, bigEndian: true).ToString();
        }

        if (Meaning?.FLOAT16 is not null)
        {
            var half = BinaryPrimitives.ReadHalfLittleEndian(bytes);
            return Half.IsNaN(half) ? double.NaN : FromFloat(half);
        }

        // Some writers do not mark their text as text. Other bytes, such as a geometry's, can still serve as labels.
        bool isText = Utf8.IsValid(bytes) && !bytes.Contains((byte)0);
        return isText ? System.Text.Encoding.UTF8.GetString(bytes) : Digest(bytes);
    }

    private static string Digest(ReadOnlySpan<byte> bytes) =>
        "0x" + Convert.ToHexString(bytes.Length <= 32 ? bytes : SHA256.HashData(bytes));

    /// <summary>A whole number keeps every digit, since it may be an id.</summary>
    private object FromDecimal(BigInteger unscaled)
    {
        const int MostDigits = 76;
        int scale = Meaning?.DECIMAL?.Scale ?? element.Scale ?? 0;
        ArgumentOutOfRangeException.ThrowIfGreaterThan(scale, MostDigits);
        var (whole, rest) = BigInteger.DivRem(unscaled, BigInteger.Pow(10, scale));
        return rest.IsZero
            ? whole
            : (object)double.Parse(FormattableString.Invariant($"{unscaled}e-{scale}"), CultureInfo.InvariantCulture);
    }
}
