using System.Text.RegularExpressions;
using Daybreak.Formulas;
using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>One <c>[streams.NAME]</c> section.</summary>
internal sealed partial class StreamSection
{
    private static readonly string[] Signal = ["delay", "share"],
        Count = [.. Signal, "dispersion", "coverage", "weekday", "reporting_delay"],
        Test = ["sensitivity", "specificity"];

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
    private readonly DataStream bare;

    public StreamSection(ModelFile file, Setting entry)
    {
        if (!FileName().IsMatch(entry.Name) || Reserved.Contains(entry.Name, StringComparer.OrdinalIgnoreCase))
        {
            throw entry.Error(
                $"a stream's name starts with a letter, has only letters, digits, _ and -, and is none of {string.Join(", ", Reserved)}."
            );
        }

        section = entry.Section();
        string[] kinds = [.. Enum.GetNames<StreamKind>().Select(kind => kind.ToLowerInvariant())];
        string kind = section["kind"]?.Choice(kinds)
            ?? (
                kinds.Contains(entry.Name)
                    ? entry.Name
                    : throw section.Error($"the key 'kind' is missing. It is one of {string.Join(", ", kinds)}.")
            );
        bare = new DataStream(entry.Name, Enum.Parse<StreamKind>(kind, ignoreCase: true));
        section.Allow(["kind", "data", "incomplete_days", .. KeysOf(bare.Kind)]);
        Table = section["data"] is { } data ? new StreamTable(file, data, bare.IsCount) : null;
    }

    /// <summary>Null for a stream that is only simulated or forecast.</summary>
    public StreamTable? Table { get; }

    public static DataStream[] Read(
        IReadOnlyList<StreamSection> sections,
        PopulationFormulas formulas,
        PopulationDays days
    )
    {
        DataStream[] streams = [.. sections.Select(one => one.Read(formulas, days))];
        DataStream[] consultations = [.. streams.Where(stream => stream.Kind == StreamKind.Consultations)];
        return
        [
            .. sections.Zip(streams, (one, stream) =>
                stream.Kind == StreamKind.Swabs ? one.Swabbed(stream, consultations) : stream
            ),
        ];
    }

    private static string[] KeysOf(StreamKind kind) =>
        kind switch
        {
            StreamKind.Confirmed => Count,
            StreamKind.Consultations => [.. Count, "background"],
            StreamKind.Swabs => ["of", .. Signal, "background", .. Test],
            _ => ["delay", .. Test],
        };

    [GeneratedRegex(@"^\p{L}[\p{L}0-9_-]{0,63}\z")]
    private static partial Regex FileName();

    /// <summary>Running totals of the shares that arrive 0, 1, ... days late, while they are below 1.</summary>
    private static double[] Arrived(Setting setting)
    {
        double[] shares = [.. setting.List().Select(share => share.Number(0, 1))];
        double total = shares.Sum(),
            sum = 0;
        return Math.Abs(total - 1) > 0.01
            ? throw setting.Error(
                $"these are the shares of a day's reports that arrive 0, 1, ... days late, so they must sum to 1, not {Number(total)}."
            )
            : [.. shares.Select(share => (sum += share) / total).TakeWhile(arrived => arrived < 1 - 1e-12)];
    }

    private DataStream Read(PopulationFormulas formulas, PopulationDays days)
    {
        Expr? Amount(Setting? setting, double most = double.MaxValue) =>
            formulas.Read(setting, Varies.ByGroupAndDay, most: most);
        var delay = section.Child("delay").Allow("mean", "variance", "sd");
        if (section["delay"] is not null && delay["variance"] is null == delay["sd"] is null)
        {
            throw delay.Error("give the delay's mean, and either its variance or its sd, as in { mean = 4, sd = 2 }.");
        }

        Expr[] week = [.. section["weekday"]?.List().Select(day => Amount(day)!) ?? Enumerable.Repeat<Expr>(1, 7)];
        if (week.Length != 7)
        {
            throw section["weekday"]!.Unwanted(
                $"seven multipliers, for {(days.Calendar.UsesDates ? "Monday to Sunday" : "days 1 to 7")}"
            );
        }

        if (section["incomplete_days"] is { } both && section["reporting_delay"] is not null)
        {
            throw both.Error(
                "give either incomplete_days, to leave the latest counts out, or reporting_delay, to allow for what they lack."
            );
        }

        return bare with
        {
            DelayMean = section["delay"] is null
                ? 0
                : Amount(delay.Required("mean", "the mean days from infection to report"), Limits.Steps)!,
            DelayVariance = Amount(delay["sd"]) is { } sd ? sd * sd : Amount(delay["variance"]) ?? 0,
            Share = Amount(
                bare.IsCount
                    ? section.Required("share", "the share of all infections that this stream counts")
                    : section["share"]
            ) ?? 1,
            Background = Amount(
                bare.Kind == StreamKind.Consultations
                    ? section.Required("background", "a group's consultations a day for other illness")
                    : section["background"]
            ) ?? 0,
            Dispersion = Amount(section["dispersion"]) ?? 0,
            Coverage = Amount(section["coverage"], 1) ?? 1,
            Weekday = [.. week[days.FirstWeekday..], .. week[..days.FirstWeekday]],
            Sensitivity = Amount(section["sensitivity"], 1) ?? 1,
            Specificity = Amount(section["specificity"], 1) ?? 1,
            IncompleteDays = section["incomplete_days"]?.Whole(0, 366) ?? 0,
            Arrived = section["reporting_delay"] is { } late ? Arrived(late) : [],
        };
    }

    /// <summary>Swabs are taken from a stream of consultations, unless they describe their own.</summary>
    private DataStream Swabbed(DataStream swabs, DataStream[] consultations)
    {
        if ((section["share"] ?? section["background"] ?? section["delay"]) is { } own)
        {
            return section["of"] is not null
                    ? throw own.Error(
                        "the swabs take this from the stream that 'of' names. Leave out one or the other."
                    )
                : section["share"] is null || section["background"] is null
                    ? throw own.Error(
                        "swabs that are not taken from a stream of consultations need both a share and a background."
                    )
                : swabs;
        }

        string? name =
            consultations.Length > 0 ? section["of"]?.Choice([.. consultations.Select(stream => stream.Name)]) : null;
        var source = consultations.Where(stream => name is null || stream.Name == name).ToArray() is [var only]
            ? only
            : throw section.Error(
                consultations.Length == 0
                    ? "there is no stream of consultations to take the swabs from. Add one, or give the swabs a share and a background."
                    : "say which stream of consultations the swabs are taken from, as in of = \"NAME\"."
            );
        return source with
        {
            Name = swabs.Name,
            Kind = swabs.Kind,
            Dispersion = 0,
            Sensitivity = swabs.Sensitivity,
            Specificity = swabs.Specificity,
            IncompleteDays = swabs.IncompleteDays,
            Arrived = [],
        };
    }
}
