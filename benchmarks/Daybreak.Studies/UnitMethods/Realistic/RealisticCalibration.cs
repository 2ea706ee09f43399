using Daybreak.Results;
using Daybreak.Studies.Harness;

namespace Daybreak.Studies.UnitMethods.Realistic;

/// <summary>Calibration of the daily fit, and of who infected whom, on <see cref="PlainModel"/>.</summary>
internal sealed class RealisticCalibration : IStudy
{
    private const int DataSets = 200;

    public string Name => "sbc-realistic";

    public string About => "Calibration of a model with a power kernel, a network, a spark, tests and random periods.";

    public void Run(Study study)
    {
        var key = study.Key.With(Name);
        var trials = Trial.RunAll(study, Name, study.Replicates(DataSets), set => RealisticTrial.Run(key.With(set)));
        var design = Describe(trials);
        study.Save(design);
        double tabulated = trials.Average(trial => trial.Tabulated);
        study.Check(tabulated > 0.5, $"the fast path is what is tested: tables serve {tabulated:P0} of the draws");
        WidthReport.Write(study, Name, trials);
        EstimateReport.Write(study, $"{Name}-estimates", trials);
        SourceReport.Write(study, $"{Name}-sources", trials);
    }

    private ResultTable Describe(RealisticTrial[] trials)
    {
        var table = new ResultTable($"{Name}-design", "per_data_set", "mean", "least", "most");
        void Add(string label, Func<RealisticTrial, double> read) =>
            table.Add(label, trials.Average(read), trials.Min(read), trials.Max(read));
        void AddFarms(string label, Func<Fate, int, bool> counted) =>
            Add(label, trial => trial.Data.Outbreak.Fates.Count(fate => counted(fate, trial.Data.Outbreak.Day)));

        Add("day of analysis", trial => trial.Data.Outbreak.Day);
        AddFarms("notified", (fate, day) => fate.Notified <= day);
        AddFarms("undetected", (fate, day) => fate.Infected <= day && fate.Notified > day && fate.Removed > day);
        AddFarms("culled", (fate, day) => fate.Notified > day && fate.Removed <= day);
        Add("tests", trial => trial.Data.Tests.Rows.Count);
        Add("positive tests", trial => trial.Data.Tests.Rows.Count(row => row.Text("result") == "positive"));
        Add("capped days", trial => trial.Days.Count(day => day.Capped));
        Add("refitted days", trial => trial.Days.Count(day => day.Refitted));
        Add("share of draws served by a reach table", trial => trial.Tabulated);
        return table;
    }
}
