using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Parameters;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// Finds the <i>scale parameters</i>: free parameters that are plain factors of some hazard terms and occur nowhere
/// else, as <c>beta</c> is in <c>beta * cattle^chi</c>. The terms that one of them multiplies form a <i>part</i> of the
/// hazard. A change in it only rescales that part's sums, so the move needs no new pass over pairs.
/// </summary>
/// <remarks>
/// Part 0 is the terms with no scale parameter. A <i>coordinate</i> is a free parameter's index in a particle's
/// position. This class also sorts the coordinates by which formulas use them, for the parameter moves. The
/// knots of drifts have moves of their own, and are in none of its lists.
/// </remarks>
internal sealed class ScaleParameters
{
    /// <summary>The ways to pick a factor from each summand multiply, so only so many are tried for a sum.</summary>
    private const int MostGroups = 16;

    private readonly ParameterSpace parameters;
    private readonly IReadOnlyList<HazardTerm> terms;
    private readonly Expr[] periodFormulas;

    public ScaleParameters(UnitModel model, IReadOnlyList<HazardTerm> terms)
    {
        parameters = model.Parameters;
        this.terms = terms;
        periodFormulas = [.. model.OwnFormulas];

        PartOf = new int[terms.Count];
        var groups = AssignParts();
        Coordinates = [.. groups.Select(group => group[0])];
        Followers = [.. groups.Select(group => group[1..])];

        Expr[] formulas = [.. terms.SelectMany(term => term.Formulas)];
        int FirstFormulaUsing(int coordinate) => Array.FindIndex(formulas, formula => Uses([formula], coordinate) > 0);
        bool InTransmission(int coordinate) => TermsUsing(coordinate).Length > 0;
        int[] coordinates = [.. Enumerable.Range(0, parameters.NamedDimension)];
        ByFormula = [.. coordinates.Where(InTransmission).GroupBy(FirstFormulaUsing).Select(group => group.ToArray())];
        InPeriods = [.. coordinates.Where(coordinate => Uses(periodFormulas, coordinate) > 0)];
        PeriodOnly = [.. coordinates.Where(coordinate => !InTransmission(coordinate))];
    }

    /// <summary>At <c>part - 1</c>, the coordinate of the part's scale parameter.</summary>
    public int[] Coordinates { get; }

    /// <summary>
    /// At <c>part - 1</c>, the coordinates that scale the part only together with its scale parameter, as <c>b</c> does
    /// with <c>a</c> in <c>a * sheep + b * cattle</c>. In such a group, each coordinate is its parameter's logarithm.
    /// </summary>
    public int[][] Followers { get; }

    /// <summary>By hazard term, its part.</summary>
    public int[] PartOf { get; }

    /// <summary>The number of parts, with part 0.</summary>
    public int Parts => Coordinates.Length + 1;

    /// <summary>The coordinates that transmission depends on, grouped by the first formula to use them.</summary>
    public int[][] ByFormula { get; }

    /// <summary>The coordinates of the periods, detection, imports and tests: see <see cref="UnitModel.OwnFormulas"/>.</summary>
    public int[] InPeriods { get; }

    /// <summary>The coordinates that transmission does not depend on at all.</summary>
    public int[] PeriodOnly { get; }

    /// <summary>Moves a part's scale parameter within a position. Its followers keep their ratios to it.</summary>
    public void Set(Span<double> position, int part, double coordinate)
    {
        int scale = Coordinates[part - 1];
        foreach (int follower in Followers[part - 1])
        {
            position[follower] += coordinate - position[scale];
        }

        position[scale] = coordinate;
    }

    /// <summary>
    /// With a sign of -1, turns each follower's coordinate into the log of its ratio to its scale parameter. With a
    /// sign of 1, turns it back.
    /// </summary>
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

