using System.Text;
using Daybreak.Input;
using Daybreak.Parameters;
using Daybreak.Results;
using Daybreak.Storage;
using static Daybreak.Input.Phrases;

namespace Daybreak.Publishing;

/// <param name="Only">The parameters to learn, or none for all.</param>
/// <param name="Except">Those to leave out.</param>
/// <param name="Widen">Multiplies each sd on the unconstrained scale.</param>
/// <param name="ByPlace">Whether each place also gets priors of its own.</param>
internal sealed record PriorOptions(string[] Only, string[] Except, double Widen = 1, bool ByPlace = false);

/// <summary>Priors for a new analysis, learnt from the posteriors of earlier ones.</summary>
internal sealed class LearntPriors
{
    /// <summary>Also marks a file as one that a later run may replace.</summary>
    private const string Heading = "# Priors learnt by Daybreak from earlier analyses.";

    /// <summary>With fewer analyses than this, the spread between them is mostly assumed.</summary>
    private const int FewAnalyses = 3;

    private readonly PriorOptions options;
    private readonly List<string> lines = [];
    private readonly SortedDictionary<string, List<string>> linesOfPlaces = new(StringComparer.Ordinal);
    private readonly List<string> notes = [];

    public LearntPriors(IReadOnlyList<string> folders, PriorOptions options)
    {
        this.options = options;
        ForecastFolder.RefuseRepeats(folders);
        EarlierFit[] fits = [.. folders.SelectMany(EarlierFit.In)];
        string[] names = [.. fits.Select(fit => fit.Name).Distinct().Order(StringComparer.Ordinal)];
        if (options.Only.Concat(options.Except).Except(names).FirstOrDefault() is { } unknown)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"No analysis has a free parameter {Quote(unknown)}. {Suggest(unknown, names, "They have")}"
            );
        }

        lines.AddRange([Heading, .. folders.Select(folder => $"# From {Printable(folder)}")]);
        if (options.Widen != 1)
        {
            lines.Add($"# Each is {Exact(options.Widen)} times as wide as was learnt.");
        }

        lines.AddRange(["", "[parameters]"]);
        foreach (
            string name in (options.Only.Length > 0 ? names.Intersect(options.Only) : names).Except(options.Except)
        )
        {
            // A total counts only for what its places share.
            var own = fits.Where(fit => fit.Name == name);
            Learn(name, [.. own.Any(fit => !fit.IsTotal) ? own.Where(fit => !fit.IsTotal) : own]);
        }

        bool hasPlaces = fits.Any(fit => fit.Place is not null);
        if (hasPlaces && folders.Count < FewAnalyses)
        {
            notes.Add(
                $"The places come from only {Count(folders.Count, "folder")}, so these priors miss how one season "
                    + $"differs from the next in all places at once. {Mention.Widen.Name()} can allow for that."
            );
        }

        if (options.ByPlace && !hasPlaces)
        {
            notes.Add("No analysis has places, so there are no priors by place.");
        }
    }

    /// <summary>A row for each prior that was learnt.</summary>
    public ResultTable Table { get; } = new("priors", "parameter", "analyses", "informative", "prior");

    public IReadOnlyList<string> Notes => notes;

    public void Write(string path)
    {
        string whole = Path.GetFullPath(path);
        if (File.Exists(path) && AtomicFiles.Guard(path, () => File.ReadLines(path).FirstOrDefault()) != Heading)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"This would overwrite {path}, which is not a file of learnt priors. "
                    + $"Name another with {Mention.Folder.Name()}."
            );
        }

        var places = linesOfPlaces.SelectMany(place => place.Value.Prepend($"\n[places.{TomlKey(place.Key)}]"));
        byte[] bytes = Encoding.UTF8.GetBytes(string.Join('\n', [.. lines, .. places, ""]));
        AtomicFiles.Guard(path, () => Directory.CreateDirectory(Path.GetDirectoryName(whole)!));
        AtomicFiles.Replace(whole, stream => stream.Write(bytes));
    }

    private void Learn(string name, EarlierFit[] fits)
    {
        if (fits.Any(fit => fit.Prior is null))
        {
            LeaveOut(name, "its prior uses other parameters, through which it is learnt");
            return;
        }

        // An analysis may itself have used learnt priors. The widest is the nearest to the model's own.
        var widest = fits.MaxBy(fit => PriorMoments.Of(fit.Prior!).Variance)!;
        var prior = widest.Prior!;
        if (fits.FirstOrDefault(fit => (fit.Prior!.Lower, fit.Prior.Upper) != (prior.Lower, prior.Upper)) is { } other)
        {
            throw new DaybreakException(
                Fault.Input,
                $"{name} has the prior {prior.Text} in {widest.Source}, but {other.Prior!.Text} in {other.Source}, "
                    + $"which allows other values. Leave it out with {Mention.Except.SetTo(name)}."
            );
        }

        var informative = EarlierFit.Evidence(fits);
        if (informative.Length == 0)
        {
            LeaveOut(name, "the data did not clearly narrow its prior, so the model's own stands");
            return;
        }

        // An analysis without places is a place of its own.
        var byPlace = informative
            .GroupBy(one => (one.Fit.Place, Source: one.Fit.Place is null ? one.Fit.Source : null))
            .ToArray();
        var effects = new RandomEffects(
            PriorMoments.Of(prior),
            [.. byPlace.Select(place => place.Select(one => one.Estimate).ToArray())]
        );
        string Text(Moments moments) =>
            PriorMoments.Text(moments with { Variance = moments.Variance * options.Widen * options.Widen }, prior);
        string Value(double position) => Wording.Number(prior.ToValue(position));

        double[] centres = [.. informative.Select(one => one.Fit.Posterior.Mean)];
        string found = centres.Length == 1 ? Value(centres[0]) : $"{Value(centres.Min())} to {Value(centres.Max())}";
        lines.Add($"\n# Was {prior.Text}. Estimated at {found}, by {informative.Length} of {fits.Length}.");
        if (informative.Length < FewAnalyses)
        {
            string caveat =
                $"rests on {(informative.Length == 1 ? "one analysis" : "two analyses")}, too few to show how "
                + "analyses differ, so it keeps much of the old prior's width.";
            lines.Add($"# It {caveat}");
            notes.Add($"{name} {caveat}");
        }
        else
        {
            lines.Add($"# Analyses differ with sd {Wording.Number(effects.Spread)} on the unconstrained scale.");
        }

        string learnt = Text(effects.Predict());
        lines.Add($"{TomlKey(name)} = \"{learnt}\"");
        Table.Add(name, fits.Length, informative.Length, learnt);
        foreach (var (index, place) in byPlace.Index())
        {
            if (options.ByPlace && place.Key.Place is { } id && !place.First().Fit.IsTotal)
            {
                linesOfPlaces.TryAdd(id, []);
                linesOfPlaces[id].Add($"{TomlKey(name)} = \"{Text(effects.Predict(index))}\"");
            }
        }
    }

    private void LeaveOut(string name, string reason)
    {
        notes.Add($"{name} is left out: {reason}.");
        lines.Add($"\n# {notes[^1]}");
    }
}
