namespace Daybreak.Parallelism;

/// <summary>A result that can be sent to the other processes of a cluster, to the last bit.</summary>
internal interface IPortable<TSelf>
    where TSelf : IPortable<TSelf>
{
    /// <summary>All of it, as arrays of <see cref="int"/>, <see cref="long"/> or <see cref="double"/>.</summary>
    Array[] Parts { get; }

    static abstract TSelf From(Array[] parts);
}

/// <summary>The simplest portable result.</summary>
internal sealed record Numbers(double[] Values) : IPortable<Numbers>
{
    public Array[] Parts => [Values];

    public static Numbers From(Array[] parts) => new((double[])parts[0]);
}
