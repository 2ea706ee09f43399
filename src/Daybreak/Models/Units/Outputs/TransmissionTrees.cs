using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// Who infected whom: the tables <c>sources</c>, <c>routes</c> and <c>reproduction</c>. A history does not name
/// sources, so a tree is drawn for each of many: a source's chance is its share of the pressure P(l, e - 1).
/// </summary>
internal sealed class TransmissionTrees
{
    // The rows of the table routes, and the kinds of source, for infections that have no infector.
    public const string ImportedRoute = "imported";
    public const string IndexRoute = "index";

    /// <summary>The source of a spark, or of a first or given infection.</summary>
    private const int Outside = -1;

    /// <summary>Stands for all sources that are not known cases.</summary>
    private const int Occult = -2;

    /// <summary>In place of a source, for a unit that arrived infected.</summary>
    private const int Imported = -3;

    /// <summary>The same for an index case. It is the lowest number of a source.</summary>
    private const int Index = SourceShares.LowestSource;

    /// <summary>A source less likely than this is not listed.</summary>
    private const double LeastListed = 0.01;

    /// <summary>
    /// A share below this, in one particle, is rounded at random to this or to 0. Tallies then stay short, and
    /// unbiased.
    /// </summary>
    private const double LeastTallied = 0.01;

    // How many histories to trace for a large outbreak, and at most for a small one.
    private const double FewestDraws = 200;
    private const double MostDraws = 4000;

    /// <summary>Roughly how many pairs of infections may be tried.</summary>
    private const double PairBudget = 5e7;

    private readonly SimulatedFutures futures;
    private readonly InfectionOrigins origins;

    /// <summary>
    /// The rows of the table <c>routes</c>: the model's routes, and then imports and index cases if any.
    /// </summary>
    private readonly List<string> routeNames;

    /// <summary>By hazard term, its row. A route that changes from day to day is many terms.</summary>
    private readonly int[] rowOfTerm;

    private readonly int importedRow;
    private readonly int indexRow;
    private readonly bool[] isCase;
    private readonly Tree[] trees;
    private readonly Block[] blocks;

    public TransmissionTrees(SimulatedFutures futures)
    {
        this.futures = futures;
        origins = new(futures.Situation);
        var terms = futures.Situation.Setup.Routes;
        routeNames = [.. terms.Select(term => term.Name).Distinct()];
        rowOfTerm = Array.ConvertAll(terms, term => routeNames.IndexOf(term.Name));
        importedRow = futures.Model.HasImports ? AddRow(ImportedRoute) : -1;
        indexRow = origins.HasIndexCases ? AddRow(IndexRoute) : -1;
        isCase = futures.Situation.IsCase;
        double pairsPerDraw = Math.Pow(futures.Particle(0, 1).Infections.Length, 2);
        double affordable = Math.Min(futures.Particles, PairBudget / pairsPerDraw);
        int draws = (int)Math.Clamp(affordable, FewestDraws, MostDraws);
        blocks = futures.Tally("ancestry", draws, () => new Tally(isCase.Length), AddTree, tally => tally.Finish());
        trees = [.. blocks.SelectMany(block => block.Trees)];
    }

    /// <summary>
    /// Each known case's likely sources. A case that may have been the first, or was given, has that chance under
    /// <c>outside</c>.
    /// </summary>
    public ResultTable Sources(IDays days)
    {
        var names = new UnitNames(futures.Model, days);
        var ids = futures.Model.Units.Ids;
        var shares = new SourceShares(isCase.Length);
        foreach (var block in blocks)
        {
            foreach (var share in block.Shares)
            {
                shares.Add(share);
            }
        }

        var listed = shares
            .Sums()
            .Where(sum => sum.Share >= LeastListed * trees.Length)
            .OrderBy(sum => sum.Case)
            .ThenByDescending(sum => sum.Share)
            .ThenBy(sum => sum.Source);
        string[] stayColumns = [.. names.StayColumn(), .. names.StayColumn("source_entered")];
        var table = new ResultTable("sources", ["id", "source", "kind", "probability", .. stayColumns]);
        foreach (var (unit, source, sum) in listed)
        {
            string kind = source switch
            {
                Outside => "outside",
                Occult => "hidden",
                Imported => ImportedRoute,
                Index => IndexRoute,
                _ => "unit",
            };
            double probability = Math.Min(1, Math.Round(sum / trees.Length, 4));
            object?[] stays = [.. names.StayCell(unit), .. names.StayCell(source)];
            table.Add([ids[unit], source < 0 ? null : ids[source], kind, probability, .. stays]);
        }

        return table;
    }

