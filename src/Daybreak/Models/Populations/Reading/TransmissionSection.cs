using Daybreak.Input;
using Daybreak.Models.Populations.Definition;

namespace Daybreak.Models.Populations.Reading;

/// <summary>Reads <c>[transmission]</c>, the contact matrix and the <c>[contacts.NAME]</c> sections that change it.</summary>
internal static class TransmissionSection
{
    /// <summary>The keys that pick cells of the contact matrix, and days.</summary>
    public static string[] ContactKeys { get; } = ["within", "groups", "with", "from", "to"];

    public static Transmission Read(
        ModelFile file,
        PopulationTable population,
        PopulationDays days,
        PopulationFormulas formulas
    )
    {
        var section = file
            .Root.Child("transmission")
            .Allow(
                "growth_rate",
                "R0",
                "latent_period",
                "infectious_period",
                "initial_infectious",
                "susceptible",
                "steps_per_day"
            );
        if (section["growth_rate"] is null == section["R0"] is null)
        {
            throw section.Error("give either growth_rate or R0. Each fixes the other.");
        }

        // Each of a period's two stages must last a step or more, or more people would leave it than are in it.
        int steps = section["steps_per_day"]?.Whole(1, 24) ?? 2;
        var latent = formulas.Read(
            section.Required("latent_period", "the mean days from infection to becoming infectious"),
            Varies.Never,
            least: 2.0 / steps
        )!;
        var infectious = formulas.Read(
            section.Required("infectious_period", "the mean days for which a person is infectious"),
            Varies.Never,
            least: 2.0 / steps
        )!;
        var rate = formulas.Read(section["growth_rate"], Varies.Never, least: double.MinValue);
        var r0 = formulas.Read(section["R0"], Varies.Never) ?? Transmission.R0From(rate!, latent, infectious);
        formulas.Offer("R0", r0);
        var labels = population.Labels;
        double[] contacts = file.Data["contacts"] is { } matrix
            ? ContactMatrix.Read(file, matrix, labels)
            : [.. labels.Everyone.SelectMany(_ => population.Sizes.Select(size => size / population.Sizes.Sum()))];
        return new Transmission
        {
            StepsPerDay = steps,
            GrowthRate = rate,
            R0 = r0,
            LatentPeriod = latent,
            InfectiousPeriod = infectious,
            InitialInfectious = formulas.Read(
                section.Required(
                    "initial_infectious",
                    "the number of people who are infectious as the first day begins"
                ),
                Varies.Never
            )!,
            Susceptible = formulas.Read(section["susceptible"], Varies.ByGroup, most: 1) ?? 1,
            Contacts =
                contacts.Sum() > 0
                    ? contacts
                    : throw file.Data["contacts"]!.Error("every cell is 0, so nobody could be infected."),
            Rules =
            [
                .. file
                    .Root.Child("contacts")
                    .Entries.Select(entry => Rule(entry.Section(), file, labels, days, formulas)),
            ],
        };
    }

    /// <summary>The cells that a section's <c>within</c>, or its <c>groups</c> and <c>with</c>, pick. Contacts go both ways.</summary>
    public static bool[] Cells(Section section, GroupLabels labels)
    {
        if (section["within"] is { } within && (section["groups"] ?? section["with"]) is not null)
        {
            throw within.Error("give either 'within', or 'groups' and 'with'.");
        }

        int[] Side(string key) =>
            (section["within"] ?? section[key]) is { } setting ? labels.Read(setting) : labels.Everyone;
        int[] one = Side("groups"),
            other = Side("with");
        return
        [
            .. labels.Everyone.SelectMany(a =>
                labels.Everyone.Select(b =>
                    (one.Contains(a) && other.Contains(b)) || (one.Contains(b) && other.Contains(a))
                )
            ),
        ];
    }

    private static ContactRule Rule(
        Section section,
        ModelFile file,
        GroupLabels labels,
        PopulationDays days,
        PopulationFormulas formulas
    )
    {
        section.Allow([.. ContactKeys, "days", "multiplier", "matrix"]);
        if ((section["multiplier"] ?? section["matrix"]) is null)
        {
            throw section.Error(
                "this changes nothing. Give a multiplier, or a matrix to use in place of the usual one."
            );
        }

        if (section["days"] is { } listed && (section["from"] ?? section["to"]) is not null)
        {
            throw listed.Error("give either 'days', or 'from' and 'to'.");
        }

        return new ContactRule(
            section["days"] is null
                ? [days.Range(section)]
                : [.. section.Children("days").Select(period => days.Range(period.Allow("from", "to")))],
            Cells(section, labels),
            formulas.Read(section["multiplier"], Varies.ByGroupAndDay) ?? 1,
            section["matrix"] is { } matrix ? ContactMatrix.Read(file, matrix, labels) : null
        );
    }
}
