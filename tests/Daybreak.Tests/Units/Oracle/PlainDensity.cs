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
    private readonly PlainPeriod latent;
    private readonly PlainPeriod toNotification;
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
        latent = new PlainPeriod(model.Latent, values);
        toNotification = model.FullyObserved ? null : new PlainPeriod(model.ToNotification, values);
        allowed =
            latent.Defined && toNotification?.Defined != false && Transmission.Allowed(model.Start ?? day - 60, day);
    }

    public PlainTransmission Transmission { get; }

    /// <summary>What is known of each unit on the day.</summary>
    public UnitRecord[] Events { get; }

    /// <summary>The whole log density of a history whose onset days are all stated, future ones included.</summary>
    public double Log(ReadOnlySpan<Infection> history)
    {
        double sum = LogExposure(history);
        for (int unit = 0; unit < Events.Length; unit++)
        {
            sum += Math.Log(Own(unit, Find(history, unit)));
        }

        return sum;
    }

    /// <summary>The log of the escapes and the infections alone: what <c>loglik</c> prints.</summary>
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
            for (int s = start; s < Math.Min(infected, LastDayOf(unit)); s++)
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

    /// <summary>The last day on which a unit can have been infected.</summary>
    public int LastDayOf(int unit) => Math.Min(day, Events[unit].Removed);

    /// <summary>
    /// The factors that depend on one unit's history alone: its periods, its tests, and 0 if the data rules it out.
    /// </summary>
    /// <param name="unit">The unit.</param>
    /// <param name="infection">Null for none.</param>
    /// <param name="orLater">
    /// Whether to sum over all later onsets too, which the data cannot tell apart once they are past
    /// <see cref="LastDayOf"/>.
    /// </param>
    public double Own(int unit, Infection? infection, bool orLater = false)
    {
        var events = Events[unit];
        double product = 1;
        foreach (var test in tests[unit])
        {
            bool detectable =
                infection is { } found
                && (test.NeedsOnset ? found.Onset : found.Day) <= Math.Min(test.Day, events.Removed);
            double positive = detectable ? test.Sensitivity : 1 - test.Specificity;
            product *= test.Positive ? positive : 1 - positive;
        }

        if (infection is not var (_, infected, onset))
        {
            return events.IsCase ? 0 : product;
        }

        bool given = events.Latest <= model.Start;
        if (
            events.CulledClean
            || infected > LastDayOf(unit)
            || infected < events.Earliest
            || infected > events.Latest
            || (infected <= model.Start && !given)
        )
        {
            return 0;
        }

        product *= orLater ? latent.MoreThan(onset - infected - 1) : latent.Exactly(onset - infected);
        return product
            * (
                model.FullyObserved ? (events.IsCase ? 1 : 0)
                : events.Notified <= day ? toNotification.Exactly(events.Notified - onset)
                : toNotification.MoreThan(LastDayOf(unit) - onset)
            );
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
}
