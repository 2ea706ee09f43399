using Daybreak.Inference;
using Daybreak.Results;
using static System.FormattableString;

namespace Daybreak.Updating;

/// <summary>Says why chains are slow and what to do, while they run, and keeps what it said for the results.</summary>
internal sealed class SlowFitNotes(IProgress<AnalysisProgress>? progress)
{
    private readonly List<string> told = [];

    public IReadOnlyList<string> Told => told;

    /// <summary>The default first fit gives up a day for a later one. Both are in words.</summary>
    public void MovesOn(string day, string next, Slowness slowness) =>
        Tell(
            $"The first fit is too slow on {day}: {Why(slowness)}. It moves to {next}, and log scores and checks "
                + $"begin after that. To begin sooner, {Narrow(slowness)}, or start a new analysis with "
                + $"{Mention.From.Name()}."
        );

    /// <param name="day">In words.</param>
    /// <param name="slowness">How the chains stand.</param>
    /// <param name="couldBeLater">Whether this is a first fit with later days to choose from.</param>
    public void GoesOn(string day, Slowness slowness, bool couldBeLater)
    {
        string later = couldBeLater ? $", or begin on a later day with {Mention.From.Name()}" : "";
        Tell(
            $"The fit of {day} is slow: {Why(slowness)}. The chains go on until they mix or reach their limit. "
                + $"For a quicker fit, {Narrow(slowness)}{later}."
        );
    }

    private static string Why(Slowness slowness)
    {
        string what = slowness.Slowest is { } slowest
            ? $"'{slowest.Name}' still wanders between {Wording.Number(slowest.Least)} and "
                + Wording.Number(slowest.Greatest)
            : "the chains have not mixed";
        string load = slowness.Load.InWords is { } words ? $", with {words}" : "";
        return Invariant($"after {slowness.Sweeps:N0} sweeps {what}{load}");
    }

    private static string Narrow(Slowness slowness) =>
        slowness.Slowest is { } slowest ? $"give '{slowest.Name}' a narrower prior" : "check the fixed values";

    private void Tell(string note)
    {
        told.Add(note);
        progress?.Report(new(ProgressKind.Note, note, 0));
    }
}
