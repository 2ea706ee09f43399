namespace Daybreak.Parallelism;

/// <summary>The processes that share a cloud. Every one of them must make the same calls in the same order.</summary>
internal interface ICluster
{
    int Rank { get; }

    int Size { get; }

    /// <summary>About the most that a process sends or receives in one round of <see cref="Records"/>.</summary>
    int RoundBytes => 256 << 20;

    /// <summary>Gives every process what each one brought, by rank.</summary>
    byte[][] AllGather(byte[] mine);

    /// <summary>Sends one message, perhaps empty, to each rank, and returns the one from each.</summary>
    byte[][] Exchange(byte[][] outgoing);

    /// <summary>
    /// Hears of time spent on this process's own particles: the work that more processes would shorten.
    /// </summary>
    void Worked(TimeSpan time) { }
}

/// <summary>A cluster of one.</summary>
internal sealed class SingleProcess : ICluster
{
    public static SingleProcess Instance { get; } = new();

    public int Rank => 0;

    public int Size => 1;

    public byte[][] AllGather(byte[] mine) => [mine];

    public byte[][] Exchange(byte[][] outgoing) => outgoing;
}
