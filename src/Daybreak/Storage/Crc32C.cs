using System.Buffers.Binary;
using System.Numerics;
using System.Text;

namespace Daybreak.Storage;

/// <summary>The checksum of a state's rows.</summary>
internal static class Crc32C
{
    public static long Of(string text) => Of(Encoding.UTF8.GetBytes(text));

    public static long Of(ReadOnlySpan<byte> data)
    {
        uint crc = uint.MaxValue;
        while (data.Length >= sizeof(ulong))
        {
            crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt64LittleEndian(data));
            data = data[sizeof(ulong)..];
        }

        foreach (byte last in data)
        {
            crc = BitOperations.Crc32C(crc, last);
        }

        return ~crc;
    }
}
