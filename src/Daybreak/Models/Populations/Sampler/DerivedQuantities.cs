using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Likelihood;

namespace Daybreak.Models.Populations.Sampler;

/// <summary>
/// What is reported of each particle beside its parameters: R0, the effective R, and the day's infections and the
/// attack rate, overall and by group.
/// </summary>
internal sealed class DerivedQuantities
{
    private readonly AgeGroups groups;

    /// <summary>For each of <see cref="Names"/>, its index among <see cref="AllValues"/>.</summary>
    private readonly int[] reported;

    public DerivedQuantities(PopulationModel model)
    {
        groups = model.Groups;
        string[] all =
        [
            "R0",
            "R_effective",
            "infections",
            "attack_rate",
            .. ByGroup("infections"),
            .. ByGroup("attack_rate"),
        ];

        // A free parameter may go by one of these names, as R0 often does, and is then reported in its place.
        reported = [.. Enumerable.Range(0, all.Length).Where(i => !model.Parameters.FreeNames.Contains(all[i]))];
        Names = [.. reported.Select(i => all[i])];
    }

    public IReadOnlyList<string> Names { get; }

    /// <summary>Writes the values of one particle after another.</summary>
    /// <param name="evaluator">Which has just been run to the end of the day.</param>
    /// <param name="plan">Its plan.</param>
    /// <param name="day">The day, or 0 for before the first.</param>
    /// <param name="lanes">How many particles it ran.</param>
    /// <param name="values">Where to write.</param>
    public void Write(PopulationEvaluator evaluator, PopulationPlan plan, int day, int lanes, Span<double> values)
    {
        Span<double> effectiveR = stackalloc double[lanes];
        evaluator.EffectiveR(day, effectiveR);
        for (int lane = 0; lane < lanes; lane++)
        {
            double r0 = evaluator.Value(plan.Epidemic.R0, lane);
            double[] all = AllValues(evaluator, day, lane, r0, effectiveR[lane]);
            for (int i = 0; i < reported.Length; i++)
            {
                values[(lane * reported.Length) + i] = all[reported[i]];
            }
        }
    }

    private IEnumerable<string> ByGroup(string name) =>
        groups.Count == 1 ? [] : groups.Names.Select(group => $"{name}[{group}]");

    /// <summary>In the order of the names in the constructor.</summary>
    private double[] AllValues(PopulationEvaluator evaluator, int day, int lane, double r0, double effectiveR)
    {
        var infections = new double[groups.Count];
        var attackRates = new double[groups.Count];
        double totalToday = 0;
        double totalSoFar = 0;
        for (int group = 0; group < groups.Count; group++)
        {
            double soFar = evaluator.CumulativeInfections(group, lane);
            infections[group] = day == 0 ? 0 : evaluator.Infections(day, group, lane);
            attackRates[group] = soFar / groups.Sizes[group];
            totalToday += infections[group];
            totalSoFar += soFar;
        }

        return [r0, effectiveR, totalToday, totalSoFar / groups.Total, .. infections, .. attackRates];
    }
}
