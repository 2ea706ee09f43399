using Daybreak.Models.Units.Control;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Outputs;

/// <summary>A whole outbreak in a model's population, from its first infection.</summary>
/// <param name="Infections">The truth, in order of day. Later events may be after <paramref name="LastDay"/>.</param>
/// <param name="Observed">What would be known on <paramref name="LastDay"/>.</param>
/// <param name="LastDay">The last day simulated.</param>
internal sealed record SimulatedOutbreak(InfectionTimeline[] Infections, Observations Observed, int LastDay)
{
    /// <summary>How many steps to simulate where neither the user nor the data says.</summary>
    private const int DefaultSteps = 365;

    /// <summary>
    /// By <see cref="InfectionTimeline.RouteIndex"/>, if they are not those of the setup that was given.
    /// </summary>
    public CompiledRoute[]? Routes { get; private init; }

    /// <summary>
    /// It begins with the model's given units, index cases, imports and sparks; or else with one unit chosen at random.
    /// The data's other events serve only to say when: from the start or the first event, to the last. Its stays are
    /// kept, and its tests are made again on the same units and days.
    /// </summary>
    /// <param name="setup">The model.</param>
    /// <param name="values">One for every parameter.</param>
    /// <param name="until">The last day, in place of the data's.</param>
    /// <param name="key">The source of all randomness.</param>
    /// <param name="policy">Control, if any. It may not have visits.</param>
    public static SimulatedOutbreak Of(
        SimulationSetup setup,
        double[] values,
        int? until,
        RandomKey key,
        Policy? policy = null
    )
    {
        var model = setup.Model;
        var (start, last) = Span(model, until);
        bool lacksTerms = HazardTerm.DependsOnHorizon(model) && model.Horizon != last;
        var toRemoval = model.ToRemoval ?? DefaultRemoval(model, EventDays(model.Observed).Append(start).Max());
        var situation = Situations.AtStart(
            lacksTerms ? new SimulationSetup(model with { Horizon = last }, setup.Grid) : setup,
            start,
            toRemoval
        );
        var epidemic = new Epidemic(situation);
        var campaign = policy is null ? null : new Campaign(situation, policy);
        epidemic.Bind(values);
        epidemic.Run(FirstInfections(situation, epidemic.Periods, key), last - start, key, campaign);

        var tests = DrawResults(model, epidemic, key.With("tests").Stream());
        return new([.. epidemic.Infections], new Observations(Records(situation, epidemic), tests).AsOf(last), last)
        {
            Routes = lacksTerms ? situation.Setup.Routes : null,
        };
    }