    /// <summary>Each route's share of the infections, occult ones included, but for a first or given one.</summary>
    public ResultTable Routes()
    {
        var table = new ResultTable("routes", ["route", .. Estimate.Columns]);
        if (trees.Any(tree => tree.ByRoute.Sum() > 0))
        {
            foreach (var (row, name) in routeNames.Index())
            {
                double[] shares = Array.ConvertAll(trees, tree => tree.ByRoute[row] / (double)tree.ByRoute.Sum());
                table.Add([name, .. Estimate.Of(shares).Cells]);
            }
        }

        return table;
    }

    /// <summary>
    /// The case reproduction number: the mean offspring, past and to come, of the units infected in the
    /// <paramref name="window"/> steps up to each day. A day has a row if most trees have such a unit.
    /// </summary>
    public ResultTable Reproduction(IDays days, int window)
    {
        var table = new ResultTable("reproduction", ["day", .. Estimate.Columns]);
        for (int daysAgo = trees.Max(tree => tree.Infected.Length) - 1; daysAgo >= 0; daysAgo--)
        {
            double[] draws = Array.ConvertAll(trees, tree => tree.MeanOffspring(daysAgo, window));
            if (2 * draws.Count(double.IsNaN) < draws.Length)
            {
                table.Add([days.Label(futures.Today - daysAgo), .. Estimate.Of(draws).Cells]);
            }
        }

        return table;
    }

    /// <summary>
    /// Keeps the earliest meeting that would infect each target, so that no unit counts as the offspring of two
    /// sources. A coin settles a tie.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private static void KeepEarliest(Dictionary<int, Meeting> byTarget, in Meeting meeting, Rng rng)
    {
        bool replaces = true;
        if (byTarget.TryGetValue(meeting.Target, out var rival))
        {
            replaces = meeting.Day < rival.Day;
            if (meeting.Day == rival.Day)
            {
                replaces = rng.Next(2) == 0;
            }
        }

        if (replaces)
        {
            byTarget[meeting.Target] = meeting;
        }
    }

    /// <summary>
    /// Adds a row of the table <c>routes</c>. One of the model's routes keeps the name, if it has it.
    /// </summary>
    private int AddRow(string name)
    {
        routeNames.Add(routeNames.Contains(name) ? $"{name} (no source)" : name);
        return routeNames.Count - 1;
    }

    /// <summary>Draws the cause of each infection of one history, and its offspring still to come.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddTree(ParticleDraw draw, Tally tally)
    {
        var epidemic = draw.Epidemic;
        var rng = draw.Key.Stream();
        draw.LoadInOrderOfDay();
        tally.Attribution ??= new(futures.Situation.Setup);
        tally.Attribution.Open(epidemic);

        var infections = epidemic.Infections;
        int today = futures.Today;
        int dayCount = infections.IsEmpty ? 0 : today + 1 - infections[0].Day;
        var tree = new Tree(new int[routeNames.Count], new int[dayCount], new int[dayCount]);
        Dictionary<int, Meeting> toCome = [];
        foreach (var infection in infections)
        {
            tree.Infected[today - infection.Day]++;
            var origin = origins.Of(infection.Unit, infection.Day);
            if (origin is Origin.Imported or Origin.Index)
            {
                tree.ByRoute[origin == Origin.Index ? indexRow : importedRow]++;
                AddShare(tally, infection.Unit, origin == Origin.Index ? Index : Imported, 1);
            }
            else if (DrawCause(epidemic, infection, tally, rng) is { } cause)
            {
                tree.ByRoute[rowOfTerm[cause.RouteIndex]]++;
                if (cause.Source >= 0)
                {
                    tree.Offspring[today - infections[cause.Source].Day]++;
                }
            }

            foreach (var meeting in tally.Offspring.Of(epidemic, infection, draw.Key.With(infection.Unit)))
            {
                KeepEarliest(toCome, meeting, rng);
            }
        }

        foreach (var meeting in toCome.Values)
        {
            var source = infections[epidemic.IndexOf(meeting.Source)];
            tree.Offspring[today - source.Day]++;
        }

        tally.Trees.Add(tree);
    }

