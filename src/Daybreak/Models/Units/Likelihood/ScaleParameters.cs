using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The free parameters that are plain factors of some channels' hazards, and occur nowhere else. Changing one multiplies
/// a <i>part</i> of the pressure, so it needs no new pass over pairs. Part 0 is the channels that have no such parameter.
/// </summary>
internal sealed class ScaleParameters
{
    private const int MostGroups = 16;

    public ScaleParameters(UnitModel model, IReadOnlyList<HazardTerm> terms)
    {
        Expr[] periods = [.. model.Latent.Formulas, .. model.ToNotification?.Formulas ?? []];
        static int Uses(IEnumerable<Expr> formulas, int place) =>
            formulas
                .SelectMany(formula => formula.Variables())
                .Count(variable => variable.Scope == Scope.Parameter && variable.Index == place);
        int[] Users(int coordinate) =>
            [
                .. Enumerable
                    .Range(0, terms.Count)
                    .Where(c => Uses(terms[c].Formulas, model.Parameters.Places[coordinate]) > 0),
            ];

        var (priors, groups) = (model.Parameters.Priors, new List<int[]>());
        PartOf = new int[terms.Count];
        IEnumerable<int[]> GroupsOf(int termIndex) =>
            terms[termIndex]
                .Factors.SelectMany(Groups)
                .Select(places =>
                    places.Select(place => model.Parameters.Places.ToList().IndexOf(place)).Order().ToArray()
                );

        // A parameter of few channels goes first, so that each route keeps a scale of its own where it has one.
        foreach (
            int[] group in Enumerable
                .Range(0, terms.Count)
                .SelectMany(GroupsOf)
                .Where(group => group[0] >= 0)
                .OrderBy(group => (group.Length, Users(group[0]).Length, group[0]))
        )
        {
            int[] users = Users(group[0]);
            bool Suits(int coordinate) =>
                Users(coordinate).SequenceEqual(users)
                && Uses(periods, model.Parameters.Places[coordinate]) == 0
                && users.All(c => Uses(terms[c].Formulas, model.Parameters.Places[coordinate]) == 1)
                && (
                    group.Length == 1
                        ? priors[coordinate].Lower >= 0
                        : priors[coordinate] is { Lower: 0, Upper: double.PositiveInfinity }
                );
            if (
                group.All(Suits)
                && users.All(c => PartOf[c] == 0 && GroupsOf(c).Any(other => other.SequenceEqual(group)))
            )
            {
                groups.Add(group);
                Array.ForEach(users, c => PartOf[c] = groups.Count);
            }
        }

        Coordinates = [.. groups.Select(group => group[0])];
        Followers = [.. groups.Select(group => group[1..])];
        Expr[] formulas = [.. terms.SelectMany(term => term.Formulas)];
        ByFormula =
        [
            .. Enumerable
                .Range(0, model.Parameters.Dimension)
                .Where(coordinate => Users(coordinate).Length > 0)
                .GroupBy(coordinate =>
                    Array.FindIndex(formulas, formula => Uses([formula], model.Parameters.Places[coordinate]) > 0)
                )
                .Select(group => group.ToArray()),
        ];
        InPeriods =
        [
            .. Enumerable
                .Range(0, model.Parameters.Dimension)
                .Where(coordinate => Uses(periods, model.Parameters.Places[coordinate]) > 0),
        ];
        PeriodOnly =
        [
            .. Enumerable.Range(0, model.Parameters.Dimension).Where(coordinate => Users(coordinate).Length == 0),
        ];
    }

    /// <summary>For each part from 1 on, the coordinate of its parameter in a position.</summary>
    public int[] Coordinates { get; }

    /// <summary>
    /// For each part from 1 on, the parameters that scale it only together with its own, as <c>b</c> does with <c>a</c> in
    /// <c>a * sheep + b * cattle</c>. All of these have logarithms for coordinates.
    /// </summary>
    public int[][] Followers { get; }

    /// <summary>By channel.</summary>
    public int[] PartOf { get; }

    public int Parts => Coordinates.Length + 1;

    /// <summary>The coordinates that transmission depends on, grouped by the first formula to use them.</summary>
    public int[][] ByFormula { get; }

    /// <summary>The coordinates that the latent period or the period to notification depends on.</summary>
    public int[] InPeriods { get; }

    /// <summary>The coordinates that transmission does not depend on at all.</summary>
    public int[] PeriodOnly { get; }

    /// <summary>Puts a part's scale at a new coordinate. Its followers keep their ratios to it.</summary>
    public void Set(Span<double> position, int part, double coordinate)
    {
        foreach (int follower in Followers[part - 1])
        {
            position[follower] += coordinate - position[Coordinates[part - 1]];
        }

        position[Coordinates[part - 1]] = coordinate;
    }

    /// <summary>With a sign of -1, turns each follower's coordinate into the log of its ratio to its scale; with 1, back.</summary>
    public void Relate(Span<double> position, int sign)
    {
        for (int i = 0; i < Followers.Length; i++)
        {
            foreach (int follower in Followers[i])
            {
                position[follower] += sign * position[Coordinates[i]];
            }
        }
    }

    /// <summary>The sets of parameters that multiply a formula by some factor when each is multiplied by it.</summary>
    private static IEnumerable<int[]> Groups(Expr formula) =>
        formula switch
        {
            Variable { Scope: Scope.Parameter } variable =>
            [
                [variable.Index],
            ],
            Apply { Op: Op.Multiply } product => Groups(product.First).Concat(Groups(product.Second!)),
            Apply { Op: Op.Divide } quotient => Groups(quotient.First),
            Apply { Op: Op.Add } sum => (
                from first in Groups(sum.First)
                from second in Groups(sum.Second!)
                select (int[])[.. first, .. second]
            ).Take(MostGroups),
            _ => [],
        };
}
