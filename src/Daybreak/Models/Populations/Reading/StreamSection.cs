using System.Text.RegularExpressions;
using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// One <c>[streams.NAME]</c> section. Its table is opened first, since the calendar depends on every table, and its
/// formulas are read once the calendar is known.
/// </summary>
internal sealed partial class StreamSection
{
    private const int MostIncompleteDays = 366;

    /// <summary>A size of 0 would be an infinite variance, and an sd of 0 none.</summary>
    private const double LeastSpread = 0.001;

    private static readonly string[] SignalKeys = ["delay", "share"];
    private static readonly string[] NoiseKeys = ["dispersion", "size", "coverage", "weekday"];
    private static readonly string[] CountKeys = [.. SignalKeys, .. NoiseKeys, "reporting_delay"];
    private static readonly string[] TestKeys = ["sensitivity", "specificity"];

    /// <summary>Names that results, forecasts and simulations use for other things.</summary>
    private static readonly string[] Reserved =
    [
        "infections",
        "cumulative_infections",
        "peak_infections",
        "true-parameters",
        "true-trajectory",
    ];

    private readonly ModelFile file;
    private readonly Section section;

    /// <summary>The stream's name and kind, with the default for everything else.</summary>
    private readonly DataStream defaults;

    public StreamSection(ModelFile file, Setting entry, PopulationTable population)
    {
        if (!ValidName().IsMatch(entry.Name) || Reserved.Contains(entry.Name, StringComparer.OrdinalIgnoreCase))
        {
            throw entry.Error(
                "a stream's name starts with a letter, has only letters, digits, _ and -, "
                    + $"and is none of {string.Join(", ", Reserved)}."
            );
        }

        this.file = file;
        section = entry.Section();
        defaults = new DataStream(entry.Name, ReadKind(entry.Name));
        section.Allow(["kind", "data", "incomplete_days", .. KeysOf(defaults.Kind)]);
        defaults = defaults with { DetectionLimit = ReadDetectionLimit() };
        Table = section["data"] is { } data ? new StreamTable(file, data, defaults, population) : null;
        if (defaults.Kind == StreamKind.Prevalence)
        {
            defaults = defaults with { IsSurvey = IsSurvey() };
        }
    }

    /// <summary>Null for a stream that is only simulated or forecast.</summary>
    public StreamTable? Table { get; }

    /// <summary>The <c>reporting_delay</c>, unless it is to be learnt.</summary>
    private Setting? GivenShares =>
        DelaySource.IsAskedFor(section["reporting_delay"]) ? null : section["reporting_delay"];

    /// <summary>Reads every stream's formulas, and joins each stream of swabs to its consultations.</summary>
    public static DataStream[] Read(
        IReadOnlyList<StreamSection> sections,
        PopulationFormulas formulas,
        PopulationDays days
    )
    {
        DataStream[] streams = [.. sections.Select(one => one.Read(formulas, days))];
        DataStream[] consultations = [.. streams.Where(stream => stream.Kind == StreamKind.Consultations)];
        for (int index = 0; index < streams.Length; index++)
        {
            if (streams[index].Kind == StreamKind.Swabs)
            {
                streams[index] = sections[index].CompleteSwabs(streams[index], consultations);
            }
        }

        return streams;
    }

    /// <summary>The rows of its table, and whether each has a count.</summary>
    public IEnumerable<(Observation Row, bool Observed)> Rows(int stream, PopulationDays days) =>
        Table?.Read(stream, days, hasWeekdays: section["weekday"] is not null) ?? [];

    /// <summary>Warns of counts that do not go with the rest of the model.</summary>
    public void Check(PopulationFile file, int stream)
    {
        if (Table is null || !defaults.IsCount)
        {
            return;
        }

        Observation[] rows = [.. file.Model.Rows.Where(row => row.Stream == stream)];
        var checks = new StreamChecks(file, file.Model.Streams[stream], rows, Table.Name);
        checks.WarnOfMoreReportsThanPeople();
        checks.WarnOfReportsTooSoon();
        bool isScaledUp =
            GivenShares is not null || file.Model.Streams[stream].History?.Source == HistorySource.OtherTriangle;
        if (isScaledUp && file.Source.View.AllVersioned && Table.Versions is null)
        {
            file.Source.Warn(
                $"{Table.Name} has no versions, so every round of a backtest sees its final counts, and scales the latest "
                    + "up as if reports were still to come. Leave out reporting_delay, or give a table with versions."
            );
        }

        if (GivenShares is { } late)
        {
            ReportingDelay.CheckAgainst(rows, late, file.Source);
        }
    }

