using System.Text.Json;
using Daybreak.Inference;
using Daybreak.Models;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;

namespace Daybreak.Storage;

/// <summary>One day's weighted particles, in the form that is saved.</summary>
/// <param name="Day">The model day.</param>
/// <param name="Parts">
/// First the <see cref="SavedParameter"/>s as JSON. Then blocks of particles, each its log weight, its position, the
/// length of its latent state as LEB128, and that state. Numbers are little-endian doubles. A position ends with the
/// last knot that has acted by the day.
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
        SavedParameter[] parameters = [.. NamedParameters(space).Select(SavedParameter.Of), .. Knots(space, day)];
        List<byte[]> parts = [JsonSerializer.SerializeToUtf8Bytes(parameters, StateJson.Default.SavedParameterArray)];
        using var block = new MemoryStream();
        using var writer = new BinaryWriter(block);
        for (int i = 0; i < particles.Count; i++)
        {
            writer.Write(logWeights[i]);
            foreach (double coordinate in particles[i].Position.AsSpan(0, parameters.Length))
            {
                writer.Write(coordinate);
            }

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

    /// <summary>The named parameters that are new, or have a new prior.</summary>
    public string[] Lacks(ParameterSpace space)
    {
        int[] savedIndices = SavedIndices(space);
        return [.. space.FreeNames.Take(space.NamedDimension).Where((_, coordinate) => savedIndices[coordinate] < 0)];
    }

    /// <summary>
    /// The cloud, with positions matched to the model's parameters by name. A parameter that is new, or has a new
    /// prior, is drawn from that prior given its parents, which is its posterior as long as it has had no effect on the
    /// data so far. So are the past knots of a new or changed drift. Knots that are yet to act are left at 0.
    /// </summary>
    public Cloud Restore(ISequentialModel model, Workers workers, ICluster cluster, RandomKey seed)
    {
        var space = model.Parameters;
        int[] savedIndices = SavedIndices(space);
        (int Coordinate, Rng Stream)[] lacking =
        [
            .. space
                .DrawOrder.Where(i => i < savedIndices.Length && savedIndices[i] < 0)
                .Select(i => (i, seed.With("new parameter").With(Day).With(space.FreeNames[i]).Stream())),
        ];
        List<Particle> particles = [];
        List<double> logWeights = [];
        foreach (var (logWeight, saved, latentState) in SavedParticles())
        {
            double[] position = new double[space.Dimension];
            for (int i = 0; i < savedIndices.Length; i++)
            {
                position[i] = savedIndices[i] >= 0 ? saved[savedIndices[i]] : 0;
            }

            // Parents that give a new prior no valid arguments have no density now.
            bool isPossible = true;
            foreach (var (coordinate, stream) in lacking)
            {
                position[coordinate] = space.DrawGiven(position, coordinate, stream);
                isPossible &= !space.IsDependent(coordinate) || double.IsFinite(space.LogPriorOf(position, coordinate));
            }

            logWeights.Add(isPossible ? logWeight : double.NegativeInfinity);
            particles.Add(model.Restore(position, latentState));
        }

        return new Cloud(model, particles, workers, [.. logWeights], cluster);
    }

    private static IEnumerable<Parameter> NamedParameters(ParameterSpace space) =>
        space.All.Where(parameter => parameter is { Prior: not null, IsKnot: false });

    /// <summary>The knots that have acted by a day, each under the digest of its drift.</summary>
    private static IEnumerable<SavedParameter> Knots(ParameterSpace space, int day)
    {
        string[] keys = [.. space.Schedule?.Drifts.Select(drift => new Digest().Drift(drift, space).ToString()) ?? []];
        return space
            .Knots.Take(space.KnotsActing(day))
            .Select(
                (knot, i) => new SavedParameter(space.FreeNames[space.NamedDimension + i], "knot", keys[knot.Drift])
            );
    }

    /// <summary>For each coordinate up to the last knot that has acted, its index in the saved positions, or -1.</summary>
    private int[] SavedIndices(ParameterSpace space)
    {
        var saved = SavedParameters();
        var indices = saved.Index().ToDictionary(one => one.Item, one => one.Index);
        return
        [
            .. NamedParameters(space).Select(free => Array.FindIndex(saved, candidate => candidate.IsOf(free))),
            .. Knots(space, Day).Select(knot => indices.GetValueOrDefault(knot, -1)),
        ];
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
