using Daybreak.Models.Units.Control;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Outputs;

/// <summary>A whole outbreak in a model's population.</summary>
/// <param name="Infections">The truth, in order of infection. Their later events may be after <paramref name="LastDay"/>.</param>
/// <param name="Observed">What would be known on <paramref name="LastDay"/>.</param>
/// <param name="LastDay">The last day simulated.</param>
internal sealed record SimulatedOutbreak(InfectionTimeline[] Infections, Observations Observed, int LastDay)
{
    /// <summary>How many steps to simulate where neither the user nor the data says.</summary>
    private const int DefaultSteps = 365;

    /// <summary>
    /// It begins with the model's given units; or else, unless there is a spark, with one unit chosen at random. The
    /// data's other events serve only to say when: from the start or the first event, to the last. Its tests are
    /// made again on the same units and days.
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
        int[] events =
        [
            .. model
                .Observed.Records.SelectMany(record => new[] { record.Notified, record.Removed, record.BoundsKnown })
                .Where(day => day < Observations.Never),
        ];
        int start = model.Start ?? events.DefaultIfEmpty(0).Min(),
            last =
                until
                ?? events
                    .Concat(model.Observed.Tests.Select(test => test.Day))
                    .Where(day => day > start)
                    .DefaultIfEmpty(start + DefaultSteps)
                    .Max();
        if (last <= start)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"The simulation begins on day {model.DayText(start)}, so {Mention.LastDay.Name()} must be later than that."
            );
        }

        var toRemoval = model.ToRemoval
            ?? (
                model.FullyObserved
                    ? new KnownSituation(setup, model.Observed, events.Append(start).Max()).ToRemoval
                    : new FixedPeriod(0)
            );
        var situation = new KnownSituation(setup, new Observations([], []), start, toRemoval);
        var (epidemic, campaign) = (new Epidemic(situation), policy is null ? null : new Campaign(situation, policy));
        epidemic.Bind(values);
        (int Unit, int Day)[] given =
        [
            .. model
                .Observed.Records.Where(record => record.Latest <= model.Start)
                .Select(record => (record.Unit, record.Latest)),
        ];
        given =
            given.Length > 0 || model.Sparks.Count > 0
                ? given
                : [(key.With("first").Stream().Next(model.Units.Count), start)];
        Infection[] first =
        [
            .. given
                .OrderBy(one => one.Day)
                .Select(one => new Infection(
                    one.Unit,
                    one.Day,
                    epidemic.Periods.DrawNew(one.Unit, one.Day, key.With(one.Unit)).Onset
                )),
        ];
        epidemic.Run(first, last - start, key, campaign);

        InfectionTimeline[] cases = [.. epidemic.Infections];
        var culls = (campaign?.Culled ?? [])
            .Where(unit => epidemic.IndexOf(unit) < 0)
            .Select(unit => new UnitRecord(unit) { Removed = epidemic.RemovalOf(unit) });
        var records = cases.Select(one =>
            new UnitRecord(one.Unit) { Notified = one.Notified, Removed = one.Removed } is var record
            && (model.FullyObserved || one.Day <= model.Start)
                ? record with
                {
                    Earliest = one.Day,
                    Latest = one.Day,
                    BoundsKnown = Math.Max(start, one.Day),
                }
                : record
        );
        var rng = key.With("tests").Stream();
        bool Detectable(FieldTest test) =>
            epidemic.IndexOf(test.Unit) is >= 0 and var index
            && (test.NeedsOnset ? cases[index].Onset : cases[index].Day) <= Math.Min(test.Day, cases[index].Removed);
        var tests = model.Observed.Tests.Select(test =>
            test with
            {
                Positive = rng.NextDouble() < (Detectable(test) ? test.Sensitivity : 1 - test.Specificity),
            }
        );
        return new(
            cases,
            new Observations([.. records.Concat(culls).OrderBy(record => record.Unit)], [.. tests]).AsOf(last),
            last
        );
    }
}