    private static string[] KeysOf(StreamKind kind) =>
        kind switch
        {
            StreamKind.Confirmed => CountKeys,
            StreamKind.Consultations => [.. CountKeys, "background"],
            StreamKind.Swabs => ["of", .. SignalKeys, "background", .. TestKeys],
            StreamKind.Prevalence => [.. SignalKeys, "duration", "background", .. NoiseKeys, .. TestKeys],
            StreamKind.Concentration => ["shedding", "scale", "sd", "background", Concentrations.LimitKey],
            _ => ["delay", .. TestKeys],
        };

    /// <summary>A simulation uses the name for a file.</summary>
    [GeneratedRegex(@"^\p{L}[\p{L}0-9_-]{0,63}\z")]
    private static partial Regex ValidName();

    /// <summary>The kind may be left out if it is the stream's name.</summary>
    private StreamKind ReadKind(string name)
    {
        string[] kinds = [.. Enum.GetNames<StreamKind>().Select(kind => kind.ToLowerInvariant())];
        if (section["kind"] is null && !kinds.Contains(name))
        {
            throw section.Error($"the key 'kind' is missing. It is one of {string.Join(", ", kinds)}.");
        }

        return Enum.Parse<StreamKind>(section["kind"]?.Choice(kinds) ?? name, ignoreCase: true);
    }

    private double? ReadDetectionLimit()
    {
        var setting = section[Concentrations.LimitKey];
        double? limit = setting?.Number(0, double.MaxValue);
        return limit == 0 ? throw setting!.Unwanted("a limit above 0") : limit;
    }

    /// <summary>A prevalence is a survey if its table has tests. Without a table, its keys decide.</summary>
    private bool IsSurvey()
    {
        bool isSurvey = Table?.IsSurvey ?? TestKeys.Any(key => section[key] is not null);
        string[] foreign = isSurvey ? [.. NoiseKeys, "background"] : TestKeys;
        if (foreign.Select(key => section[key]).FirstOrDefault(setting => setting is not null) is { } misplaced)
        {
            throw misplaced.Error(
                isSurvey
                    ? "this is for counts, but the stream is a survey, of positives among those tested. Leave it out."
                    : "this is for a survey, but the table lacks the columns tested and positive. Leave it out."
            );
        }

        return isSurvey;
    }

    /// <summary>A gamma distribution of days. Null if the key is absent.</summary>
    /// <param name="key">The key, which is also what messages call it.</param>
    /// <param name="meaning">Of its mean.</param>
    /// <param name="formulas">Reads its formulas.</param>
    private (Expr Mean, Expr Variance)? ReadGamma(string key, string meaning, PopulationFormulas formulas)
    {
        if (section[key] is null)
        {
            return null;
        }

        var gamma = section.Child(key).Allow("mean", "variance", "sd");
        if (gamma["variance"] is null == gamma["sd"] is null)
        {
            throw gamma.Error(
                $"give the {key}'s mean, and either its variance or its sd, as in {{ mean = 4, sd = 2 }}."
            );
        }

        var mean = formulas.Read(gamma.Required("mean", meaning), Varies.ByGroupAndDay, most: Limits.Steps)!;
        var spread = formulas.Read(gamma["sd"] ?? gamma["variance"], Varies.ByGroupAndDay)!;
        return (mean, gamma["sd"] is null ? spread : spread * spread);
    }

