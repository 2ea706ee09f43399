using Daybreak.Formulas;
using Daybreak.Units.Model;

namespace Daybreak.Units.Engine;

/// <summary>
/// The free parameters that are plain factors of some channels' hazards, and occur nowhere else. Changing one multiplies
/// a <i>part</i> of the pressure, so it needs no new pass over pairs. Part 0 is the channels that have no such parameter.
/// </summary>
internal sealed class Scales
{
    public Scales(UnitModel model, IReadOnlyList<Channel> channels)
    {
        Expr[] periods = [.. model.Latent.Formulas, .. model.ToNotification?.Formulas ?? []];
        static int Uses(IEnumerable<Expr> formulas, int place) => formulas.SelectMany(formula => formula.Variables()).Count(variable => variable.Scope == Scope.Parameter && variable.Index == place);
        int[] Users(int coordinate) => [.. Enumerable.Range(0, channels.Count).Where(c => Uses(channels[c].Formulas, model.Parameters.Places[coordinate]) > 0)];

        var coordinates = new List<int>();
        PartOf = new int[channels.Count];

        // A parameter of few channels goes first, so that each route keeps a scale of its own where it has one.
        foreach (int coordinate in Enumerable.Range(0, model.Parameters.Dimension).OrderBy(coordinate => Users(coordinate).Length))
        {
            int place = model.Parameters.Places[coordinate];
            int[] users = Users(coordinate);
            bool IsPlain(int c) => PartOf[c] == 0 && Uses(channels[c].Formulas, place) == 1 && channels[c].Factors.Any(formula => HasFactor(formula, place));
            if (users.Length > 0 && model.Parameters.Priors[coordinate].Lower >= 0 && Uses(periods, place) == 0 && users.All(IsPlain))
            {
                coordinates.Add(coordinate);
                Array.ForEach(users, c => PartOf[c] = coordinates.Count);
            }
        }

        Coordinates = [.. coordinates];
        InPeriods = [.. Enumerable.Range(0, model.Parameters.Dimension).Where(coordinate => Uses(periods, model.Parameters.Places[coordinate]) > 0)];
        PeriodOnly = [.. Enumerable.Range(0, model.Parameters.Dimension).Where(coordinate => Users(coordinate).Length == 0)];
    }

    /// <summary>For each part from 1 on, the coordinate of its parameter in a position.</summary>
    public int[] Coordinates { get; }

    /// <summary>By channel.</summary>
    public int[] PartOf { get; }

    public int Parts => Coordinates.Length + 1;

    /// <summary>The coordinates that the latent period or the period to notification depends on.</summary>
    public int[] InPeriods { get; }

    /// <summary>The coordinates that transmission does not depend on at all.</summary>
    public int[] PeriodOnly { get; }

    private static bool HasFactor(Expr formula, int place) => formula switch
    {
        Variable variable => variable.Scope == Scope.Parameter && variable.Index == place,
        Apply { Op: Op.Multiply } product => HasFactor(product.First, place) || HasFactor(product.Second!, place),
        Apply { Op: Op.Divide } quotient => HasFactor(quotient.First, place),
        _ => false,
    };
}
