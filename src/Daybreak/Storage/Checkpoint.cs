using System.Text.Json;
using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;

namespace Daybreak.Storage;

/// <summary>One day's weighted particles, in the form that is saved.</summary>
/// <param name="Day">The model day.</param>
/// <param name="Parts">
/// First the <see cref="SavedParameter"/>s as JSON. Then blocks of particles, each its log weight, its position, the
/// length of its hidden part as LEB128, and that part. Numbers are little-endian doubles.
/// </param>
internal sealed record Checkpoint(int Day, IReadOnlyList<byte[]> Parts)
{
    private const int BlockBytes = 1 << 20;

    public static Checkpoint Of(
        int day,
        ParameterSpace space,
        IReadOnlyList<Particle> particles,
        ReadOnlySpan<double> logWeights
    )
    {
        List<byte[]> parts =
        [
            JsonSerializer.SerializeToUtf8Bytes(Coordinates(space), StateJson.Default.SavedParameterArray),
        ];
        using var block = new MemoryStream();
        using var writer = new BinaryWriter(block);
        for (int i = 0; i < particles.Count; i++)
        {
            writer.Write(logWeights[i]);
            Array.ForEach(particles[i].Position, writer.Write);
            byte[] hidden = particles[i].LatentState();
            writer.Write7BitEncodedInt(hidden.Length);
            writer.Write(hidden);
            if (block.Length >= BlockBytes || i == particles.Count - 1)
            {
                parts.Add(block.ToArray());
                block.SetLength(0);
            }
        }

        return new(day, parts);
    }

    /// <summary>
    /// Whether the checkpoint of <paramref name="day"/> is still kept on <paramref name="latest"/>: every one for 8 days,
    /// then two for each doubling of age, and the first for ever. A replay is so at most two thirds longer than it need be.
    /// </summary>
    public static bool IsKept(int day, int first, int latest) =>
        latest - day < 8 || (day - first) % (1 << int.Log2((latest - day) / 2)) == 0;

    /// <summary>The free parameters that are new, or have a new prior.</summary>
    public string[] Lacks(ParameterSpace space) =>
        [.. Coordinates(space).Except(Saved()).Select(parameter => parameter.Name)];

    /// <summary>
    /// The cloud, with positions matched to the model's parameters by name. A parameter that is new, or has a new prior,
    /// is drawn from that prior, which is its posterior as long as it has had no effect on the data so far.
    /// </summary>
    public Cloud Restore(ISequentialModel model, Workers workers, ICluster cluster, RandomKey seed)
    {
        var saved = Saved();
        var space = model.Parameters;
        int[] places = Array.ConvertAll(Coordinates(space), coordinate => Array.IndexOf(saved, coordinate));
        Rng?[] streams =
        [
            .. places.Select(
                (place, i) => place < 0 ? seed.With("new parameter").With(Day).With(space.FreeNames[i]).Stream() : null
            ),
        ];
        List<Particle> particles = [];
        List<double> logWeights = [];
        double[] stored = new double[saved.Length];
        foreach (byte[] block in Parts.Skip(1))
        {
            using var reader = new BinaryReader(new MemoryStream(block));
            while (reader.BaseStream.Position < block.Length)
            {
                logWeights.Add(reader.ReadDouble());
                for (int i = 0; i < stored.Length; i++)
                {
                    stored[i] = reader.ReadDouble();
                }

                double[] position = new double[places.Length];
                for (int i = 0; i < places.Length; i++)
                {
                    position[i] = streams[i] is { } stream ? space.Priors[i].Draw(stream) : stored[places[i]];
                }

                particles.Add(model.Restore(position, reader.ReadBytes(reader.Read7BitEncodedInt())));
            }
        }

        return new Cloud(model, particles, workers, [.. logWeights], cluster);
    }

    private static SavedParameter[] Coordinates(ParameterSpace space) =>
        [.. space.FreeNames.Zip(space.Priors, (name, prior) => new SavedParameter(name, prior.Text))];

    private SavedParameter[] Saved() => JsonSerializer.Deserialize(Parts[0], StateJson.Default.SavedParameterArray)!;
}
