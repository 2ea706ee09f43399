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
/// length of its latent state as LEB128, and that state. Numbers are little-endian doubles.
/// </param>
internal sealed record Checkpoint(int Day, IReadOnlyList<byte[]> Parts)
{
    private const int BlockBytes = 1 << 20;

    /// <summary>How many of the latest days all keep their checkpoints.</summary>
    private const int RecentDays = 8;

    public static Checkpoint Of(
        int day,
        ParameterSpace space,
        IReadOnlyList<Particle> particles,
        ReadOnlySpan<double> logWeights
    )
    {
        SavedParameter[] parameters = [.. FreeParameters(space).Select(SavedParameter.Of)];
        List<byte[]> parts = [JsonSerializer.SerializeToUtf8Bytes(parameters, StateJson.Default.SavedParameterArray)];
        using var block = new MemoryStream();
        using var writer = new BinaryWriter(block);
        for (int i = 0; i < particles.Count; i++)
        {
            writer.Write(logWeights[i]);
            Array.ForEach(particles[i].Position, writer.Write);
            byte[] latentState = particles[i].LatentState();
            writer.Write7BitEncodedInt(latentState.Length);
            writer.Write(latentState);
            if (block.Length >= BlockBytes || i == particles.Count - 1)
            {
                parts.Add(block.ToArray());
                block.SetLength(0);
            }
        }

        return new(day, parts);
    }

    /// <summary>
    /// Whether the checkpoint of <paramref name="day"/> is still kept on <paramref name="latest"/>: every one for 8
    /// days, then two for each doubling of age, and the first for ever. A replay is so at most two thirds longer than
    /// it need be.
    /// </summary>
    public static bool IsKept(int day, int first, int latest)
    {
        int age = latest - day;
        if (age < RecentDays)
        {
            return true;
        }

        int spacing = 1 << int.Log2(age / 2);
        return (day - first) % spacing == 0;
    }

    /// <summary>The free parameters of the saved positions, in order.</summary>
    public SavedParameter[] SavedParameters() =>
        JsonSerializer.Deserialize(Parts[0], StateJson.Default.SavedParameterArray)!;

    /// <summary>The names of the free parameters that are new, or have a new prior.</summary>
    public string[] Lacks(ParameterSpace space)
    {
        int[] savedIndices = SavedIndices(space);
        return [.. space.FreeNames.Where((_, coordinate) => savedIndices[coordinate] < 0)];
    }

    /// <summary>
    /// The cloud, with positions matched to the model's parameters by name. A parameter that is new, or has a new
    /// prior, is drawn from that prior, which is its posterior as long as it has had no effect on the data so far.
    /// </summary>
    public Cloud Restore(ISequentialModel model, Workers workers, ICluster cluster, RandomKey seed)
    {
        var space = model.Parameters;
        int[] savedIndices = SavedIndices(space);
        Rng[] streams = [.. space.FreeNames.Select(name => seed.With("new parameter").With(Day).With(name).Stream())];
        List<Particle> particles = [];
        List<double> logWeights = [];
        foreach (var (logWeight, saved, latentState) in SavedParticles())
        {
            double[] position = new double[space.Dimension];
            for (int i = 0; i < position.Length; i++)
            {
                if (savedIndices[i] >= 0)
                {
                    position[i] = saved[savedIndices[i]];
                }
                else
                {
                    position[i] = space.Priors[i].Draw(streams[i]);
                }
            }

            logWeights.Add(logWeight);
            particles.Add(model.Restore(position, latentState));
        }

        return new Cloud(model, particles, workers, [.. logWeights], cluster);
    }

    private static IEnumerable<Parameter> FreeParameters(ParameterSpace space) =>
        space.All.Where(parameter => parameter.Prior is not null);

    /// <summary>For each coordinate of the model's positions, its index in the saved ones, or -1.</summary>
    private int[] SavedIndices(ParameterSpace space)
    {
        var saved = SavedParameters();
        return [.. FreeParameters(space).Select(free => Array.FindIndex(saved, candidate => candidate.IsOf(free)))];
    }

    private IEnumerable<(double LogWeight, double[] Position, byte[] LatentState)> SavedParticles()
    {
        int dimension = SavedParameters().Length;
        foreach (byte[] block in Parts.Skip(1))
        {
            using var reader = new BinaryReader(new MemoryStream(block));
            while (reader.BaseStream.Position < block.Length)
            {
                double logWeight = reader.ReadDouble();
                double[] position = new double[dimension];
                for (int i = 0; i < dimension; i++)
                {
                    position[i] = reader.ReadDouble();
                }

                int length = reader.Read7BitEncodedInt();
                byte[] latentState = reader.ReadBytes(length);
                yield return (logWeight, position, latentState);
            }
        }
    }
}
