namespace Daybreak.Benchmarks.Harness;

/// <summary>A few related measurements. The program finds every class that implements this.</summary>
internal interface IBenchmark
{
    string Name { get; }

    string About { get; }

    void Run(Bench bench);
}

/// <summary>A benchmark needs data or a program that this machine lacks.</summary>
internal sealed class MissingDataException(string message) : Exception(message);
