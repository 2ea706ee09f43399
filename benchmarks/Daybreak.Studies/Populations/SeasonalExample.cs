using Daybreak.Benchmarks.Harness;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.Populations;

internal sealed class SeasonalExample : IStudy
{
    public string Name => "seasonal-example";

    public string About => "Simulates the data of the example seasonal again, in place.";

    public void Run(Study study) => SimulatedSeasons.Write(Path.Combine(Bench.Root, "examples", "seasonal"), study.Key);
}
