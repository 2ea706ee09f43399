using Daybreak.Inference.Tempered;
using Daybreak.Models.Populations.Definition;

namespace Daybreak.Models.Populations.Likelihood.Plain;

/// <summary>
/// The likelihood of a population model's rows up to one day, a particle at a time in scalar code.
/// <see cref="PopulationLikelihood"/> is audited against it, and a fit that fails the audit runs on it.
/// </summary>
/// <param name="model">With its rows.</param>
/// <param name="day">The last day of data.</param>
/// <param name="acts">Whether a coordinate has acted yet.</param>
internal sealed class PlainPopulationLikelihood(PopulationModel model, int day, Func<int, bool> acts) : IBatchLikelihood
{
    public int Lanes => 1;

    public string Monitored => "attack_rate";

    public bool Acts(int coordinate) => acts(coordinate);

    public double? PartCost(int coordinate) => null;

    public double LogLikelihood(double[] position)
    {
        var (earlier, latest, _) = Evaluate(position);
        return earlier + latest;
    }

    public void Evaluate(
        int worker,
        ReadOnlySpan<double[]> positions,
        Span<double> earlier,
        Span<double> latest,
        Span<double> monitored
    )
    {
        for (int i = 0; i < positions.Length; i++)
        {
            (earlier[i], latest[i], monitored[i]) = Evaluate(positions[i]);
        }
    }

    private (double Earlier, double Latest, double AttackRate) Evaluate(double[] position)
    {
        var epidemic = new PlainEpidemic(model, model.Parameters.ToValues(position), day);
        var reports = new PlainReports(model, epidemic);
        double earlier = model.Rows.Where(row => model.DayOf(row) < day).Sum(reports.LogProbability);
        double latest = model.Rows.Where(row => model.DayOf(row) == day).Sum(reports.LogProbability);
        double attackRate = epidemic.Infections.Sum(group => group.Sum()) / model.Groups.Total;

        if (double.IsFinite(earlier + latest + attackRate))
        {
            return (earlier, latest, attackRate);
        }

        // An epidemic that cannot be run is impossible, whether or not any row has seen it yet.
        return (double.IsFinite(earlier) ? earlier : double.NegativeInfinity, double.NegativeInfinity, attackRate);
    }
}