    /// <summary>The days on which a simulation begins and ends.</summary>
    public static (int Start, int Last) Span(UnitModel model, int? until)
    {
        int[] eventDays = EventDays(model.Observed);
        int start = model.Start ?? eventDays.DefaultIfEmpty(0).Min();
        int last = until ?? DefaultLastDay(model, eventDays, start);
        if (last <= start)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"The simulation begins on day {model.DayText(start)}, "
                    + $"so {Mention.LastDay.Name()} must be later than that."
            );
        }

        return (start, last);
    }

    /// <summary>A departure is no event.</summary>
    private static int[] EventDays(Observations observed) =>
        [
            .. observed
                .Records.SelectMany(record =>
                    new[] { record.Notified, record.Left ? Observations.Never : record.Removed, record.BoundsKnown }
                )
                .Where(day => day < Observations.Never),
        ];

    /// <summary>That of the last event or test; or else of the last arrival or departure.</summary>
    private static int DefaultLastDay(UnitModel model, int[] eventDays, int start)
    {
        int? Last(IEnumerable<int> days) =>
            days.Where(day => day > start && day < Observations.Never).Max(day => (int?)day);
        return Last(eventDays.Concat(model.Observed.Tests.Select(test => test.Day)))
            ?? Last(model.Roster?.Stays.SelectMany(stay => new[] { stay.Entered, stay.Left }) ?? [])
            ?? (start + DefaultSteps);
    }

    /// <summary>On notification or, where nothing is hidden, after delays like the data's.</summary>
    private static Period DefaultRemoval(UnitModel model, int lastEvent) =>
        model.FullyObserved ? RemovalDelays.Estimate(model, model.Observed, lastEvent) : new FixedPeriod(0);

    /// <summary>Those by the start, in order of day, each with an onset drawn for it.</summary>
    private static Infection[] FirstInfections(KnownSituation situation, PeriodSampler periods, RandomKey key)
    {
        var (model, start) = (situation.Model, situation.Today);
        Infection Infect(int unit, int day) => new(unit, day, periods.DrawNew(unit, day, key.With(unit)).Onset);

        var given = model
            .Observed.Records.Where(record => model.IsGiven(record) && record.Latest <= model.Start)
            .ToArray();
        int[] present = [.. Enumerable.Range(0, model.Units.Count).Where(unit => situation.IsPresent(unit, start))];
        if (given.Length == 0 && model.Sparks.Count == 0 && !model.HasImports && situation.IndexCases.Count == 0)
        {
            int[] exposed = [.. present.Where(unit => situation.Timetables is not [var only] || only.Has(unit, start))];
            return exposed.Length > 0
                ? [Infect(exposed[key.With("first").Stream().Next(exposed.Length)], start)]
                : throw new DaybreakException(
                    Fault.Input,
                    $"No unit is present on day {model.DayText(start)}, so none can be the first case. "
                        + "Set a later data.start, mark an index case, or give transmission.imported."
                );
        }

        var imported = present
            .Except(given.Select(record => record.Unit))
            .Where(unit => periods.DrawImported(unit, key.With(unit)));
        return
        [
            .. given.OrderBy(record => record.Latest).Select(record => Infect(record.Unit, record.Latest)),
            .. imported.Select(unit => Infect(unit, start)),
        ];
    }

    /// <summary>For every unit that is infected, culled or due to leave.</summary>
    private static List<UnitRecord> Records(KnownSituation situation, Epidemic epidemic)
    {
        var model = situation.Model;
        var given = model.Observed.Records.Where(model.IsGiven).ToDictionary(record => record.Unit);
        bool beganAtRandom = given.Count == 0 && !model.HasImports;
        List<UnitRecord> records = [];
        for (int unit = 0; unit < model.Units.Count; unit++)
        {
            int end = epidemic.RemovalOf(unit);
            if (epidemic.IndexOf(unit) is >= 0 and int index)
            {
                // The day of infection is in the data only for a given unit, or where nothing is hidden.
                var infection = epidemic.Infections[index];
                bool isGiven = given.ContainsKey(unit) || (beganAtRandom && infection.Day <= model.Start);
                var kind = given.GetValueOrDefault(unit)?.Index ?? IndexCase.No;
                records.Add(RecordOf(infection, isGiven || model.FullyObserved, kind, situation.Today));
            }
            else if (end < Observations.Never)
            {
                records.Add(new UnitRecord(unit) { Removed = end, Left = end == epidemic.Timetable?.Ends[unit] });
            }
        }

        return records;
    }

    private static UnitRecord RecordOf(InfectionTimeline infection, bool dayIsKnown, IndexCase index, int start)
    {
        var record = new UnitRecord(infection.Unit)
        {
            Notified = infection.Notified,
            Removed = infection.Removed,
            Left = infection.Left,
            Index = index,
        };
        if (index == IndexCase.Recruited)
        {
            record = record with { EarliestOnset = infection.Onset, LatestOnset = infection.Onset };
        }

        return dayIsKnown
            ? record with
            {
                Earliest = infection.Day,
                Latest = infection.Day,
                BoundsKnown = Math.Max(start, infection.Day),
            }
            : record;
    }

    private static List<FieldTest> DrawResults(UnitModel model, Epidemic epidemic, Rng rng)
    {
        var estimated = (
            model.Accuracy.Sensitivity.Evaluate(epidemic.Values),
            model.Accuracy.Specificity.Evaluate(epidemic.Values)
        );
        List<FieldTest> results = [];
        foreach (var test in model.Observed.Tests)
        {
            double chanceOfPositive = (test with { Positive = true }).Likelihood(
                IsDetectable(test, epidemic),
                estimated
            );
            double uniform = rng.NextDouble();
            results.Add(test with { Positive = uniform < chanceOfPositive });
        }

        return results;
    }

    private static bool IsDetectable(FieldTest test, Epidemic epidemic)
    {
        int index = epidemic.IndexOf(test.Unit);
        if (index < 0)
        {
            return false;
        }

        var infection = epidemic.Infections[index];
        return test.Detects(test.NeedsOnset ? infection.Onset : infection.Day, infection.Removed);
    }
}