    /// <summary>
    /// The groups of parameters such that multiplying each member by <c>c</c> multiplies the formula by <c>c</c>,
    /// provided that they occur nowhere else in it. Members are indices among all parameters, not coordinates.
    /// </summary>
    private static IEnumerable<int[]> ScalingGroups(Expr formula)
    {
        switch (formula)
        {
            case Variable { Scope: Scope.Parameter } variable:
                int[] alone = [variable.Index];
                return [alone];
            case Apply { Op: Op.Multiply } product:
                return ScalingGroups(product.First).Concat(ScalingGroups(product.Second!));
            case Apply { Op: Op.Divide } quotient:
                return ScalingGroups(quotient.First);
            case Apply { Op: Op.Add } sum:
                var oneFromEach =
                    from first in ScalingGroups(sum.First)
                    from second in ScalingGroups(sum.Second!)
                    select first.Concat(second).ToArray();
                return oneFromEach.Take(MostGroups);
            default:
                return [];
        }
    }

    /// <summary>Fills <see cref="PartOf"/>, and returns the group of coordinates for each part from 1 on.</summary>
    private List<int[]> AssignParts()
    {
        // A parameter of few terms goes first, so that each route keeps a scale of its own where it has one.
        var candidates = Enumerable
            .Range(0, terms.Count)
            .SelectMany(GroupsOfTerm)
            .Where(group => group[0] >= 0)
            .DistinctBy(group => string.Join(' ', group))
            .OrderBy(group => (group.Length, TermsUsing(group[0]).Length, group[0]));
        var chosen = new List<int[]>();
        foreach (int[] group in candidates)
        {
            int[] users = TermsUsing(group[0]);
            bool unclaimed = users.All(term => PartOf[term] == 0);
            if (unclaimed && IsScaleOf(group, users))
            {
                chosen.Add(group);
                foreach (int term in users)
                {
                    PartOf[term] = chosen.Count;
                }
            }
        }

        return chosen;
    }

    /// <summary>Whether a group of coordinates scales each of some hazard terms, and does nothing else.</summary>
    private bool IsScaleOf(int[] group, int[] users)
    {
        bool OccursOnceInEachAndNowhereElse(int coordinate) =>
            TermsUsing(coordinate).SequenceEqual(users)
            && Uses(periodFormulas, coordinate) == 0
            && users.All(term => Uses(terms[term].Formulas, coordinate) == 1);

        // A group moves by one shift of all its coordinates, so each must be a logarithm: a prior on (0, infinity).
        bool HasSuitablePrior(int coordinate) =>
            group.Length == 1
                ? parameters.Priors[coordinate].Lower >= 0
                : parameters.Priors[coordinate] is { Lower: 0, Upper: double.PositiveInfinity };

        bool IsScaled(int term) => GroupsOfTerm(term).Any(other => other.SequenceEqual(group));

        return group.All(OccursOnceInEachAndNowhereElse) && group.All(HasSuitablePrior) && users.All(IsScaled);
    }

    /// <summary>The groups that may scale a hazard term, as ascending coordinates. A fixed parameter is -1.</summary>
    private IEnumerable<int[]> GroupsOfTerm(int term)
    {
        int CoordinateOf(int parameter) => parameters.ValueIndices.ToList().IndexOf(parameter);
        var groups = terms[term].Factors.SelectMany(ScalingGroups);
        return groups.Select(group => group.Select(CoordinateOf).Order().ToArray());
    }

    /// <summary>The indices of the hazard terms in which a coordinate's parameter occurs.</summary>
    private int[] TermsUsing(int coordinate) =>
        [.. Enumerable.Range(0, terms.Count).Where(term => Uses(terms[term].Formulas, coordinate) > 0)];

    /// <summary>How many times a coordinate's parameter occurs in some formulas.</summary>
    private int Uses(IEnumerable<Expr> formulas, int coordinate) =>
        formulas
            .SelectMany(formula => formula.Variables())
            .Count(variable =>
                variable.Scope == Scope.Parameter && variable.Index == parameters.ValueIndices[coordinate]
            );
}
