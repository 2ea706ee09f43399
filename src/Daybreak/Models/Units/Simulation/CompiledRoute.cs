using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Models.Units.Likelihood;

namespace Daybreak.Models.Units.Simulation;

/// <summary>
/// One route or spark, with all that does not depend on the parameters' values. Threads share it, and each evaluates it
/// through a <see cref="RouteHazard"/> of its own.
/// </summary>
/// <param name="Term">Its formulas, with the fixed parameters put in.</param>
/// <param name="Partners">Set where it links only some pairs: those of a table of contacts, or of a group.</param>
/// <param name="Range">Bounds on its kernel.</param>
/// <param name="Susceptibility">For every unit, by place.</param>
/// <param name="Kernel">From a focal unit to each of the others.</param>
/// <param name="PreciseKernel">The same, over <see cref="SimulationSetup.PreciseColumns"/>.</param>
internal sealed record CompiledRoute(
    HazardTerm Term,
    Partners? Partners,
    KernelRange Range,
    VectorFormula<float> Susceptibility,
    VectorFormula<float> Kernel,
    Lazy<VectorFormula<double>> PreciseKernel
)
{
    /// <summary>A route that switches between phases is several routes of one name.</summary>
    public string Name => Term.Route.Name;

    public bool IsSpark => Term.Kind == HazardTermKind.Spark;

    /// <summary>Whether a term's kernel is taken as 0 between stays of one site, where it might be infinite.</summary>
    public static bool SkipsOwnSite(HazardTerm term) =>
        term.Route.Contacts is null && term.Route.Kernel.Uses(Scope.Column, Route.Distance);
}
