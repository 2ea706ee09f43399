using Daybreak.Parameters;

namespace Daybreak.Results;

/// <summary>
/// The table <c>parameters</c>: each free parameter's prior, and its posterior on the unconstrained scale. It is all
/// that a later analysis needs in order to learn its priors from this one.
/// </summary>
internal static class ParameterTable
{
    public const string Name = "parameters";

    /// <param name="space">Its knots are left out.</param>
    /// <param name="positions">Equally weighted draws.</param>
    public static ResultTable Of(ParameterSpace space, IReadOnlyList<double[]> positions)
    {
        var table = new ResultTable(Name, "parameter", "prior", "unconstrained_mean", "unconstrained_sd");
        for (int i = 0; i < space.NamedDimension; i++)
        {
            var estimate = Estimate.Of([.. positions.Select(position => position[i])]);
            table.Add(space.FreeNames[i], space.Priors[i].Text, estimate.Mean, estimate.Sd);
        }

        return table;
    }
}
