using System.CommandLine;
using Daybreak.Benchmarks.Harness;
using Daybreak.Studies.Harness;

Option<int> seed = new("--seed")
{
    Description = "The source of all randomness.",
    DefaultValueFactory = _ => 1,
    Recursive = true,
};
Option<double> scale = new("--scale")
{
    Description = "The share of the replicates to run.",
    DefaultValueFactory = _ => 1,
    Recursive = true,
};
Option<int> threads = new("--threads")
{
    Description = "How many to use.",
    DefaultValueFactory = _ => Environment.ProcessorCount,
    Recursive = true,
};
Option<string> folder = new("--out")
{
    Description = "Where tables and figures go.",
    DefaultValueFactory = _ => Path.Combine(Bench.Root, "docs", "studies"),
    Recursive = true,
};
var root = new RootCommand("Regenerates the tables and figures of the validation pages.")
{
    seed,
    scale,
    threads,
    folder,
};
var studies = typeof(IStudy)
    .Assembly.GetTypes()
    .Where(type => type is { IsClass: true, IsAbstract: false } && type.IsAssignableTo(typeof(IStudy)))
    .Select(type => (IStudy)Activator.CreateInstance(type)!);
foreach (var one in studies.OrderBy(study => study.Name, StringComparer.Ordinal))
{
    var command = new Command(one.Name, one.About);
    command.SetAction(given =>
    {
        using var study = new Study(
            given.GetValue(folder)!,
            given.GetValue(seed),
            given.GetValue(scale),
            given.GetValue(threads)
        );
        try
        {
            one.Run(study);
        }
        catch (MissingDataException missing)
        {
            Console.WriteLine($"skipped: {missing.Message}");
        }

        return study.Failures == 0 ? 0 : 1;
    });
    root.Add(command);
}

return root.Parse(args).Invoke();
