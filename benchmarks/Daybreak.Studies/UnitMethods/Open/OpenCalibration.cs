using Daybreak.Results;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.UnitMethods.Open;

/// <summary>Calibration of the daily fit on <see cref="FlockModel"/>.</summary>
internal sealed class OpenCalibration : IStudy
{
    private const int DataSets = 300;

    public string Name => "sbc-open";

    public string About => "Calibration of a model with stays, imports, tests and an unknown share notified.";

    public void Run(Study study)
    {
        var key = study.Key.With(Name);
        var trials = Trial.RunAll(study, Name, study.Replicates(DataSets), set => OpenTrial.Run(key.With(set)));
        study.Save(Describe(trials));
        WidthReport.Write(study, Name, trials);
    }

    private ResultTable Describe(OpenTrial[] trials)
    {
        var table = new ResultTable($"{Name}-design", "per_data_set", "mean", "least", "most");
        void Add(string label, Func<OpenTrial, double> read) =>
            table.Add(label, trials.Average(read), trials.Min(read), trials.Max(read));

        Add("stays", trial => trial.Outbreak.Flocks.Length);
        Add("notified", trial => trial.Outbreak.Cases);
        Add("infected", trial => trial.Outbreak.Flocks.Count(flock => flock.Infected <= FlockOutbreak.Today));
        Add("imported", trial => trial.Outbreak.Flocks.Count(flock => flock.Infected == flock.Arrival));
        Add("tests", trial => trial.Outbreak.Flocks.Count(flock => flock.Positive is not null));
        Add("positive tests", trial => trial.Outbreak.Flocks.Count(flock => flock.Positive == true));
        Add("sweeps of the first fit", trial => trial.Days[0].Sweeps);
        Add("sweeps of a daily step", trial => trial.Days.Skip(1).Average(day => day.Sweeps));
        Add("capped days", trial => trial.Days.Count(day => day.Capped));
        Add("refitted days", trial => trial.Days.Count(day => day.Refitted));
        return table;
    }
}
