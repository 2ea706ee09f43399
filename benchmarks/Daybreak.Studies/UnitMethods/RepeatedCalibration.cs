using Daybreak.Studies.Harness;
using MathNet.Numerics.Distributions;

namespace Daybreak.Studies.UnitMethods;

/// <summary>
/// The large design of <c>sbc-units</c> again, on the same farms with new outbreaks. There <c>beta</c>'s 90% interval
/// covered 81 of 100. That was the worst of many figures, so only data that played no part in picking it can test it.
/// </summary>
internal sealed class RepeatedCalibration : IStudy
{
    /// <summary>
    /// A normal interval that covers 81% in place of 90% has a dispersion of (1.645 / 1.311)^2 = 1.58. With so many
    /// data sets, the test of dispersion at 1% finds that nine times in ten.
    /// </summary>
    private const int DataSets = 120;

    public string Name => "sbc-units-repeat";

    public string About => "Whether the rate's intervals are too narrow among 700 farms, on fresh data sets.";

    public void Run(Study study)
    {
        var original = UnitCalibration.Large;
        var design = original with { DataSets = DataSets, First = study.Replicates(original.DataSets) };
        var trials = UnitCalibration.Trials(study, design);
        WidthReport.Write(study, Name, trials);

        var beta = new RankTest([.. trials.Select(trial => trial.Parameters.Single(one => one.Name == "beta").Rank)]);
        double soFew = Binomial.CDF(RankTest.Nominal, trials.Length, beta.Covered);
        Console.WriteLine($"beta's interval covers {beta.Covered} of {trials.Length} (one-sided p {soFew:G2})");
        study.Check(beta.NarrowPValue > WidthReport.Level, $"beta is not too narrow (p {beta.NarrowPValue:G2})");
    }
}
