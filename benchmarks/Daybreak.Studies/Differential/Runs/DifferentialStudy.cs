using Daybreak.Results;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.Differential.Runs;

/// <summary>Random awkward outbreaks, through the user's whole path, against their exact posteriors.</summary>
internal sealed class DifferentialStudy : IStudy
{
    public const string Command = "differential";

    public string Name => Command;

    public string About => "Fits of random outbreaks against quadrature, with seeds counting up from --seed.";

    public void Run(Study study)
    {
        if (Share.Assigned is { } folder)
        {
            Share.Work(folder, study);
            return;
        }

        var trials = new List<Trial>();
        var seeds = Enumerable.Range(study.Seed, study.Replicates(Tolerances.Outbreaks));
        foreach (var share in seeds.GroupBy(VectorWidth.Of))
        {
            trials.AddRange(Share.Delegate([.. share], share.Key, study.Folder(), study.Workers.Count));
        }

        study.Save(Summary(trials));
        int[] failed = [.. trials.Where(trial => !trial.Verdict.Passes).Select(trial => trial.Seed).Order()];
        string exceptions = failed.Length == 0 ? "" : $" (not seeds {string.Join(", ", failed)})";
        study.Check(failed.Length == 0, $"all {trials.Count} outbreaks agree with their exact posteriors{exceptions}");
        study.Check(
            trials.All(trial => trial.Bits == Math.Min(VectorWidth.Of(trial.Seed), VectorWidth.Current)),
            $"each ran at its vector width, up to this processor's {VectorWidth.Current} bits"
        );
    }

    private static ResultTable Summary(List<Trial> trials)
    {
        var table = new ResultTable(
            Command,
            ["by", "kind", "outbreaks", "passed", "worst_of_tolerance", "refits", "audit_error", "audit_redone"]
        );
        void AddRows<T>(string by, Func<Trial, T> kind)
        {
            foreach (var group in trials.GroupBy(kind, trial => trial.Verdict).OrderBy(group => group.Key))
            {
                table.Add(
                    by,
                    $"{group.Key}",
                    group.Count(),
                    group.Count(verdict => verdict.Passes),
                    group.SelectMany(verdict => verdict.Discrepancies.Values).Max(value => (double?)value),
                    group.Sum(verdict => verdict.Refits),
                    group.Max(verdict => verdict.AuditError),
                    group.Sum(verdict => verdict.DaysRedone)
                );
            }
        }

        AddRows("layout", trial => Recipe.Of(trial.Seed).Layout);
        AddRows("kernel", trial => Recipe.Of(trial.Seed).Kernel);
        AddRows("vector_bits", trial => trial.Bits);
        AddRows("all", _ => "all");
        return table;
    }
}
