using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Forecasting;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Control;

/// <summary>Reads the unit model's policies: docs/decisions.md describes the file.</summary>
/// <param name="model">What they are for.</param>
/// <param name="step">Calendar days in a time step. The file speaks of calendar days.</param>
internal sealed class PolicyFile(UnitModel model, int step)
{
    private const int MostDays = 100_000;
    private const int MostUnits = 1_000_000;

    private static readonly string[] RingKeys = ["radius", "delay", "capacity"];

    /// <summary>The baseline, which adds no measure, and then the file's policies.</summary>
    public Policy[] Read(Section file)
    {
        var policies = PolicyList.Read(file, "cull", "vaccinate", "restrict", "remove", "visit");
        return [.. policies.Select(policy => ReadPolicy(policy.Name, policy.Section))];
    }

    /// <summary>The policy for a simulation, which has no fit to choose visits by.</summary>
    public Policy ReadOne(Section file)
    {
        var besidesBaseline = Read(file)[1..];
        if (besidesBaseline is not [var policy])
        {
            throw file["policy"]!.Error(
                $"{Mention.Simulate.Name()} carries out one policy, and this file has {besidesBaseline.Length}. "
                    + "Copy the one you want to a file of its own."
            );
        }

        if (policy.Visit is not null)
        {
            throw file["policy"]!.Error(
                $"visits go to the units that a fit finds most at risk, and {Mention.Simulate.Name()} has no fit. "
                    + "List them in the table data.tests, whose results it draws afresh."
            );
        }

        return policy;
    }

    private Policy ReadPolicy(string name, Section section) =>
        new(name)
        {
            Cull = section["cull"]?.Section() is { } cull ? ReadRing(cull) : null,
            Vaccinate = section["vaccinate"]?.Section() is { } vaccinate ? ReadVaccination(vaccinate) : null,
            Restrict = section["restrict"]?.Section() is { } restrict ? ReadRestriction(restrict) : null,
            Remove = section["remove"]?.Section() is { } remove ? ReadRemoval(remove) : null,
            Visit = section["visit"]?.Section() is { } visit ? ReadVisits(visit) : null,
        };

    private Ring ReadRing(Section section, params string[] otherKeys)
    {
        section.Allow([.. RingKeys, .. otherKeys]);
        var radius = section.Required(
            "radius",
            "how far from each case the ring reaches, in the model's unit of distance"
        );
        return new(Distance(radius), Steps(section["delay"]), Capacity(section["capacity"]));
    }

    private Vaccination ReadVaccination(Section section)
    {
        var ring = ReadRing(section, "efficacy", "protects_after");
        double efficacy = section.Required("efficacy", "the share of vaccinated units that are protected").Number(0, 1);
        return new(ring, efficacy, Steps(section["protects_after"]));
    }

    private Restriction ReadRestriction(Section section)
    {
        string[] otherKeys = ["factor", "routes", "beyond", "lasts"];
        section.Allow([.. RingKeys, .. otherKeys]);
        var ring = section["radius"] is null ? ReadUnboundedRing(section) : ReadRing(section, otherKeys);
        double factor = section.Required("factor", "the share of transmission that is left").Number(0, 1);
        string[]? routes = section["routes"]?.List().Select(route => route.Choice(RouteNames())).ToArray();
        double beyond = section["beyond"] is { } distance ? Distance(distance) : 0;
        int lasts = section["lasts"] is { } days ? Steps(days) : MostDays;
        return new(ring, factor, routes, beyond, lasts);
    }

    private Ring ReadUnboundedRing(Section section)
    {
        if (section["capacity"] is { } capacity)
        {
            throw capacity.Error(
                "without a radius every unit is restricted at once. Add a radius, or leave out the capacity."
            );
        }

        return new(double.PositiveInfinity, Steps(section["delay"]));
    }

    private Removal ReadRemoval(Section section)
    {
        section.Allow("within", "capacity");
        int within = Steps(section.Required("within", "the days from notification to removal"));
        return new(within, Capacity(section["capacity"]));
    }

    private Visits ReadVisits(Section section)
    {
        if (model.FullyObserved)
        {
            throw section.Error(
                "the model has no periods.to_notification, so no infection is hidden for a visit to find."
            );
        }

        section.Allow("capacity", "sensitivity", "lasts");
        int capacity = Capacity(section.Required("capacity", "the visits that can be made in a day"));
        var estimated = model.Accuracy.Sensitivity.Uses(Scope.Parameter) ? model.Accuracy.Sensitivity : 1;
        var visits = new Visits(capacity, section["sensitivity"] is { } stated ? stated.Number(0, 1) : estimated);
        return section["lasts"] is { } lasts ? visits with { Lasts = Steps(lasts) } : LikeTheTests(visits, section);
    }

    /// <summary>Where the model's tests find an infection only for a time, so do visits.</summary>
    private Visits LikeTheTests(Visits visits, Section section)
    {
        var kinds = model.Observed.Tests.Select(test => (test.Lasts, test.NeedsOnset)).Distinct().ToArray();
        if (kinds.All(kind => kind.Lasts == Observations.Never))
        {
            return visits;
        }

        return kinds is [var only]
            ? visits with
            {
                Lasts = only.Lasts,
                LastsFromOnset = only.NeedsOnset,
            }
            : throw section.Error(
                "the model's tests differ in how long they can find an infection. "
                    + "Give lasts: the days from onset for which a visit can."
            );
    }

    private string[] RouteNames()
    {
        var names = model.Routes.Select(route => route.Name);
        if (model.Sparks.Count > 0)
        {
            names = names.Append("spark");
        }

        return [.. names.Distinct()];
    }

    /// <summary>Calendar days, by default none, rounded up to whole steps.</summary>
    private int Steps(Setting? setting)
    {
        int days = setting?.Whole(0, MostDays) ?? 0;
        return (days + step - 1) / step;
    }

    /// <summary>Units in a step, from units in a day. By default there is no limit.</summary>
    private int Capacity(Setting? daily) => daily is null ? int.MaxValue : step * daily.Whole(0, MostUnits);

    private double Distance(Setting setting)
    {
        if (model.Units.X is null)
        {
            throw setting.Error("a distance needs coordinates, and the model has none.");
        }

        return setting.Number(0, double.MaxValue);
    }
}
