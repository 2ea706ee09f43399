using Daybreak.Studies.Harness;

namespace Daybreak.Studies.Differential.Runs;

/// <summary>For looking into a failure of <see cref="DifferentialStudy"/>.</summary>
internal sealed class OneOutbreakStudy : IStudy
{
    public string Name => "differential-one";

    public string About => "The differential study's outbreak of --seed alone, with every check shown and files kept.";

    public void Run(Study study)
    {
        string folder = Directory.CreateTempSubdirectory("daybreak-differential").FullName;
        var trial = Share.Delegate([study.Seed], VectorWidth.Of(study.Seed), folder, threads: 1).Single();
        foreach (var (check, discrepancy) in trial.Verdict.Discrepancies)
        {
            Console.WriteLine($"  {check, -24}{discrepancy, 6:F2} of its tolerance");
        }

        Console.WriteLine($"  The files are in {Path.Combine(folder, $"{study.Seed}")}");
        study.Check(trial.Verdict.Passes, "the outbreak agrees with its exact posterior");
    }
}
