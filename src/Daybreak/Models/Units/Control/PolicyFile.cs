using Daybreak.Input;
using Daybreak.Models.Forecasting;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Control;

/// <summary>Reads the unit model's policies: docs/decisions.md describes the file.</summary>
/// <param name="model">What they are for.</param>
/// <param name="step">Calendar days in a time step. The file speaks of calendar days.</param>
internal sealed class PolicyFile(UnitModel model, int step)
{
    private const int MostDays = 100_000,
        MostUnits = 1_000_000;

    /// <summary>The baseline, which adds no measure, and then the file's policies.</summary>
    public Policy[] Read(Section file) =>
        [
            .. PolicyList
                .Read(file, "cull", "vaccinate", "restrict", "remove", "visit")
                .Select(policy => Read(policy.Name, policy.Section)),
        ];

    /// <summary>The policy for a simulation, which has no fit to choose visits by.</summary>
    public Policy ReadOne(Section file) =>
        Read(file) switch
        {
            [_, { Visit: null } policy] => policy,
            [_, _] => throw file["policy"]!.Error(
                $"visits go to the units that a fit finds most at risk, and {Mention.Simulate.Name()} has no fit. List them in the table data.tests, whose results it draws afresh."
            ),
            var policies => throw file["policy"]!.Error(
                $"{Mention.Simulate.Name()} carries out one policy, and this file has {policies.Length - 1}. Copy the one you want to a file of its own."
            ),
        };

    private Policy Read(string name, Section section) =>
        new(name)
        {
            Cull = section["cull"]?.Section() is { } cull ? Ring(cull) : null,
            Vaccinate = section["vaccinate"]?.Section() is { } vaccinate ? Vaccination(vaccinate) : null,
            Restrict = section["restrict"]?.Section() is { } restrict ? Restriction(restrict) : null,
            Remove = section["remove"]?.Section().Allow("within", "capacity") is { } remove
                ? new(
                    Steps(remove.Required("within", "the days from notification to removal")),
                    Capacity(remove["capacity"])
                )
                : null,
            Visit = section["visit"]?.Section() is { } visit ? Visits(visit) : null,
        };

    private int Steps(Setting? days) => ((days?.Whole(0, MostDays) ?? 0) + step - 1) / step;

    private int Capacity(Setting? daily) => daily is null ? int.MaxValue : step * daily.Whole(0, MostUnits);

    private double Distance(Setting setting) =>
        model.Units.X is null
            ? throw setting.Error("a distance needs coordinates, and the model has none.")
            : setting.Number(0, double.MaxValue);

    private Ring Ring(Section section, params string[] otherKeys)
    {
        section.Allow(["radius", "delay", "capacity", .. otherKeys]);
        return new(
            Distance(
                section.Required("radius", "how far from each case the ring reaches, in the model's unit of distance")
            ),
            Steps(section["delay"]),
            Capacity(section["capacity"])
        );
    }

    private Vaccination Vaccination(Section section) =>
        new(
            Ring(section, "efficacy", "protects_after"),
            section.Required("efficacy", "the share of vaccinated units that are protected").Number(0, 1),
            Steps(section["protects_after"])
        );

    private Restriction Restriction(Section section)
    {
        string[] keys = ["factor", "routes", "beyond", "lasts"],
            routes =
            [.. model.Routes.Select(route => route.Name).Concat(model.Sparks.Take(1).Select(_ => "spark")).Distinct()];
        var ring =
            section.Allow(["radius", "delay", "capacity", .. keys])["radius"] is not null ? Ring(section, keys)
            : section["capacity"] is { } capacity
                ? throw capacity.Error(
                    "without a radius every unit is restricted at once. Add a radius, or leave out the capacity."
                )
            : new Ring(double.PositiveInfinity, Steps(section["delay"]));
        return new(
            ring,
            section.Required("factor", "the share of transmission that is left").Number(0, 1),
            section["routes"]?.List().Select(route => route.Choice(routes)).ToArray(),
            section["beyond"] is { } beyond ? Distance(beyond) : 0,
            section["lasts"] is { } lasts ? Steps(lasts) : MostDays
        );
    }

    private Visits Visits(Section section) =>
        model.FullyObserved
            ? throw section.Error(
                "the model has no periods.to_notification, so no infection is hidden for a visit to find."
            )
            : new(
                Capacity(
                    section
                        .Allow("capacity", "sensitivity")
                        .Required("capacity", "the visits that can be made in a day")
                ),
                section["sensitivity"]?.Number(0, 1) ?? 1
            );
}
