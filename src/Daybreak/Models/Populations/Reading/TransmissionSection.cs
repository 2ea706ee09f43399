using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Populations.Definition;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// Reads <c>[transmission]</c>, the contact matrix and the <c>[contacts.NAME]</c> sections that change it.
/// </summary>
internal static class TransmissionSection
{
    private const int DefaultStepsPerDay = 2;
    private const int MostStepsPerDay = 24;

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
        bool hasGrowthRate = section["growth_rate"] is not null;
        bool hasR0 = section["R0"] is not null;
        if (hasGrowthRate == hasR0)
        {
            throw section.Error("give either growth_rate or R0. Each fixes the other.");
        }

        Expr Required(string key, string meaning, double least = 0) =>
            formulas.Read(section.Required(key, meaning), Varies.Never, least)!;

        // Each of a period's two stages must last a step or more, or more people would leave it than are in it.
        int stepsPerDay = section["steps_per_day"]?.Whole(1, MostStepsPerDay) ?? DefaultStepsPerDay;
        double twoSteps = 2.0 / stepsPerDay;
        var latent = Required("latent_period", "the mean days from infection to becoming infectious", twoSteps);
        var infectious = Required("infectious_period", "the mean days for which a person is infectious", twoSteps);
        var growthRate = formulas.Read(section["growth_rate"], Varies.Never, least: double.MinValue);
        var r0 = formulas.Read(section["R0"], Varies.Never) ?? Transmission.R0From(growthRate!, latent, infectious);
        formulas.Offer("R0", r0);

        var labels = population.Labels;
        var matrix = file.Data["contacts"];
        double[] contacts = matrix is null ? EvenMixing(population) : ContactMatrix.Read(file, matrix, labels);
        var initial = Required("initial_infectious", "the number of people who are infectious as the first day begins");
        var susceptible = formulas.Read(section["susceptible"], Varies.ByGroup, most: 1) ?? 1;
        if (contacts.Sum() == 0)
        {
            throw matrix!.Error("every cell is 0, so nobody could be infected.");
        }

        var changes = file.Root.Child("contacts").Entries;
        return new Transmission
        {
            StepsPerDay = stepsPerDay,
            GrowthRate = growthRate,
            R0 = r0,
            LatentPeriod = latent,
            InfectiousPeriod = infectious,
            InitialInfectious = initial,
            Susceptible = susceptible,
            Contacts = contacts,
            Rules = [.. changes.Select(entry => ReadRule(entry.Section(), file, labels, days, formulas))],
        };
    }

    /// <summary>
    /// The cells that a section's <c>within</c>, or its <c>groups</c> and <c>with</c>, pick. Contacts go both ways.
    /// </summary>
    public static bool[] Cells(Section section, GroupLabels labels)
    {
        if (section["within"] is { } within && (section["groups"] ?? section["with"]) is not null)
        {
            throw within.Error("give either 'within', or 'groups' and 'with'.");
        }

        int[] Side(string key) =>
            (section["within"] ?? section[key]) is { } setting ? labels.Read(setting) : labels.Everyone;
        int[] one = Side("groups");
        int[] other = Side("with");
        bool IsPicked(int a, int b) => (one.Contains(a) && other.Contains(b)) || (one.Contains(b) && other.Contains(a));
        return [.. labels.Everyone.SelectMany(a => labels.Everyone.Select(b => IsPicked(a, b)))];
    }

    /// <summary>Everyone has one contact a day, which falls in each group in proportion to its size.</summary>
    private static double[] EvenMixing(PopulationTable population)
    {
        double total = population.Sizes.Sum();
        double[] row = [.. population.Sizes.Select(size => size / total)];
        return [.. population.Labels.Everyone.SelectMany(_ => row)];
    }

    private static ContactRule ReadRule(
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

        DayRange[] periods = section["days"] is null
            ? [days.Range(section)]
            : [.. section.Children("days").Select(period => days.Range(period.Allow("from", "to")))];
        return new ContactRule(
            periods,
            Cells(section, labels),
            Multiplier: formulas.Read(section["multiplier"], Varies.ByGroupAndDay) ?? 1,
            Matrix: section["matrix"] is { } matrix ? ContactMatrix.Read(file, matrix, labels) : null
        );
    }
}
