using Daybreak.Inference;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>A <see cref="Cursor"/> for each thread, all on one engine and one set of reach tables.</summary>
internal sealed class Cursors(ModelLayout layout, UnitEngine engine, Knowledge day, IReadOnlyList<double[]> positions, int threads)
{
    /// <summary>How many draws the tables are fitted to.</summary>
    public const int SampleSize = 64;

    private readonly Func<IWorkspace> workspaces = engine.Workspaces(day, positions);
    private readonly Cursor?[] cursors = new Cursor[threads];

    public bool HasTables { get; } = positions.Count > 0;

    public Cursor this[int worker] => cursors[worker] ??= new Cursor(layout, workspaces());

    /// <summary>Opens each of a few particles and reads something from it and its index, or gives <paramref name="failed"/> for one with no density.</summary>
    public T[] Measure<T>(IEnumerable<Particle> particles, Knowledge knowledge, Workers workers, Func<Cursor, int, T> read, T failed)
    {
        UnitParticle[] all = [.. particles.Cast<UnitParticle>()];
        var results = new T[all.Length];
        workers.For(all.Length, (index, worker) => results[index] = this[worker].Open(all[index], knowledge) ? read(this[worker], index) : failed);
        return results;
    }
}
