using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Units.Simulation;

public class SimulateTests
{
    private const string Transmission =
        "[transmission]\ninfectivity = \"beta * size\"\nkernel = \"exp(-d)\"\n[parameters]\n"
        + "beta = \"exponential(mean = 1)\"\n";

    public static TheoryData<string> Examples =>
        ["farms", "village", "deardon", "keeling", "jewell", "poultry", "ward"];

    [Theory]
    [MemberData(nameof(Examples))]
    public void Each_example_reads_without_a_warning_and_so_does_a_simulation_of_it(string name)
    {
        using var desk = new Desk();
        desk.Run($"init ~/given --example {name}");
        desk.Run("simulate ~/given/model.toml --out ~/again");
        Assert.Empty(Outbreak.Load(desk["given/model.toml"]).Warnings);
        Assert.Empty(Outbreak.Load(desk["again/model.toml"]).Warnings);
        Assert.Equal(
            desk.Rows("given/units.csv").Select(row => row["id"]),
            desk.Rows("again/units.csv").Select(row => row["id"])
        );
    }

    [Fact]
    public void A_users_own_layout_is_simulated_into_files_that_update_fits()
    {
        using var desk = new Desk()
            .Write(
                "model.toml",
                "[data]\nunits = \"farms.csv\"\ncases = \"list.csv\"\nstart = 2026-03-01\n"
                    + $"columns = {{ id = \"Holding\", notified = \"Confirmed\" }}\n[periods]\n"
                    + $"to_notification = 2\nto_removal = 1\n{Transmission}"
            )
            .Write(
                "farms.csv",
                "Holding;x;y;size;Owner\n"
                    + string.Concat(
                        Enumerable.Range(1, 12).Select(farm => $"0{farm};{farm % 4},5;{farm / 4};1,25;Smith\n")
                    )
            )
            .Write("list.csv", "Holding,infected,Confirmed\n03,2026-03-01,2026-03-03\n");
        desk.Run("simulate ~/model.toml --set beta=0.8 --until 2026-03-09 --out ~/made");
        var (units, truth) = (
            desk.Rows("made/units.csv").ToDictionary(row => row["Holding"]),
            desk.Rows("made/true-infections.csv")
        );
        Assert.Equal(["03", "2026-03-01", "2026-03-01", "", ""], truth[0].Values);
        Assert.Equal(["03", "3.5", "0", "1.25", "Smith", "2026-03-01", "2026-03-03", "2026-03-04"], units["03"].Values);
        Assert.NotEmpty(truth.Skip(1));
        Assert.All(truth.Skip(1), row => Assert.Equal(("", "distance"), (units[row["id"]]["infected"], row["route"])));

        // The period is fixed, so the fit must recover every notified farm's infection day.
        desk.Run("update ~/made/model.toml --until 2026-03-09 --particles 100");
        Assert.All(desk.Rows("made/results/infection_days.csv"), row =>
            Assert.Equal(truth.Single(real => real["id"] == row["id"])["infected"], row["infected_q50"])
        );
    }

    [Fact]
    public void Tests_are_made_again_with_their_own_errors()
    {
        // Nothing spreads, so only the given farm is infected: from day 0, and infectious from day 3.
        using var desk = new Desk()
            .Write(
                "model.toml",
                "[data]\nunits = \"farms.csv\"\ntests = \"lab.csv\"\nstart = 0\n"
                    + $"columns = {{ result = \"PCR\", day = \"Taken\" }}\n[tests]\nsensitivity = 0.7\n"
                    + "specificity = 0.9\ndetects = \"onset\"\n[periods]\nlatent = 3\nto_notification = 9\n"
                    + $"{Transmission}"
            )
            .Write("farms.csv", "id,x,y,size,infected\na,0,0,1,0\nb,0,1,1,\n")
            .Write(
                "lab.csv",
                "swab,id,Taken,PCR\n"
                    + string.Concat(
                        Enumerable
                            .Range(0, 400)
                            .Select(swab => $"{swab},a,2,negative\n{swab},a,3,negative\n{swab},b,3,negative\n")
                    )
            );
        desk.Run("simulate ~/model.toml --set beta=1e-12 --out ~/made");
        var tests = desk.Rows("made/tests.csv")
            .ToLookup(row => row["id"] + row["Taken"], row => row["PCR"] == "positive" ? 1 : 0);
        foreach (var (test, chance) in new[] { ("a2", 0.1), ("a3", 0.7), ("b3", 0.1) })
        {
            Assert.Equal(chance, tests[test].Average(), 4 * Math.Sqrt(chance * (1 - chance) / 400));
        }

        Assert.Empty(Outbreak.Load(desk["made/model.toml"]).Warnings);
        desk.Run("simulate ~/model.toml --set beta=1e-12 --until 1 --out ~/untested");
        desk.Run("check ~/untested/model.toml");
    }

