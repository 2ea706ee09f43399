using System.Runtime.InteropServices;

namespace Daybreak.Inference;

/// <summary>Particles as messages between the processes of one run. Not a format to keep.</summary>
internal static class ParticleWire
{
    public static byte[] Pack(IEnumerable<Particle> particles)
    {
        using var message = new MemoryStream();
        using var writer = new BinaryWriter(message);
        void Write(ReadOnlySpan<byte> part)
        {
            writer.Write(part.Length);
            writer.Write(part);
        }

        foreach (var particle in particles)
        {
            Write(MemoryMarshal.AsBytes(particle.Position.AsSpan()));
            Write(particle.LatentState());
            Write(MemoryMarshal.AsBytes(particle.Memo.AsSpan()));
        }

        return message.ToArray();
    }

    public static List<Particle> Unpack(byte[] message, ISequentialModel model)
    {
        using var reader = new BinaryReader(new MemoryStream(message));
        byte[] Bytes() => reader.ReadBytes(reader.ReadInt32());
        double[] Numbers() => MemoryMarshal.Cast<byte, double>(Bytes()).ToArray();

        var particles = new List<Particle>();
        while (reader.BaseStream.Position < message.Length)
        {
            var particle = model.Restore(Numbers(), Bytes());
            particle.Memo = Numbers();
            particles.Add(particle);
        }

        return particles;
    }
}
