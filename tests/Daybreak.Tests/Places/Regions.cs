using Daybreak.Tests.Input;

namespace Daybreak.Tests.Places;

/// <summary>Three small places, with four weeks of counts each.</summary>
internal static class Regions
{
    public static Sample Sample { get; } =
        Sample
            .Of(
                """
                model = "population"
                [places]
                table = "regions.csv"
                [data]
                start = 1
                [transmission]
                R0 = "r"
                latent_period = 2
                infectious_period = 2
                steps_per_day = 1
                initial_infectious = "seeded"
                [streams.cases]
                kind = "confirmed"
                data = "cases.csv"
                share = 0.5
                dispersion = 1
                [parameters]
                r = "lognormal(meanlog = 0.3, sdlog = 0.2)"
                """
            )
            .With("regions.csv", "place,population,seeded\n01,100000,10\n02,200000,20\nA/<b>,50000,5\n")
            .With(
                "cases.csv",
                """
                place,week_ending,count
                01,7,30
                01,14,52
                01,21,95
                01,28,170
                02,7,61
                02,14,90
                02,21,140
                02,28,230
                A/<b>,7,14
                A/<b>,14,25
                A/<b>,21,41
                A/<b>,28,80

                """
            );
}
