using System.Diagnostics;

namespace Daybreak.Parallelism;

/// <summary>Divides any list of jobs among the threads of all of a cluster's processes.</summary>
internal static class SharedWork
{
    /// <summary>In a record, an array's type is its index here.</summary>
    private static readonly Type[] Elements = [typeof(int), typeof(long), typeof(double)];

    /// <summary>
    /// Calls <paramref name="body"/> somewhere with each index and a worker's number, and gives every process all of
    /// the results, in order. Whatever else it changes stays in the process that happened to run it.
    /// </summary>
    public static T[] Share<T>(this ICluster cluster, Workers workers, int count, Func<int, int, T> body)
        where T : IPortable<T>
    {
        // Jobs are dealt out in turn: a rank has the indices rank, rank + size, rank + 2 × size, and so on.
        var mine = new T[(count - cluster.Rank + cluster.Size - 1) / cluster.Size];
        long began = Stopwatch.GetTimestamp();
        workers.For(mine.Length, (turn, worker) => mine[turn] = body((turn * cluster.Size) + cluster.Rank, worker));
        cluster.Worked(Stopwatch.GetElapsedTime(began));
        if (cluster.Size == 1)
        {
            return mine;
        }

        var records = cluster.AllGatherRecords(mine.Select(result => Pack(result.Parts)));
        T[] ResultsOf(int rank) => rank == cluster.Rank ? mine : [.. records[rank].Select(Unpack).Select(T.From)];

        T[][] byRank = [.. Enumerable.Range(0, cluster.Size).Select(ResultsOf)];
        return [.. Enumerable.Range(0, count).Select(index => byRank[index % cluster.Size][index / cluster.Size])];
    }

    /// <summary>A result's number of arrays. For each of those, its type, its length and its bytes.</summary>
    private static byte[] Pack(Array[] parts)
    {
        using var record = new MemoryStream();
        using var writer = new BinaryWriter(record);
        writer.Write(parts.Length);
        foreach (var part in parts)
        {
            var bytes = new byte[Buffer.ByteLength(part)];
            Buffer.BlockCopy(part, 0, bytes, 0, bytes.Length);
            writer.Write((byte)Array.IndexOf(Elements, part.GetType().GetElementType()));
            writer.Write(part.Length);
            writer.Write(bytes);
        }

        return record.ToArray();
    }

    private static Array[] Unpack(byte[] record)
    {
        using var reader = new BinaryReader(new MemoryStream(record));
        var parts = new Array[reader.ReadInt32()];
        for (int i = 0; i < parts.Length; i++)
        {
            var element = Elements[reader.ReadByte()];
            int length = reader.ReadInt32();
            parts[i] = Array.CreateInstance(element, length);
            int byteLength = Buffer.ByteLength(parts[i]);
            Buffer.BlockCopy(record, (int)reader.BaseStream.Position, parts[i], 0, byteLength);
            reader.BaseStream.Position += byteLength;
        }

        return parts;
    }
}
