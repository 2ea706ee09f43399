using Daybreak.Formulas;

namespace Daybreak.Models.Units.Definition;

/// <summary>What a formula does with drifts. Its <see cref="Expr.Variables"/> do not show that.</summary>
internal static class DriftFormulas
{
    public static IEnumerable<DriftPath> Paths(this Expr formula) => formula.Nodes().OfType<DriftPath>();

    public static bool Drifts(this Expr formula) => formula.Paths().Any();

    /// <summary>The formula with every drift at one value.</summary>
    public static Expr WithDriftsAt(this Expr formula, double value) =>
        formula.Rewrite(node => node is DriftPath ? value : node);

    /// <summary>
    /// The formula with each drift staying at the last knot that the values hold. That suits the effort, which is asked
    /// about days beyond any that count: a wait for notification is drawn to its end, however far off that is.
    /// </summary>
    public static Expr WithDriftsHeld(this Expr formula) =>
        formula.Rewrite(node => node is DriftPath path ? new HeldPath(path) : node);

    private sealed record HeldPath(DriftPath Path) : Expr
    {
        public override double Evaluate(
            ReadOnlySpan<double> parameters,
            ReadOnlySpan<double> columns = default,
            ReadOnlySpan<double> focal = default
        )
        {
            var schedule = Path.Schedule;
            int wanted = schedule.Drifts[Path.Drift].KnotsBy((int)Path.Time.Evaluate(parameters, columns, focal));
            for (int count = Math.Min(wanted, parameters.Length - schedule.NamedCount); count > 0; count--)
            {
                int index = schedule.ValueIndexOf(new(Path.Drift, count - 1));
                if (index < parameters.Length)
                {
                    return count == wanted ? Path.Evaluate(parameters, columns, focal) : parameters[index];
                }
            }

            return 0;
        }
    }
}
