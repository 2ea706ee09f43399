using Daybreak.Formulas;

namespace Daybreak.Models.Populations.Definition;

/// <summary>An SEIR epidemic with two latent and two infectious stages, mixed by a contact matrix.</summary>
internal sealed record Transmission
{
    public int StepsPerDay { get; init; } = 2;

    /// <summary>psi, the early growth rate a day. Null where it is to be solved for from <see cref="R0"/>.</summary>
    public Expr? GrowthRate { get; init; }

    public required Expr R0 { get; init; }

    /// <summary>dL: the mean, in days.</summary>
    public required Expr LatentPeriod { get; init; }

    /// <summary>dI: the mean, in days.</summary>
    public required Expr InfectiousPeriod { get; init; }

    /// <summary>I0: the people infectious as day 1 begins.</summary>
    public required Expr InitialInfectious { get; init; }

    /// <summary>The share of a group with no prior immunity.</summary>
    public Expr Susceptible { get; init; } = 1;

    /// <summary>Mean daily contacts of a person in the row's group with the column's group, row after row.</summary>
    public required double[] Contacts { get; init; }

    /// <summary>The model file's changes to contacts, in its order, and then any policy's.</summary>
    public IReadOnlyList<ContactRule> Rules { get; init; } = [];

    /// <summary>From a policy of vaccination.</summary>
    public IReadOnlyList<Immunisation> Immunisations { get; init; } = [];

    /// <summary>
    /// Wearing et al.'s (2005) psi dI (1 + psi dL/2)^2 / (1 - (1 + psi dI/2)^-2), with the factor that makes it 0/0
    /// at psi = 0 cancelled: ((1 + psi dL/2) (1 + psi dI/2))^2 / (1 + psi dI/4).
    /// </summary>
    public static Expr R0From(Expr growthRate, Expr latentPeriod, Expr infectiousPeriod)
    {
        var stages = (1 + (growthRate * latentPeriod / 2)) * (1 + (growthRate * infectiousPeriod / 2));
        return stages * stages / (1 + (growthRate * infectiousPeriod / 4));
    }
}

/// <summary>
/// A change to some cells of the contact matrix on some days. Multipliers multiply; the last matrix listed wins.
/// </summary>
/// <param name="Days">When it applies.</param>
/// <param name="Cells">Which cells it applies to, row after row.</param>
/// <param name="Multiplier">Its columns are those of the row's group, whose members are the ones exposed.</param>
/// <param name="Matrix">Contacts in place of the usual ones.</param>
internal sealed record ContactRule(IReadOnlyList<DayRange> Days, bool[] Cells, Expr Multiplier, double[]? Matrix = null)
{
    public bool AppliesOn(int day) => Days.Any(range => range.Contains(day));
}

/// <summary>A <paramref name="Share"/> of a group's susceptibles becomes immune as a day begins.</summary>
internal readonly record struct Immunisation(int Day, int Group, double Share);
