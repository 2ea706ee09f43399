using System.Runtime.InteropServices;

namespace Daybreak.Inference;

/// <summary>
/// Particles as messages between the processes of one run. Each is three fields, every one led by its length in bytes:
/// the position, the latent state and the <see cref="StepState"/>. Not a format to keep.
/// </summary>
internal static class ParticleWire
{
    public static byte[] Pack(IEnumerable<Particle> particles)
    {
        using var message = new MemoryStream();
        using var writer = new BinaryWriter(message);
        foreach (var particle in particles)
        {
            WriteField(writer, MemoryMarshal.AsBytes(particle.Position.AsSpan()));
            WriteField(writer, particle.LatentState());
            WriteField(writer, MemoryMarshal.AsBytes([particle.Step]));
        }

        return message.ToArray();
    }

    public static List<Particle> Unpack(byte[] message, ISequentialModel model)
    {
        using var reader = new BinaryReader(new MemoryStream(message));
        var particles = new List<Particle>();
        while (reader.BaseStream.Position < message.Length)
        {
            double[] position = MemoryMarshal.Cast<byte, double>(ReadField(reader)).ToArray();
            byte[] latentState = ReadField(reader);
            var particle = model.Restore(position, latentState);
            particle.Step = MemoryMarshal.Read<StepState>(ReadField(reader));
            particles.Add(particle);
        }

        return particles;
    }

    private static void WriteField(BinaryWriter writer, ReadOnlySpan<byte> field)
    {
        writer.Write(field.Length);
        writer.Write(field);
    }

    private static byte[] ReadField(BinaryReader reader)
    {
        int length = reader.ReadInt32();
        return reader.ReadBytes(length);
    }
}
