using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>The table <c>epidemic</c>: counts on each past day, as judged today.</summary>
internal sealed class EpidemicTable
{
    // The variables that only an open model has, beside the targets of a forecast.
    public const string PositiveTests = "positive_tests";
    public const string Imported = "imported";
    public const string Spread = "spread";
    public const string Unfound = "unfound";
    public const string AllInfections = "cumulative_infections";
    public const string KnownCases = "cumulative_known";

    private readonly SimulatedFutures futures;
    private readonly KnownSituation situation;
    private readonly UnitParticle[] particles;
    private readonly bool isOpen;
    private readonly int first;
    private readonly int steps;

    /// <param name="futures">What is known.</param>
    /// <param name="particles">Those to count in.</param>
    /// <param name="first">The first day, unless an open model has a positive test before it.</param>
    public EpidemicTable(SimulatedFutures futures, UnitParticle[] particles, int first)
    {
        this.futures = futures;
        this.particles = particles;
        situation = futures.Situation;
        isOpen = futures.Model.IsOpen;
        this.first = isOpen ? PositiveDays.Append(first).Append(futures.Today).Min() : first;
        steps = Math.Max(0, futures.Today + 1 - this.first);
    }

    private IEnumerable<int> PositiveDays =>
        situation.Known.Tests.Where(test => test.Positive).Select(test => test.Day);

    public ResultTable Table(IDays days)
    {
        var variables = Variables();
        var table = new ResultTable("epidemic", ["day", "variable", .. Estimate.Columns]);
        for (int step = 0; step < steps; step++)
        {
            foreach (var (variable, series) in variables)
            {
                double[] draws = Array.ConvertAll(series, ofParticle => (double)ofParticle[step]);
                table.Add([days.Label(first + step), variable, .. Estimate.Of(draws).Cells]);
            }
        }

        return table;
    }

    private static int[] RunningTotal(int[] daily, int before)
    {
        int total = before;
        return Array.ConvertAll(daily, count => total += count);
    }

    /// <summary>Each variable's counts, by particle and step. One that is all data has a single row.</summary>
    private List<(string Name, int[][] Series)> Variables()
    {
        var model = futures.Model;
        var counts = Array.ConvertAll(particles, particle => CountsOf(particle, _ => true));
        List<(string, int[][])> variables =
        [
            (UnitForecast.Infections, Array.ConvertAll(counts, one => one.Infections)),
        ];
        if (!model.FullyObserved)
        {
            if (!model.NeverNotifies)
            {
                variables.Add((UnitForecast.Notified, Array.ConvertAll(counts, one => one.Notified)));
            }

            variables.Add((UnitForecast.Undetected, Array.ConvertAll(counts, one => one.Undetected)));
        }

        if (model.HasImports)
        {
            variables.Add((Imported, OfOrigin(Origin.Imported)));
            variables.Add((Spread, OfOrigin(Origin.Spread)));
        }

        return isOpen && !model.FullyObserved ? [.. variables, .. SeenAndUnseen()] : variables;
    }

    private IEnumerable<(string, int[][])> SeenAndUnseen()
    {
        int[] UnfoundIn(UnitParticle particle) => CountsOf(particle, unit => !situation.IsCase[unit]).Undetected;
        int[] TotalIn(UnitParticle particle) => Cumulative([.. particle.Infections.ToArray().Select(one => one.Day)]);

        yield return (Unfound, Array.ConvertAll(particles, UnfoundIn));
        yield return (AllInfections, Array.ConvertAll(particles, TotalIn));
        yield return (KnownCases, [Cumulative([.. situation.KnownSince.Values])]);
        if (futures.Model.NeverNotifies || situation.Known.Tests.Count > 0)
        {
            yield return (PositiveTests, [Daily(PositiveDays)]);
        }
    }

    private int[][] OfOrigin(Origin origin)
    {
        var origins = new InfectionOrigins(situation);
        bool Counts(Infection infection) => origins.Of(infection.Unit, infection.Day) == origin;
        return Array.ConvertAll(particles, particle =>
            Daily(particle.Infections.ToArray().Where(Counts).Select(infection => infection.Day))
        );
    }

    private DailyCounts CountsOf(UnitParticle particle, Func<int, bool> isCounted)
    {
        var infections = Array.FindAll(particle.Infections.ToArray(), infection => isCounted(infection.Unit));
        int infectiousDays = isOpen ? situation.Setup.InfectiousDays(futures.Values(particle)) : Observations.Never;
        return DailyCounts.Of(Array.ConvertAll(infections, situation.SoFar), first, steps, infectiousDays);
    }

    /// <summary>By step, how many of some events fell on it.</summary>
    private int[] Daily(IEnumerable<int> eventDays)
    {
        var counts = new int[steps];
        foreach (int day in eventDays.Where(day => day >= first && day < first + steps))
        {
            counts[day - first]++;
        }

        return counts;
    }

    private int[] Cumulative(int[] eventDays) => RunningTotal(Daily(eventDays), eventDays.Count(day => day < first));
}