    /// <summary>
    /// Draws one cause of an infection, and for a known case tallies the share of every cause. Null for a first or
    /// given infection.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private Cause? DrawCause(Epidemic epidemic, in InfectionTimeline infection, Tally tally, Rng rng)
    {
        var causes = tally.Attribution!.Of(infection, out double pressure);
        double remaining = pressure * rng.NextDouble();
        double roundingCut = LeastTallied * rng.NextDouble();
        bool isGiven = origins.Of(infection.Unit, infection.Day) == Origin.Given;
        if (isGiven || !(pressure > 0))
        {
            AddShare(tally, infection.Unit, Outside, 1);
            return null;
        }

        Cause? drawn = null;
        double occultShare = 0;
        foreach (var cause in CollectionsMarshal.AsSpan(causes))
        {
            drawn = remaining > 0 ? cause : drawn;
            remaining -= cause.Hazard;
            int source = cause.Source < 0 ? Outside : epidemic.Infections[cause.Source].Unit;
            double share = cause.Hazard / pressure;
            if (source >= 0 && !isCase[source])
            {
                occultShare += share;
            }
            else if (share > roundingCut)
            {
                AddShare(tally, infection.Unit, source, Math.Max(LeastTallied, share));
            }
        }

        AddShare(tally, infection.Unit, Occult, occultShare);
        return drawn;
    }

    [MethodImpl(Simd.Inline)]
    private void AddShare(Tally tally, int unit, int source, double share)
    {
        if (isCase[unit])
        {
            tally.Shares.Add(new SourceShare(unit, source, share));
        }
    }

    /// <summary>The counts of one drawn transmission tree.</summary>
    /// <param name="ByRoute">The infections of each row of the table <c>routes</c>.</param>
    /// <param name="Infected">By days before today, the units infected on that day.</param>
    /// <param name="Offspring">By the same days, the infections that those units caused or will cause.</param>
    private sealed record Tree(int[] ByRoute, int[] Infected, int[] Offspring)
    {
        /// <summary>Not a number if no unit was infected in the window.</summary>
        public double MeanOffspring(int daysAgo, int window) =>
            Offspring.Skip(daysAgo).Take(window).Sum() / (double)Infected.Skip(daysAgo).Take(window).Sum();
    }

    /// <summary>One block of draws in progress, with its scratch space.</summary>
    private sealed class Tally(int units)
    {
        public SourceShares Shares { get; } = new(units);

        public List<Tree> Trees { get; } = [];

        public SourceAttribution? Attribution { get; set; }

        public OffspringSampler Offspring { get; } = new();

        public Block Finish() => new(Shares.Sums(), [.. Trees]);
    }

    /// <summary>What one block of draws gives.</summary>
    /// <param name="Shares">Summed by case and source.</param>
    /// <param name="Trees">One for each draw.</param>
    private sealed record Block(SourceShare[] Shares, Tree[] Trees) : IPortable<Block>
    {
        public Array[] Parts =>
            [
                Array.ConvertAll(Shares, share => share.Case),
                Array.ConvertAll(Shares, share => share.Source),
                Array.ConvertAll(Shares, share => share.Share),
                .. Trees.SelectMany(tree => new[] { tree.ByRoute, tree.Infected, tree.Offspring }),
            ];

        public static Block From(Array[] parts)
        {
            var (cases, sources, sums) = ((int[])parts[0], (int[])parts[1], (double[])parts[2]);
            var shares = sums.Select((sum, i) => new SourceShare(cases[i], sources[i], sum));
            var trees = parts[3..].Cast<int[]>().Chunk(3).Select(tree => new Tree(tree[0], tree[1], tree[2]));
            return new([.. shares], [.. trees]);
        }
    }
}
