using Daybreak.Results;

namespace Daybreak.Backtesting;

/// <summary>How every analysis fared in every round, and what the user should be told of that.</summary>
internal sealed class RoundLog
{
    public const string Name = "rounds";
    public const string ScoresName = "log_scores";

    private const int MostNamed = 3;

    private readonly List<(string Round, DaybreakException Failure)> failures = [];
    private readonly List<string> capped = [];

    public ResultTable Table { get; } =
        new(
            Name,
            "origin",
            "location",
            "status",
            "log_score",
            "revised",
            "sweeps",
            "capped",
            "refitted",
            "seconds",
            "message"
        );

    /// <summary>Says how many rounds failed, and why the first did. Null if none did.</summary>
    public DaybreakException? Failure =>
        failures is [var (round, first), ..]
            ? new(
                first.Fault,
                $"{failures.Count} of {Wording.Count(Table.Rows.Count, "fit")} failed, and made no forecast. "
                    + $"{Name}.csv has each one's cause. The first was {round}: {first.Message}"
            )
            : null;

    public IEnumerable<string> Notes
    {
        get
        {
            if (capped.Count > 0)
            {
                string more = capped.Count > MostNamed ? $" and {capped.Count - MostNamed} more" : "";
                yield return $"The moves reached their limit before the particles had mixed, in "
                    + $"{Wording.Count(capped.Count, "fit")}: {string.Join(", ", capped.Take(MostNamed))}{more}. "
                    + $"Those forecasts may be too narrow. {Name}.csv marks them as capped.";
            }
        }
    }

    /// <summary>The log scores so far, which go beside a round's forecast so that an average can weigh it.</summary>
    public ResultTable LogScores()
    {
        var scores = new ResultTable(ScoresName, "place", "day", "log_predictive");
        foreach (var row in Table.Rows.Where(row => row["log_score"] is not null))
        {
            scores.Add(row["location"], row["origin"], row["log_score"]);
        }

        return scores;
    }

    public void Add(object origin, RoundOfAnalysis analysis)
    {
        var (location, fit, failure) = analysis;
        string round = location == ResultTable.Everyone ? Wording.Day(origin) : $"{location} on {Wording.Day(origin)}";
        if (fit is null)
        {
            failures.Add((round, failure!));
            Table.Add(origin, location, "failed", null, null, null, null, null, null, failure!.Message);
            return;
        }

        var (logScore, sweeps, isCapped, refitted) = fit.Effort;
        Table.Add(origin, location, "ok", logScore, fit.IsRevised, sweeps, isCapped, refitted, fit.Seconds, null);
        if (isCapped)
        {
            capped.Add(round);
        }
    }
}
