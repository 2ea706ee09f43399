using Daybreak.Tests.Commands;
using Daybreak.Tests.Mpi;

namespace Daybreak.Tests.Updating;

/// <summary>Units, stays and dates of vaccination arrive daily, and are news like any other.</summary>
public sealed class GrowingPopulationTests : IDisposable
{
    private const string Update = "update ~ --particles 50 --from 5";

    private readonly Desk desk = Flocks.Desk();

    public void Dispose() => desk.Dispose();

    /// <summary>
    /// Each run resumes with more units than its saved particles knew, so their numbers must still hold. On each of the
    /// days, the files that already hold later data must give the same forecasts too.
    /// </summary>
    [Fact]
    public void Files_that_grow_daily_continue_the_state_and_give_the_results_of_the_final_files()
    {
        using var daily = Flocks.Desk();
        int saved = 4;
        foreach (int day in new[] { 5, 7, 8, 9, 10, 12, 14 })
        {
            string said = daily.AsOf(day).Run($"{Update} --days 3 --until {day} --out {desk["daily"]}").Errors;
            Assert.DoesNotMatch("changed|refitted|goes back|not used", said);
            Assert.Equal(
                day - saved,
                said.Split('\n').Count(line => line.StartsWith("Fitted", StringComparison.Ordinal))
            );
            saved = day;
            if (day is 8 or 12 or 14)
            {
                desk.Run($"{Update} --days 3 --until {day} --out ~/once-{day}");
                if (day == 8)
                {
                    // A row of units has no date, so the final files already list e2, as a farm with no flock.
                    string[] rows = File.ReadAllLines(desk["once-8/risk.csv"]);
                    string absent = Assert.Single(rows, row => row.StartsWith("e2,absent,", StringComparison.Ordinal));
                    desk.Edit("once-8/risk.csv", absent + "\n", "");
                }

                desk.AssertSameResults($"once-{day}", "daily");
            }
        }
    }

    [Theory]
    [InlineData("stays.csv", "d2,7,\n", "d2,7,9\nd2,11,\n", "unit d2 (left on day 9) was added", 8)]
    [InlineData("stays.csv", "a2,10,", "a2,9,", "moved from day 10 to day 9", 8)]
    [InlineData("units.csv", "e2,4,1,120", "e2,4,1,125", "unit e2 on day 9 was arrived", 8)]
    [InlineData("units.csv", "d1,3,0,110,10", "d1,3,0,110,11", "unit d1 (vaccinated) moved from day 10 to day 11", 9)]
    [InlineData("trade.csv", "c2,e2,,\n", "", "route trade", 8)]
    public void A_correction_replays_from_its_day_to_the_results_of_a_fresh_run(
        string file,
        string old,
        string corrected,
        string words,
        int lastSoundDay
    )
    {
        string update = "update ~ --particles 50 --days 0 --from 8 --until 11";
        desk.Run(update);
        desk.Edit(file, old, corrected);
        string said = desk.Run(update).Errors;

        Assert.Contains(words, said);
        Assert.Contains($"goes back to day {lastSoundDay} ", said);
        desk.Run($"{update} --out ~/fresh");
        desk.AssertSameResults("fresh", "results");
    }

    [Fact]
    public void A_restored_backup_continues_with_the_units_that_have_come_since()
    {
        desk.AsOf(7).Run($"{Update} --days 0 --until 7 --out ~/early");
        desk.AsOf(14).Run($"{Update} --days 0 --until 11 --out ~/once");
        desk.Run("restore ~/early --out ~/restored");

        Assert.DoesNotContain("Fitted day 7", desk.Run($"{Update} --days 0 --until 11 --out ~/restored").Errors);
        desk.AssertSameResults("once", "restored");
    }

    [Fact]
    public void Arrivals_after_the_last_event_are_not_taken_for_withdrawn_when_today_is_not_given()
    {
        desk.AsOf(13).Run($"{Update} --days 0 --until 13");
        string said = desk.Run($"{Update} --days 0").Errors;

        Assert.Contains("Today is taken to be day 11", said);
        Assert.Contains("The 1 arrival and 1 departure after day 11 are not used", said);
        Assert.Contains("The days after day 11 in the column 'vaccinated' are not used", said);
        Assert.Contains("is left as it is", said);
    }

    [Fact]
    public void Two_threads_give_the_results_of_one()
    {
        desk.Run($"{Update} --days 3 --until 11 --threads 1 --out ~/one");
        desk.Run($"{Update} --days 3 --until 11 --threads 2 --out ~/two");
        desk.AssertSameResults("one", "two");
    }

    [SkippableFact]
    public async Task Two_ranks_continue_a_state_to_the_results_of_one_process()
    {
        string[]? launcher = Mpirun.Words("mpich", 2) ?? Mpirun.Words("openmpi", 2);
        Skip.If(launcher is null, "No MPI is installed.");
        string update = $"{Update} --days 3 --threads 1";
        desk.Run($"{update} --until 6 --out ~/ranks");
        desk.Run($"{update} --until 11 --out ~/plain");

        using var job = desk.Start($"{update} --until 11 --mpi --out ~/ranks", launcher);
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(3));
        await using var stop = patience.Token.Register(() => job.Kill(entireProcessTree: true));
        string[] said = await Task.WhenAll(job.StandardError.ReadToEndAsync(), job.StandardOutput.ReadToEndAsync());
        await job.WaitForExitAsync();

        Assert.True(job.ExitCode == 0, said[0]);
        Assert.Contains("MPI: 2 ranks", said[0]);
        desk.AssertSameResults("plain", "ranks");
    }
}
