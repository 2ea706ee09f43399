using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Daybreak.Benchmarks.Harness;

IBenchmark[] all =
[
    .. typeof(IBenchmark)
        .Assembly.GetTypes()
        .Where(type => type is { IsClass: true, IsAbstract: false } && type.IsAssignableTo(typeof(IBenchmark)))
        .Select(type => (IBenchmark)Activator.CreateInstance(type)!)
        .OrderBy(benchmark => benchmark.Name, StringComparer.Ordinal),
];
if (args.Except(all.Select(benchmark => benchmark.Name)).Any())
{
    Console.Error.WriteLine("Name any of these benchmarks, or none to run them all:");
    Array.ForEach(all, benchmark => Console.Error.WriteLine($"  {benchmark.Name, -17}{benchmark.About}"));
    return 2;
}

Console.WriteLine(
    $"{Environment.ProcessorCount} cores, {RuntimeInformation.ProcessArchitecture}, "
        + $"{(Vector512.IsHardwareAccelerated ? "with" : "without")} AVX-512, "
        + $"{RuntimeInformation.FrameworkDescription}"
);
using var bench = new Bench();
foreach (var benchmark in all.Where(benchmark => args.Length == 0 || args.Contains(benchmark.Name)))
{
    Console.WriteLine($"\n{benchmark.Name}: {benchmark.About}");
    try
    {
        benchmark.Run(bench);
    }
    catch (MissingDataException missing)
    {
        Console.WriteLine($"  skipped: {missing.Message}");
    }
}

Console.WriteLine($"\n{bench.Met} targets met, {bench.Missed} missed");
return bench.Missed == 0 ? 0 : 1;
