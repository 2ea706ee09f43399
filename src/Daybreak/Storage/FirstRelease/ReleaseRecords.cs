using System.Globalization;
using System.Text.RegularExpressions;
using Daybreak.Models;
using Daybreak.Parameters;
using static System.FormattableString;

namespace Daybreak.Storage.FirstRelease;

/// <summary>
/// Reads the English by which the first release knew facts, fingerprints and priors. Frozen: the strings are those in
/// users' states, whatever messages now say, and a new kind of model needs nothing here.
/// </summary>
internal static partial class ReleaseRecords
{
    /// <summary>The release wrote some numbers to 15 digits, so one bit can move them by 1e-14 of their size.</summary>
    private const double Rounding = 2e-14;

    /// <summary>Gives a day's facts and fingerprints their fixed keys. The digests stay as they were made.</summary>
    public static SavedDay WithKeys(SavedDay day, string kind) =>
        day with
        {
            Fingerprints = day.Fingerprints.ToDictionary(entry => FingerprintKey(entry.Key), entry => entry.Value),
            Facts = [.. day.Facts.Select(fact => WithKeys(fact, kind))],
        };

    /// <summary>A prior as the release wrote it.</summary>
    public static string Text(Prior prior)
    {
        string shift = prior.Lower == 0 ? "" : Invariant($"{prior.Lower} + ");
        return prior.Family switch
        {
            ("beta", [1, 1]) => Invariant($"uniform(min = {prior.Lower}, max = {prior.Upper})"),
            ("beta", [var a, var b]) => Invariant($"beta(a = {a}, b = {b})"),
            ("normal", [var mean, var sd]) => Invariant($"normal(mean = {mean}, sd = {sd})"),
            ("gamma", [1, var rate]) => Invariant($"{shift}exponential(mean = {1 / rate:G15})"),
            ("gamma", [var shape, var rate]) => Invariant($"{shift}gamma(shape = {shape:G15}, rate = {rate:G15})"),
            ("halfnormal", [var sd]) => Invariant($"{shift}halfnormal(sd = {sd})"),
            ("lognormal", [var mean, var sd]) => Invariant($"{shift}lognormal(meanlog = {mean}, sdlog = {sd})"),
            _ => "a prior that the release lacked",
        };
    }

    /// <summary>Whether the release saved this parameter's prior. Numbers from exp or log may be a bit out.</summary>
    public static bool IsPriorOf(Parameter parameter, string saved)
    {
        string text = Text(parameter.Prior!);
        if (text == saved)
        {
            return true;
        }

        return StateKeys.SystemDependentFormula(parameter) is not null
            && Number().Replace(text, "#") == Number().Replace(saved, "#")
            && Numbers(text).Zip(Numbers(saved), (a, b) => Math.Abs(a - b) <= Rounding * Math.Abs(a)).All(near => near);
    }

    private static IEnumerable<double> Numbers(string text) =>
        Number().Matches(text).Select(match => double.Parse(match.Value, CultureInfo.InvariantCulture));

    private static string FingerprintKey(string name) =>
        name switch
        {
            "list of units" => FingerprintKeys.Units,
            "population or start day" => FingerprintKeys.Groups,
            _ => name,
        };

    private static Fact WithKeys(Fact fact, string kind) =>
        kind switch
        {
            "units" => fact with { SubjectKey = UnitSubjectKey(fact.Subject), ValueKey = UnitValueKey(fact.Value) },
            "population" => fact with { SubjectKey = RowSubjectKey(fact.Subject), ValueKey = RowValueKey(fact.Value) },
            _ => fact with { SubjectKey = "data", ValueKey = fact.Value },
        };

    private static string UnitSubjectKey(string words)
    {
        var match = UnitSubject().Match(words);
        string about = match.Groups["about"].Value switch
        {
            "the test of unit" => "test",
            "route" => "contacts",
            "what ended in route" => "ended",
            _ => "unit",
        };
        return $"{about}:{match.Groups["name"]}";
    }

    private static string UnitValueKey(string words) =>
        words switch
        {
            "notified" => "N",
            "removed" => "R",
            "notified and removed" => "N+R",
            "culled uninfected" => "C",
            "tested positive" => "T+",
            "tested negative" => "T-",
            _ when KnownInfection().IsMatch(words) => KnownInfection().Replace(words, "I:${day}:${day}"),
            _ when BoundedInfection().IsMatch(words) => BoundedInfection().Replace(words, "I:${from}:${by}"),
            _ when Accuracy().IsMatch(words) => Accuracy().Replace(words, "${sensitivity}:${specificity}:")
                + (words.EndsWith("onset", StringComparison.Ordinal) ? "1" : "0"),
            _ => Contacts().Replace(words, "${count}:${digest}").Replace(",", "", StringComparison.Ordinal),
        };

    private static string RowSubjectKey(string words)
    {
        var parts = RowSubject().Match(words).Groups;
        return $"{parts["stream"]}:{(parts["days"].Success ? parts["days"].Value : "1")}:{parts["groups"]}";
    }

    private static string RowValueKey(string words) =>
        RowCount().IsMatch(words)
            ? RowCount().Replace(words, "${count}:${among}:${percent}")
            : words.Replace(" positive of ", "/", StringComparison.Ordinal);

    [GeneratedRegex(@"-?\d+(\.\d+)?(E[+-]\d+)?")]
    private static partial Regex Number();

    [GeneratedRegex(@"^(?<about>unit|the test of unit|route|what ended in route) (?<name>.*)", RegexOptions.Singleline)]
    private static partial Regex UnitSubject();

    [GeneratedRegex(@"^known to be infected since (day )?(?<day>\S+)$")]
    private static partial Regex KnownInfection();

    [GeneratedRegex(@"^infected( from (day )?(?<from>\S+))?( by (day )?(?<by>\S+))?$")]
    private static partial Regex BoundedInfection();

    [GeneratedRegex(@"^sensitivity (?<sensitivity>[^,]+), specificity (?<specificity>[^,]+)(, from onset)?$")]
    private static partial Regex Accuracy();

    [GeneratedRegex(@"^(?<count>[\d,]+) contacts? with digest (?<digest>\w+)$")]
    private static partial Regex Contacts();

    [GeneratedRegex(@"^(?<stream>[^,]+), (?<groups>.*?)(, over (?<days>\d+) days)?\z", RegexOptions.Singleline)]
    private static partial Regex RowSubject();

    [GeneratedRegex(@"^(?<count>\d+)( among (?<among>\S+))?( \((?<percent>\S+)% complete\))?$")]
    private static partial Regex RowCount();
}
