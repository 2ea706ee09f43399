using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using Parquet.Meta;

namespace Daybreak.Input;

/// <summary>
/// A Parquet file's bytes, which cannot be read past their end. Parquet.Net takes the end of a stream for more digits
/// of a number, so on a damaged file it would read for ever.
/// </summary>
internal sealed class ParquetStream(byte[] bytes) : MemoryStream(bytes, writable: false)
{
    private const string Protocol = "Parquet.Meta.Proto.ThriftCompactProtocolReader, Parquet";

    public override int ReadByte() => base.ReadByte() is >= 0 and var read ? read : throw new EndOfStreamException();

    /// <summary>
    /// Fails if the footer is damaged. Parquet.Net parses a copy of it in a stream of its own, so the same parser,
    /// which is not public, is first tried on one of these.
    /// </summary>
    public static void TryFooter(byte[] file)
    {
        // The footer's length and PAR1 end the file.
        int size = BinaryPrimitives.ReadInt32LittleEndian(file.AsSpan(^8));
        using var footer = new ParquetStream(file[^(size + 8)..^8]);
        try
        {
            ReadFooter(null, NewProtocol(footer));
        }
        catch (Exception error) when (error is MissingMemberException or TypeLoadException)
        {
            // A program that uses this library may have brought another version of Parquet.Net.
        }
    }

    [UnsafeAccessor(UnsafeAccessorKind.Constructor)]
    [return: UnsafeAccessorType(Protocol)]
    private static extern object NewProtocol(Stream stream);

    [UnsafeAccessor(UnsafeAccessorKind.StaticMethod, Name = "Read")]
    private static extern FileMetaData ReadFooter(FileMetaData? type, [UnsafeAccessorType(Protocol)] object protocol);
}
