using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.Moves;

/// <summary>A <see cref="ParticleEditor"/> for each thread, all on one engine and one set of reach tables.</summary>
internal sealed class ParticleEditors(
    ModelStructure structure,
    UnitEngine engine,
    ConditioningData day,
    IReadOnlyList<double[]> positions,
    int threads
)
{
    /// <summary>How many draws the tables are fitted to.</summary>
    public const int SampleSize = 64;

    private readonly Func<IHistoryLikelihood> likelihoods = engine.Likelihoods(day, positions);
    private readonly ParticleEditor?[] editors = new ParticleEditor[threads];

    public bool HasTables { get; } = positions.Count > 0;

    public ParticleEditor this[int worker] => editors[worker] ??= new ParticleEditor(structure, likelihoods());

    /// <summary>Opens each of a few particles and reads something from it and its index, or gives <paramref name="failed"/> for one with no density.</summary>
    public T[] ReadEach<T>(
        IEnumerable<Particle> particles,
        TargetDensity target,
        Workers workers,
        Func<ParticleEditor, int, T> read,
        T failed
    )
    {
        UnitParticle[] all = [.. particles.Cast<UnitParticle>()];
        var results = new T[all.Length];
        workers.For(all.Length, (index, worker) =>
            results[index] = this[worker].Open(all[index], target) ? read(this[worker], index) : failed
        );
        return results;
    }
}
