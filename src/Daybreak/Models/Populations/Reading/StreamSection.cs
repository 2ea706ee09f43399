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

    /// <summary>A size of 0 would be an infinite variance.</summary>
    private const double LeastSize = 0.001;

    private static readonly string[] SignalKeys = ["delay", "share"];
    private static readonly string[] CountKeys =
    [
        .. SignalKeys,
        "dispersion",
        "size",
        "coverage",
        "weekday",
        "reporting_delay",
    ];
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

        section = entry.Section();
        defaults = new DataStream(entry.Name, ReadKind(entry.Name));
        section.Allow(["kind", "data", "incomplete_days", .. KeysOf(defaults.Kind)]);
        Table = section["data"] is { } data ? new StreamTable(file, data, defaults.IsCount, population) : null;
    }

    /// <summary>Null for a stream that is only simulated or forecast.</summary>
    public StreamTable? Table { get; }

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
        if (section["reporting_delay"] is { } late)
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

    private DataStream Read(PopulationFormulas formulas, PopulationDays days)
    {
        Expr? Formula(Setting? setting, double most = double.MaxValue) =>
            formulas.Read(setting, Varies.ByGroupAndDay, most: most);

        bool hasDelay = section["delay"] is not null;
        var delay = section.Child("delay").Allow("mean", "variance", "sd");
        bool hasVariance = delay["variance"] is not null;
        bool hasSd = delay["sd"] is not null;
        if (hasDelay && hasVariance == hasSd)
        {
            throw delay.Error("give the delay's mean, and either its variance or its sd, as in { mean = 4, sd = 2 }.");
        }

        Expr[] weekday = ReadWeekday(formulas, days);
        if (section["incomplete_days"] is { } incomplete && section["reporting_delay"] is not null)
        {
            throw incomplete.Error(
                "give either incomplete_days, to leave the latest counts out, "
                    + "or reporting_delay, to allow for what they lack."
            );
        }

        var mean = hasDelay ? delay.Required("mean", "the mean days from infection to report") : null;
        return defaults with
        {
            DelayMean = Formula(mean, most: Limits.Steps) ?? 0,
            DelayVariance = Formula(delay["sd"]) is { } sd ? sd * sd : Formula(delay["variance"]) ?? 0,
            Share = Formula(ShareSetting()) ?? 1,
            Background = Formula(BackgroundSetting()) ?? 0,
            Dispersion = Formula(section["dispersion"]) ?? 0,
            Size = formulas.Read(section["size"], Varies.ByGroupAndDay, least: LeastSize),
            Coverage = Formula(section["coverage"], most: 1) ?? 1,
            Weekday = weekday,
            Sensitivity = Formula(section["sensitivity"], most: 1) ?? 1,
            Specificity = Formula(section["specificity"], most: 1) ?? 1,
            IncompleteDays = section["incomplete_days"]?.Whole(0, MostIncompleteDays) ?? 0,
            Arrived = section["reporting_delay"] is { } late ? ReportingDelay.Read(late) : [],
            ArrivesWeekly = ReportingDelay.IsByWeek(section["reporting_delay"]),
        };
    }

    private Setting? ShareSetting() =>
        defaults.IsCount
            ? section.Required("share", "the share of all infections that this stream counts")
            : section["share"];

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