    private DataStream Read(PopulationFormulas formulas, PopulationDays days)
    {
        Expr? Formula(Setting? setting, double most = double.MaxValue) =>
            formulas.Read(setting, Varies.ByGroupAndDay, most: most);

        if (defaults.Kind == StreamKind.Prevalence)
        {
            section.Required("duration", "the days for which each person is counted, as in { mean = 4, sd = 2 }");
        }

        var delay = ReadGamma("delay", "the mean days from infection to report", formulas)
            ?? ReadGamma("shedding", "the mean days from infection to what is shed", formulas);
        var duration = ReadGamma("duration", "the mean days for which each person is counted", formulas);
        Expr[] weekday = ReadWeekday(formulas, days);
        if (section["incomplete_days"] is { } incomplete && section["reporting_delay"] is not null)
        {
            throw incomplete.Error(
                "give either incomplete_days, to leave the latest counts out, "
                    + "or reporting_delay, to allow for what they lack."
            );
        }

        var history = DelaySource.Read(file, section["reporting_delay"], Table, days);
        var logSd = defaults.IsConcentration
            ? section.Required("sd", "the standard deviation of a value's natural logarithm")
            : null;
        return defaults with
        {
            DelayMean = delay?.Mean ?? 0,
            DelayVariance = delay?.Variance ?? 0,
            DurationMean = duration?.Mean,
            DurationVariance = duration?.Variance ?? 0,
            LogSd = formulas.Read(logSd, Varies.ByGroupAndDay, least: LeastSpread) ?? 0,
            Share = Formula(ShareSetting()) ?? 1,
            Background = Formula(BackgroundSetting()) ?? 0,
            Dispersion = Formula(section["dispersion"]) ?? 0,
            Size = formulas.Read(section["size"], Varies.ByGroupAndDay, least: LeastSpread),
            Coverage = Formula(section["coverage"], most: 1) ?? 1,
            Weekday = weekday,
            Sensitivity = Formula(section["sensitivity"], most: 1) ?? 1,
            Specificity = Formula(section["specificity"], most: 1) ?? 1,
            IncompleteDays = section["incomplete_days"]?.Whole(0, MostIncompleteDays) ?? 0,
            Arrived = GivenShares is { } late ? ReportingDelay.Read(late) : [],
            ArrivesWeekly = ReportingDelay.IsByWeek(GivenShares),
            History = history,
        };
    }

    private Setting? ShareSetting() =>
        defaults switch
        {
            { IsCount: true } => section.Required("share", "the share of all infections that this stream counts"),
            { IsConcentration: true } => section.Required("scale", "the concentration at one infection a head a day"),
            _ => section["share"],
        };

    private Setting? BackgroundSetting() =>
        defaults.Kind == StreamKind.Consultations
            ? section.Required("background", "a group's consultations a day for other illness")
            : section["background"];

    /// <summary>The seven multipliers, turned so that the first is that of the model's first day.</summary>
    private Expr[] ReadWeekday(PopulationFormulas formulas, PopulationDays days)
    {
        if (section["weekday"] is not { } setting)
        {
            return [.. Enumerable.Repeat<Expr>(1, 7)];
        }

        Expr[] week = [.. setting.List().Select(day => formulas.Read(day, Varies.ByGroupAndDay)!)];
        if (week.Length != 7)
        {
            string order = days.Calendar.UsesDates ? "Monday to Sunday" : "days 1 to 7";
            throw setting.Unwanted($"seven multipliers, for {order}");
        }

        return [.. week[days.FirstWeekday..], .. week[..days.FirstWeekday]];
    }

    /// <summary>
    /// Swabs take their delay, share and background from a stream of consultations, unless they have their own.
    /// </summary>
    private DataStream CompleteSwabs(DataStream swabs, DataStream[] consultations)
    {
        var own = section["share"] ?? section["background"] ?? section["delay"];
        if (own is null)
        {
            return SwabbedStream(consultations) with
            {
                Name = swabs.Name,
                Kind = swabs.Kind,
                Dispersion = 0,
                Size = null,
                Sensitivity = swabs.Sensitivity,
                Specificity = swabs.Specificity,
                IncompleteDays = swabs.IncompleteDays,
                Arrived = [],
                History = null,
            };
        }

        if (section["of"] is not null)
        {
            throw own.Error("the swabs take this from the stream that 'of' names. Leave out one or the other.");
        }

        if (section["share"] is null || section["background"] is null)
        {
            throw own.Error(
                "swabs that are not taken from a stream of consultations need both a share and a background."
            );
        }

        return swabs;
    }

    /// <summary>The stream that <c>of</c> names, or else the only one.</summary>
    private DataStream SwabbedStream(DataStream[] consultations)
    {
        if (consultations.Length == 0)
        {
            throw section.Error(
                "there is no stream of consultations to take the swabs from. "
                    + "Add one, or give the swabs a share and a background."
            );
        }

        string? name = section["of"]?.Choice([.. consultations.Select(stream => stream.Name)]);
        DataStream[] candidates = [.. consultations.Where(stream => name is null || stream.Name == name)];
        if (candidates.Length != 1)
        {
            throw section.Error("say which stream of consultations the swabs are taken from, as in of = \"NAME\".");
        }

        return candidates[0];
    }
}