    [Fact]
    public void One_policy_can_be_carried_out()
    {
        using var desk = new Desk();
        desk.Run("init ~/ --example deardon");
        int Culls(string words)
        {
            desk.Run($"simulate ~/model.toml --until 12 --out ~/made {words}");
            return desk.Rows("made/units.csv").Count(row => row["notified"] == "" && row["removed"] != "");
        }

        Assert.Equal(0, Culls(""));
        Assert.InRange(Culls("--policies ~/culling.toml"), 12, 1500);
        desk.Write("two.toml", "[[policy]]\nname = \"a\"\n[[policy]]\nname = \"b\"\n")
            .Write("visits.toml", "[[policy]]\nname = \"a\"\nvisit = { capacity = 3 }\n");
        Assert.Contains(
            "this file has 2",
            desk.Refused(3, "simulate ~/model.toml --out ~/made --policies ~/two.toml"),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "data.tests",
            desk.Refused(3, "simulate ~/model.toml --out ~/made --policies ~/visits.toml"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_negative_rate_is_refused()
    {
        using var desk = new Desk()
            .Write("model.toml", $"[data]\nunits = \"farms.csv\"\n{Transmission}")
            .Write("farms.csv", "id,x,y,size,infected\na,0,0,1,4\nb,0,1,1,\n");
        var refusal = Assert.Throws<DaybreakException>(() =>
            Outbreak.Load(desk["model.toml"]).Simulate(new Dictionary<string, double> { ["beta"] = -1 })
        );
        Assert.Contains("negative or not finite", refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("form = \"probability\"\n", "--set beta=3", "1 or more")]
    [InlineData("", "--set beta=1 --until 4", "begins on day 4")]
    public void A_simulation_that_cannot_be_is_refused(string form, string words, string cause)
    {
        using var desk = new Desk()
            .Write(
                "model.toml",
                $"[data]\nunits = \"farms.csv\"\n"
                    + Transmission.Replace("kernel", form + "kernel", StringComparison.Ordinal)
            )
            .Write("farms.csv", "id,x,y,size,infected\na,0,0,1,4\nb,0,1,1,\n");
        Assert.Contains(
            cause,
            desk.Try($"simulate ~/model.toml {words} --out ~/made").Errors,
            StringComparison.Ordinal
        );
        Assert.False(File.Exists(desk["made/units.csv"]));
    }

    [Fact]
    public void The_examples_policies_are_compared_alike_on_any_number_of_threads()
    {
        using var desk = new Desk();
        desk.Run("init ~/farms");
        desk.Run("update ~/farms/model.toml --from 2026-03-02 --until 2026-03-02 --particles 100 --days 0");
        string[] Compare(int threads)
        {
            desk.Run($"forecast ~/farms/model.toml --days 8 --policies ~/farms/policies.toml --threads {threads}");
            return File.ReadAllLines(desk["farms/results/policies.csv"]);
        }

        Assert.Equal(Compare(1), Compare(2));
        Assert.Equal(5, desk.Numbers("farms/results/policies.csv", "p_best").Sum(), 9);
        Assert.All(desk.Numbers("farms/results/policies.csv", "change")[1..5], change => Assert.True(change < 0));
    }

    [Fact]
    public void Policies_are_ranked_only_by_outcomes_that_have_a_best_and_are_not_removed_in_silence()
    {
        using var desk = new Desk();
        desk.Run("init ~/farms");
        var compared = desk.Run(
            "update ~/farms --from 2026-03-02 --until 2026-03-02 --particles 50 --days 3 --policies "
                + "~/farms/policies.toml"
        );
        Assert.Matches("baseline +duration", compared.Output);
        Assert.DoesNotMatch("baseline +(unfinished|vaccinated)", compared.Output);
        Assert.Contains("outlasts the forecast, which cuts its duration: baseline, ", compared.Output);
        Assert.DoesNotContain("policies.csv", compared.Errors);

        Assert.Contains(
            "removes the last run's policies.csv",
            desk.Run("update ~/farms --until 2026-03-02 --days 0").Errors
        );
        Assert.False(File.Exists(desk["farms/results/policies.csv"]));
        Assert.DoesNotContain("policies.csv", desk.Run("update ~/farms --until 2026-03-02 --days 0").Errors);
    }
}
