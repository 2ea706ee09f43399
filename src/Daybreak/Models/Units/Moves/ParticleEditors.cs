using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Parallelism;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// A <see cref="ParticleEditor"/> for each thread, all on one engine and one set of kernel-sum tables.
/// <see cref="UnitEngines"/> makes them.
/// </summary>
/// <param name="structure">The model.</param>
/// <param name="engine">It sets the precision.</param>
/// <param name="day">The data of the last day that they will serve.</param>
/// <param name="positions">The draws to fit the tables around. With none, every kernel sum is direct.</param>
/// <param name="threads">The number of workers.</param>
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

    private readonly Func<IHistoryLikelihood> makeLikelihood = engine.Likelihoods(day, positions);
    private readonly ParticleEditor?[] editors = new ParticleEditor[threads];

    public bool HasTables { get; } = positions.Count > 0;

    /// <summary>A worker's own editor, made when it is first wanted.</summary>
    public ParticleEditor this[int worker] => editors[worker] ??= new ParticleEditor(structure, makeLikelihood());

    /// <summary>Opens each of a few particles, in parallel, and reads something from it.</summary>
    /// <param name="particles">They stay as they are.</param>
    /// <param name="target">What to open them under.</param>
    /// <param name="workers">The threads.</param>
    /// <param name="read">Takes the editor and the particle's index.</param>
    /// <param name="failed">The result for a particle with no density.</param>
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
        {
            var editor = this[worker];
            bool hasDensity = editor.Open(all[index], target);
            results[index] = hasDensity ? read(editor, index) : failed;
        });
        return results;
    }
}
