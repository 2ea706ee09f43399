namespace Daybreak.Tests.Input;

/// <summary>Clean files, which read without a warning.</summary>
internal static class Samples
{
    /// <summary>Flocks that come and go. Farm a has three, c has none, and d's is still to come.</summary>
    public static Sample Flocks { get; } =
        Sample
            .Of(
                """
                [data]
                units = "units.csv"
                stays = "stays.csv"
                cases = "cases.csv"
                start = 0

                [transmission]
                infectivity = "beta * birds"
                kernel = "d^-2"

                [periods]
                to_notification = "1 + poisson(4)"

                [parameters]
                beta = "exponential(mean = 0.001)"
                """
            )
            .With("units.csv", "id,x,y,duck\na,0,0,1\nb,1,0,0\nc,0,1,0\nd,2,2,1\ne,3,1,0\n")
            .With(
                "stays.csv",
                "id,entered,left,birds,planned\na,10,,30,\na,-900,-20,10,\nb,3,12,40,\na,-5,10,20,\n"
                    + "d,800,850,50,yes\ne,,,60,\n"
            )
            .With("cases.csv", "id,notified,removed\na,10,\na,15,17\n");

    /// <summary>Two households, each followed from its index case.</summary>
    public static Sample Households { get; } =
        Sample
            .Of(
                """
                [data]
                units = "people.csv"
                tests = "swabs.csv"
                start = 2009-07-01
                follow_up = { group = "home", before = 2, after = 7 }
                columns = { index = "first", notified = "ill" }

                [transmission]
                infectivity = "beta"
                kernel = "same(home)"

                [periods]
                latent = "1 + poisson(1)"
                to_notification = 2

                [detection]
                share = "shown"

                [tests]
                sensitivity = "found"
                lasts = 5

                [parameters]
                beta = "exponential(mean = 0.1)"
                shown = "beta(a = 2, b = 2)"
                found = "beta(a = 8, b = 2)"
                """
            )
            .With("people.csv", "id,home,first,ill\na,H2,1,2009-07-20\nb,H2,0,\nc,H1,1,2009-07-10\nd,H1,0,2009-07-14\n")
            .With("swabs.csv", "id,day,result\nb,2009-07-22,0\nd,2009-07-13,1\nd,2009-07-16,0\n");

    /// <summary>A unit model with a table of every kind.</summary>
    public static Sample Herds { get; } =
        Sample
            .Of(
                """
                [data]
                units = "units.csv"
                cases = "cases.csv"
                tests = "tests.csv"

                [transmission]
                infectivity = "beta * herd"
                susceptibility = "if(species == 'bétail', 2, 1)"
                kernel = { file = "kernel.csv" }
                by_day = { file = "season.csv" }

                [routes.owner]
                kernel = "0.5 * same(owner)"

                [routes.moves]
                contacts = "moves.csv"

                [periods]
                to_notification = "1 + poisson(4)"

                [parameters]
                beta = "exponential(mean = 0.001)"
                """
            )
            .With(
                "units.csv",
                "id,x,y,herd,species,owner\n007,0.5,1.25,1200,bétail,Van Müller\n"
                    + "7,2.5,0.75,85,sheep,Van Müller\n08/123/0045,3.5,2.25,2450,bétail,Peña\n"
                    + "Å4,1.5,3.5,310,sheep,Peña\nE5,4.25,0.5,12,bétail,\n"
            )
            .With("cases.csv", "id,notified,removed\n007,2001-03-14,2001-03-16\n7,2001-03-19,\nÅ4,,2001-04-02\n")
            .With(
                "tests.csv",
                "id,day,result,sensitivity\nE5,2001-03-15,negative,0.75\nÅ4,2001-04-03,positive,0.5\n"
                    + "7,2001-03-17,,0.5\n"
            )
            .With("moves.csv", "from,to,day,weight\n007,7,2001-03-13,1.5\nÅ4,08/123/0045,2001-03-02,1200\n")
            .With("kernel.csv", "distance,value\n0.5,1\n2.5,0.25\n1200,0\n")
            .With("season.csv", "day,value\n2001-03-15,0.5\n2001-04-01,0.25\n");

    /// <summary>A population model with a table of every kind.</summary>
    public static Sample Town { get; } =
        Sample
            .Of(
                """
                model = "population"

                [data]
                population = "population.csv"
                contacts = "contacts.csv"
                start = 2009-05-01

                [transmission]
                R0 = "r"
                latent_period = 2
                infectious_period = 3
                initial_infectious = 10
                susceptible = "naïve"

                [streams.confirmed]
                data = "confirmed.csv"
                share = 0.5

                [streams.serology]
                data = "serology.csv"

                [parameters]
                r = "uniform(min = 1, max = 3)"
                """
            )
            .With(
                "population.csv",
                "age_group,population,naïve\n0-4,52000,1\n5-9,61500,0.95\n10-14,58250,0.9\n15+,1200000,0.75\n"
            )
            .With(
                "contacts.csv",
                "age_group,0-4,5-9,10-14,15+\n0-4,1.5,0.5,0.25,4\n5-9,0.4,6.5,1.25,5\n"
                    + "10-14,0.2,1.3,8.5,5.5\n15+,0.15,0.3,0.35,9\n"
            )
            .With(
                "confirmed.csv",
                "date,age_group,count\n2009-05-12,0-4,3\n2009-05-12,5-14,1200\n2009-05-13,0-4,\n"
                    + "2009-05-13,5-14,0\n2009-05-14,0-4,7\n2009-05-14,5-14,40\n"
            )
            .With("serology.csv", "date,age_group,tested,positive\n2009-05-14,15+,1200,310\n2009-05-04,0-14,90,4\n");

    /// <summary>The least unit model, with days as whole numbers, for tests to add to.</summary>
    public static Sample Plain { get; } =
        Sample
            .Of(
                """
                [data]
                units = "units.csv"

                [transmission]
                infectivity = "beta"

                [periods]
                to_notification = 3

                [parameters]
                beta = "exponential(mean = 0.1)"
                """
            )
            .With(
                "units.csv",
                "id,x,y,herd,home,notified,removed\na,0,0,10,h1,5,7\nb,3,4,20,h1,9,\nc,6,8,30,h2,,8\nd,0,1,40,,,\n"
            );

    /// <summary><see cref="Plain"/> with a unit for each cell, which is its notification.</summary>
    public static Sample Notified(params string[] cells) =>
        Plain.With(
            "units.csv",
            "id,notified\n" + string.Concat(cells.Select((cell, row) => $"u{row},\"{cell}\"\n")) + "well,\n"
        );

    /// <summary>The days of <see cref="Notified"/> as they were understood.</summary>
    public static string[] NotifiedDays(this Sample sample) =>
        sample.Units() is var model ? [.. model.Observed.Records.Select(record => model.DayText(record.Notified))] : [];
}
