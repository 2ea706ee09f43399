using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>Who infected whom: the tables <c>sources</c>, <c>routes</c> and <c>reproduction</c>.</summary>
internal sealed class TransmissionTrees
{
    /// <summary>Sources that are not a known case.</summary>
    private const int Outside = -1,
        Hidden = -2;

    /// <summary>A source less likely than this is not listed.</summary>
    private const double Listed = 0.01;

    /// <summary>A share below this, in one particle, is kept with a chance in proportion to it. Tallies then stay short, and unbiased.</summary>
    private const double Faint = 0.01;

    /// <summary>How many histories to trace for a large outbreak, at most for a small one, and roughly how many pairs of cases may be tried.</summary>
    private const double FewestDraws = 200,
        MostDraws = 4000,
        Budget = 5e7;

    private readonly SimulatedFutures futures;
    private readonly string[] routes;
    private readonly bool[] isCase;
    private readonly Tree[] trees;
    private readonly Tally[] tallies;

    public TransmissionTrees(SimulatedFutures futures)
    {
        this.futures = futures;
        routes = [.. futures.Situation.Setup.Routes.Select(pathway => pathway.Term.Route.Name)];
        isCase = futures.Situation.IsCase;
        int count = (int)
            Math.Clamp(
                Math.Min(futures.Particles, Budget / Math.Pow(futures.Particle(0, 1).Infections.Length, 2)),
                FewestDraws,
                MostDraws
            );
        tallies = futures.Tally(
            "ancestry",
            count,
            () => new Tally([], []),
            (draw, tally) => tally.Trees.Add(Trace(draw, tally))
        );
        trees = [.. tallies.SelectMany(tally => tally.Trees)];
    }

    /// <summary>How many sources a case can have. Keys in this base hash well, where the two halves of a word would collide.</summary>
    private long Sourced => isCase.Length - Hidden;

    /// <summary>Each known case's likely sources. A case that may have been the first, or was given, has that chance under <c>outside</c>.</summary>
    public ResultTable Sources()
    {
        var ids = futures.Model.Units.Ids;
        var table = new ResultTable("sources", "id", "source", "kind", "probability");
        var sums = tallies
            .SelectMany(tally => tally.Shares)
            .AggregateBy(share => share.Key, 0.0, (sum, share) => sum + share.Value);
        foreach (
            var (pair, sum) in sums.Where(pair => pair.Value >= Listed * trees.Length)
                .OrderBy(pair => (pair.Key / Sourced, -pair.Value, pair.Key))
        )
        {
            int source = (int)(pair % Sourced) + Hidden;
            table.Add(
                ids[(int)(pair / Sourced)],
                source < 0 ? null : ids[source],
                source switch
                {
                    Outside => "outside",
                    Hidden => "hidden",
                    _ => "unit",
                },
                Math.Min(1, Math.Round(sum / trees.Length, 4))
            );
        }

        return table;
    }

    /// <summary>Each route's share of the infections that have a cause, hidden ones included.</summary>
    public ResultTable Routes()
    {
        var table = new ResultTable("routes", ["route", .. Estimate.Columns]);
        foreach (string route in trees.Any(tree => tree.ByPathway.Sum() > 0) ? routes.Distinct() : [])
        {
            table.Add([
                route,
                .. Estimate
                    .Of([
                        .. trees.Select(tree =>
                            tree.ByPathway.Where((_, pathway) => routes[pathway] == route).Sum()
                            / (double)tree.ByPathway.Sum()
                        ),
                    ])
                    .Cells,
            ]);
        }

        return table;
    }

    /// <summary>The mean offspring, past and to come, of the units infected in the <paramref name="window"/> steps up to each day.</summary>
    public ResultTable Reproduction(IDays days, int window)
    {
        var table = new ResultTable("reproduction", ["day", .. Estimate.Columns]);
        for (int back = trees.Max(tree => tree.Infected.Length) - 1; back >= 0; back--)
        {
            double[] draws =
            [
                .. trees.Select(tree =>
                    tree.Offspring.Skip(back).Take(window).Sum() / (double)tree.Infected.Skip(back).Take(window).Sum()
                ),
            ];
            if (2 * draws.Count(double.IsNaN) < draws.Length)
            {
                table.Add([days.Label(futures.Today - back), .. Estimate.Of(draws).Cells]);
            }
        }

        return table;
    }

