namespace Daybreak.Mpi;

/// <summary>One message for each rank, end to end in one buffer, as MPI's collectives take them.</summary>
internal sealed class Parcels
{
    public Parcels(int[] lengths)
    {
        long total = lengths.Sum(length => (long)length);
        if (total >= Array.MaxLength)
        {
            throw new DaybreakException(
                Fault.Inference,
                "The particles need more than the 2 GB that one MPI message holds. Use fewer particles."
            );
        }

        Lengths = lengths;
        Offsets = new int[lengths.Length];
        for (int rank = 1; rank < lengths.Length; rank++)
        {
            Offsets[rank] = Offsets[rank - 1] + lengths[rank - 1];
        }

        // Never empty, since MPI refuses a null buffer.
        Bytes = new byte[total + 1];
    }

    public byte[] Bytes { get; }

    public int[] Lengths { get; }

    public int[] Offsets { get; }

    public static Parcels Of(byte[][] messages)
    {
        var parcels = new Parcels(Array.ConvertAll(messages, message => message.Length));
        for (int rank = 0; rank < messages.Length; rank++)
        {
            messages[rank].CopyTo(parcels.Bytes, parcels.Offsets[rank]);
        }

        return parcels;
    }

    public byte[][] Split() => [.. Offsets.Zip(Lengths, (offset, length) => Bytes[offset..(offset + length)])];
}
