using Daybreak.Models.Units.Definition;

namespace Daybreak.Tests.Units.Oracle;

/// <summary>
/// The joint density of a history and the data known on one day, as docs/unit-model.md states it, without the prior.
/// It loops over every unit, day, source and route, and shares no code with the engine.
/// </summary>
internal sealed class PlainDensity
{
    private readonly UnitModel model;
    private readonly int day;
    private readonly FieldTest[][] tests;
    private readonly PlainCourse[] courses;
    private readonly double sensitivity;
    private readonly double specificity;
    private readonly bool allowed;

    public PlainDensity(UnitModel model, double[] values, int day)
    {
        this.model = model;
        this.day = day;
        var known = model.Observed.AsOf(day);
        var units = Enumerable.Range(0, model.Units.Count).ToArray();
        Events =
        [
            .. units.Select(unit =>
                known.Records.FirstOrDefault(record => record.Unit == unit) ?? new UnitRecord(unit)
            ),
        ];
        tests = [.. units.Select(unit => known.Tests.Where(test => test.Unit == unit).ToArray())];
        Transmission = new PlainTransmission(model, values);
        courses = PlainCourse.OfEach(model, values, model.ToNotification ?? new FixedPeriod(1));
        sensitivity = model.Accuracy.Sensitivity.Evaluate(values);
        specificity = model.Accuracy.Specificity.Evaluate(values);
        allowed = courses.All(course => course.Defined) && Transmission.Allowed(model.Start ?? day - 60, day);
    }

    public PlainTransmission Transmission { get; }

    /// <summary>What is known of each unit on the day.</summary>
    public UnitRecord[] Events { get; }

    /// <summary>The whole log density of a history whose onset days are all stated, future ones included.</summary>
    public double Log(ReadOnlySpan<Infection> history) => LogExposure(history) + LogOwn(history);

    /// <summary>The log of every unit's <see cref="Own"/> factors.</summary>
    public double LogOwn(ReadOnlySpan<Infection> history)
    {
        double sum = 0;
        for (int unit = 0; unit < Events.Length; unit++)
        {
            sum += Math.Log(Own(unit, Find(history, unit)));
        }

        return sum;
    }

    /// <summary>The log of the escapes and the infections alone.</summary>
    public double LogExposure(ReadOnlySpan<Infection> history)
    {
        int earliest = int.MaxValue,
            ties = 0;
        foreach (var infection in history)
        {
            ties =
                infection.Day < earliest ? 1
                : infection.Day == earliest ? ties + 1
                : ties;
            earliest = Math.Min(earliest, infection.Day);
        }

        if (!allowed || (model.Start is null && ties != 1))
        {
            return double.NegativeInfinity;
        }

        int start = model.Start ?? earliest;
        double sum = 0;
        for (int unit = 0; unit < Events.Length && sum > double.NegativeInfinity; unit++)
        {
            int infected = Find(history, unit)?.Day ?? Observations.Never;
            for (int s = EntryOf(unit) ?? start; s < Math.Min(infected, LastDayOf(unit)); s++)
            {
                double pressure = Transmission.Pressure(history, Events, unit, s);
                sum +=
                    s + 1 == infected
                        ? Math.Log(pressure < 1e-6 ? pressure * (1 - (pressure / 2)) : 1 - Math.Exp(-pressure))
                        : -pressure;
            }
        }

        return sum;
    }

    /// <summary>The first day on which a unit is exposed. Null without a start.</summary>
    public int? EntryOf(int unit) => model.Units.Entered?[unit] ?? model.Start;

    /// <summary>The last day on which a unit can have been infected.</summary>
    public int LastDayOf(int unit) => Math.Min(day, Events[unit].Removed);

    /// <summary>The data cannot tell apart the onsets after this day. A movement may follow a departure.</summary>
    public int LastOnsetOf(int unit) =>
        Events[unit].LatestOnset < Observations.Never ? Events[unit].LatestOnset
        : Events[unit].Left && model.Routes.Any(route => route.Contacts is not null)
            ? Math.Min(day, Events[unit].Removed + 1)
        : LastDayOf(unit);