    [MethodImpl(Simd.Hot)]
    private Tree Trace(ParticleDraw draw, Tally tally)
    {
        var (epidemic, rng) = (draw.Epidemic, draw.Key.Stream());
        Infection[] history = [.. draw.Particle.Infections];
        Array.Sort(Array.ConvertAll(history, infection => infection.Day), history);
        epidemic.Load(history, draw.Key);
        (tally.Attribution ??= new(futures.Situation.Setup)).Open(epidemic);
        int span = history.Length == 0 ? 0 : futures.Today + 1 - history[0].Day;
        var tree = new Tree(new int[routes.Length], new int[span], new int[span]);
        Dictionary<int, Meeting> toCome = [];
        foreach (var infection in epidemic.Infections)
        {
            tree.Infected[futures.Today - infection.Day]++;
            if (DrawCause(epidemic, infection, tally, rng) is { } cause)
            {
                tree.ByPathway[cause.RouteIndex]++;
                if (cause.Source >= 0)
                {
                    tree.Offspring[futures.Today - history[cause.Source].Day]++;
                }
            }

            foreach (var meeting in tally.Offspring.Of(epidemic, infection, draw.Key.With(infection.Unit)))
            {
                bool first =
                    !toCome.TryGetValue(meeting.Target, out var rival)
                    || meeting.Day < rival.Day
                    || (meeting.Day == rival.Day && rng.Next(2) == 0);
                toCome[meeting.Target] = first ? meeting : rival;
            }
        }

        foreach (var meeting in toCome.Values)
        {
            tree.Offspring[futures.Today - history[epidemic.IndexOf(meeting.Source)].Day]++;
        }

        return tree;
    }

    /// <summary>Tallies the share of every cause of a known case, and draws one. Null for a first or given infection.</summary>
    [MethodImpl(Simd.Hot)]
    private Cause? DrawCause(Epidemic epidemic, in InfectionTimeline infection, Tally tally, Rng rng)
    {
        var causes = tally.Attribution!.Of(infection, out double total);
        bool traced = total > 0 && !(infection.Day <= futures.Model.Start);
        double left = total * rng.NextDouble(),
            hidden = 0,
            faint = Faint * rng.NextDouble();
        Cause? drawn = null;
        foreach (var cause in traced ? CollectionsMarshal.AsSpan(causes) : [])
        {
            drawn = left > 0 ? cause : drawn;
            left -= cause.Hazard;
            int source = cause.Source < 0 ? Outside : epidemic.Infections[cause.Source].Unit;
            double share = cause.Hazard / total;
            if (source >= 0 && !isCase[source])
            {
                hidden += share;
            }
            else if (share > faint)
            {
                Count(tally, infection.Unit, source, Math.Max(Faint, share));
            }
        }

        Count(tally, infection.Unit, traced ? Hidden : Outside, traced ? hidden : 1);
        return drawn;
    }

    [MethodImpl(Simd.Inline)]
    private void Count(Tally tally, int unit, int source, double share)
    {
        if (isCase[unit])
        {
            CollectionsMarshal.GetValueRefOrAddDefault(tally.Shares, (unit * Sourced) + source - Hidden, out _) +=
                share;
        }
    }

    /// <summary>One drawn transmission tree: its infections by pathway, and by days before today its infections and their offspring.</summary>
    private sealed record Tree(int[] ByPathway, int[] Infected, int[] Offspring);

    /// <summary>The summed shares by case and source, in one key, and the trees, with scratch space.</summary>
    private sealed record Tally(Dictionary<long, double> Shares, List<Tree> Trees) : IPortable<Tally>
    {
        public SourceAttribution? Attribution { get; set; }

        public OffspringSampler Offspring { get; } = new();

        public Array[] Parts =>
            [
                Shares.Keys.ToArray(),
                Shares.Values.ToArray(),
                .. Trees.SelectMany(tree => new[] { tree.ByPathway, tree.Infected, tree.Offspring }),
            ];

        public static Tally From(Array[] parts) =>
            new(
                ((long[])parts[0]).Zip((double[])parts[1]).ToDictionary(),
                [.. parts[2..].Cast<int[]>().Chunk(3).Select(tree => new Tree(tree[0], tree[1], tree[2]))]
            );
    }
}