    /// <summary>Whether the data gives a unit's infection, which then needs neither a source nor an import.</summary>
    public bool IsGiven(int unit) => Events[unit].Latest <= model.Start || Events[unit].Index != IndexCase.No;

    public bool IsImported(Infection infection) => infection.Day == EntryOf(infection.Unit) && !IsGiven(infection.Unit);

    /// <summary>Infected, not notified, present, and not past the last age at which it can infect.</summary>
    public bool IsUndetected(Infection infection) =>
        Events[infection.Unit] is { Notified: Observations.Never, Removed: Observations.Never }
        && Transmission.CanInfectFromAge(Math.Max(0, day - infection.Onset));

    /// <summary>
    /// The factors that depend on one unit's history alone: its arrival, its periods and its tests. They are 0 if the
    /// data rules it out.
    /// </summary>
    /// <param name="unit">The unit.</param>
    /// <param name="infection">Null for none.</param>
    /// <param name="orLater">
    /// Whether to sum over all later onsets too, which the data cannot tell apart once they are past
    /// <see cref="LastOnsetOf"/>.
    /// </param>
    public double Own(int unit, Infection? infection, bool orLater = false)
    {
        var (events, course) = (Events[unit], courses[unit]);
        if (EntryOf(unit) > day)
        {
            return infection is null ? 1 : 0;
        }

        if (infection is not var (_, infected, onset))
        {
            return events.IsCase ? 0 : (1 - course.Imported) * Results(unit, null);
        }

        if (
            events.CulledClean
            || infected > LastDayOf(unit)
            || infected < events.Earliest
            || infected > events.Latest
            || onset < events.EarliestOnset
            || onset > events.LatestOnset
            || (infected < EntryOf(unit) && !IsGiven(unit))
        )
        {
            return 0;
        }

        bool recruited = events.Index == IndexCase.Recruited;
        double latent =
            recruited ? 1
            : orLater ? course.Latent.MoreThan(onset - infected - 1)
            : course.Latent.Exactly(onset - infected);
        if (latent == 0)
        {
            return 0;
        }

        double arrival =
            IsGiven(unit) ? 1
            : infected == EntryOf(unit) ? course.Imported
            : 1 - course.Imported;
        double share = recruited ? 1 : course.Share;
        double notification =
            model.FullyObserved ? (events.IsCase ? 1 : 0)
            : events.Notified <= day ? share * course.NotifiedOn(onset, events.Notified)
            : 1 - share + (share * course.SilentUntil(onset, LastDayOf(unit)));
        return arrival * Results(unit, infection) * latent * notification;
    }

    /// <summary>The chance that an infection is not of the share that can be notified.</summary>
    public double ChanceNeverNotified(Infection infection)
    {
        var (events, course) = (Events[infection.Unit], courses[infection.Unit]);
        bool isNotifiable = events.Notified <= day || events.Index == IndexCase.Recruited || course.Share == 1;
        double silent = course.SilentUntil(infection.Onset, LastDayOf(infection.Unit));
        return isNotifiable ? 0 : (1 - course.Share) / (1 - course.Share + (course.Share * silent));
    }

    /// <summary>The chance that a test is positive, for a unit whose stay ends on <paramref name="end"/>.</summary>
    public double ChancePositive(FieldTest test, Infection? infection, int end)
    {
        int? from = test.NeedsOnset ? infection?.Onset : infection?.Day;
        int seen = Math.Min(test.Day, end);
        return from <= seen && seen < from + test.Lasts
            ? (test.Sensitivity == FieldTest.Estimated ? sensitivity : test.Sensitivity)
            : 1 - (test.Specificity == FieldTest.Estimated ? specificity : test.Specificity);
    }

    private static Infection? Find(ReadOnlySpan<Infection> history, int unit)
    {
        foreach (var infection in history)
        {
            if (infection.Unit == unit)
            {
                return infection;
            }
        }

        return null;
    }

    /// <summary>The chance of all a unit's test results.</summary>
    private double Results(int unit, Infection? infection)
    {
        double product = 1;
        foreach (var test in tests[unit])
        {
            double positive = ChancePositive(test, infection, Events[unit].Removed);
            product *= test.Positive ? positive : 1 - positive;
        }

        return product;
    }
}
