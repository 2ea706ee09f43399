using Daybreak.Models;
using Daybreak.Parallelism;
using Daybreak.Results;
using Daybreak.Storage;

namespace Daybreak.Updating;

/// <summary>
/// What of a saved state still holds, and so where a run starts. Whatever the state, the run ends with the results that
/// a fresh one would have.
/// </summary>
/// <param name="Settings">Those given, and for the rest those saved.</param>
/// <param name="FirstDay">The day of the first fit.</param>
internal sealed record UpdatePlan(RunSettings Settings, int FirstDay)
{
    /// <summary>Null to start with the first fit.</summary>
    public Checkpoint? Start { get; init; }

    /// <summary>The saved days up to the start.</summary>
    public IReadOnlyList<SavedDay> Kept { get; init; } = [];

    /// <summary>False for a look back at a day before the saved one, which leaves the state alone.</summary>
    public bool Saves { get; init; } = true;

    /// <summary>Whether the old state is to be kept as a backup.</summary>
    public bool BacksUp { get; init; }

    /// <summary>Why saved days no longer hold, as sentences.</summary>
    public IReadOnlyList<string> Changes { get; init; } = [];

    /// <summary>What to tell the user.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    public static UpdatePlan Make(
        IOutbreak outbreak,
        int until,
        UpdateOptions options,
        Store store,
        Workers? workers = null
    )
    {
        var state = store.State;
        var old = state?.Settings;
        var alike = old?.Kind == outbreak.Kind ? old : null;
        int? from = options.From is null ? null : outbreak.Days.Parse(options.From, Mention.From);
        var (method, methodText) = Methods.Choose(
            outbreak,
            options.Sampler.Count > 0 ? options.Sampler : Methods.Parse(alike?.Method ?? "")
        );
        var settings = new RunSettings(
            outbreak.Kind,
            options.Seed ?? old?.Seed ?? FitOptions.DefaultSeed,
            options.Particles ?? old?.Particles ?? FitOptions.DefaultParticles,
            methodText,
            from ?? alike?.From
        );
        int FirstDay(int? chosen) => Math.Min(until, method.PriorDay ?? chosen ?? outbreak.FirstDay(until));

        UpdatePlan Afresh() =>
            from > until
                ? throw new DaybreakException(
                    Fault.Usage,
                    $"{Mention.From.Name()} is {outbreak.Days.InWords(from.Value)}, which is after {outbreak.Days.InWords(until)}, the last day to fit."
                )
                : new(settings, FirstDay(settings.From));

        if (state is null)
        {
            return Afresh();
        }

        // If today is not given, the files are seen whole, so that a withdrawn last case is noticed though today moves back with it.
        int first = state.Days[0].Day,
            last = state.Days[^1].Day;
        var (holds, changes, redefined) = Review(
            state,
            outbreak,
            settings,
            Math.Min(last, until),
            options.Until is null ? last : Math.Min(last, until)
        );
        bool looksBack = until < last && (options.Until is not null || changes.Count == 0),
            shortens = until < last && !looksBack;

        // Saving a day drops those after it.
        holds = shortens ? Math.Min(holds, until - 1) : holds;

        // A lone first fit may have been made on too little data. Once days follow it, it stands, whatever a later version would choose.
        var plan = holds < first || (first == last && FirstDay(old!.From) != first) ? Afresh() : Resume(state, holds);

        // A state whose last day has an audit of its own passed this one when that day was added.
        bool unaudited = plan.Start is not null && state.Days[^1].Fit.AuditError is null;
        if (
            unaudited
            && SavedFitAudit.FindFault(method.Model, state.Settings, plan.Kept, workers ?? new Workers(1)) is { } fault
        )
        {
            changes.Add(fault);
            plan = Afresh();
        }

        plan = plan with
        {
            Changes = changes,
            Saves = !looksBack,
            BacksUp = !looksBack && changes.Count > 0 && (redefined || shortens || plan.Start is null),
        };
        return plan with { Notes = plan.Explain(outbreak, state, until, store.NextBackup) };
    }

    private static UpdatePlan Resume(StateFile state, int holds)
    {
        var start = state.CheckpointBy(holds);
        return new(state.Settings, state.Days[0].Day)
        {
            Start = start,
            Kept = [.. state.Days.TakeWhile(day => day.Day <= start.Day)],
        };
    }

    /// <summary>The last day up to <paramref name="shared"/> that holds, why no more do, and whether more than the dated data changed. That is compared up to <paramref name="seen"/>.</summary>
    private static (int Holds, List<string> Changes, bool Redefined) Review(
        StateFile state,
        IOutbreak outbreak,
        RunSettings settings,
        int shared,
        int seen
    )
    {
        var old = state.Settings;
        (bool Differs, string Words)[] choices =
        [
            (old.Kind != settings.Kind, $"The kind of model changed from {old.Kind} to {settings.Kind}."),
            (
                old.Seed != settings.Seed,
                FormattableString.Invariant($"The seed changed from {old.Seed} to {settings.Seed}.")
            ),
            (
                old.Particles != settings.Particles,
                $"The number of particles changed from {old.Particles} to {settings.Particles}."
            ),
            (
                old.Method != settings.Method,
                $"The sampler changed from {Methods.InWords(old.Method)} to {Methods.InWords(settings.Method)}."
            ),
        ];
        List<string> changes = [.. choices.Where(choice => choice.Differs).Select(choice => choice.Words)];
        if (changes.Count > 0)
        {
            return (int.MinValue, changes, true);
        }

        string[] Changed(SavedDay day)
        {
            var now = outbreak.Fingerprints(day.Day);
            return
            [
                .. now
                    .Keys.Union(day.Fingerprints.Keys)
                    .Where(name => now.GetValueOrDefault(name) != day.Fingerprints.GetValueOrDefault(name))
                    .Order(StringComparer.Ordinal),
            ];
        }

        // A day's fingerprints cover the days before it, so the usual run compares only one day's.
        SavedDay[] days = [.. state.Days.Where((day, index) => index == 0 || day.Day <= shared)];
        int holds = shared;
        if (Changed(days[^1]) is { Length: > 0 } parts)
        {
            changes.Add($"The {Wording.List(parts)} changed.");
            holds = Math.Min(shared, days.First(day => Changed(day).Length > 0).Day - 1);
        }

        bool redefined = changes.Count > 0;
        var corrections = new Corrections(
            state.Days.SelectMany(day => day.Facts).Where(fact => fact.Day <= seen),
            outbreak.Facts().Where(fact => fact.Day <= seen)
        );
        if (corrections.FirstDay is { } corrected && (!redefined || holds >= days[0].Day))
        {
            changes.Add($"Earlier data changed: {corrections.Describe(outbreak.Days.InWords)}.");
            holds = Math.Min(holds, corrected - 1);
        }

        return (holds, changes, redefined);
    }

    private List<string> Explain(IOutbreak outbreak, StateFile state, int until, string? backup)
    {
        var days = outbreak.Days;
        List<string> notes = [];
        string next = Start is null
            ? $"The analysis is refitted from {days.InWords(FirstDay)}."
            : $"The analysis goes back to {days.InWords(Start.Day)} and replays the days since.";
        if (Changes.Count > 0)
        {
            notes.Add(
                $"{string.Join(' ', Changes)} {next}"
                    + (BacksUp && backup is not null ? $" The old state is kept as {Path.GetFileName(backup)}." : "")
            );
        }
        else if (Start is null && Saves)
        {
            notes.Add($"The saved day had too few cases to build on. {next}");
        }

        if (Start?.Lacks(outbreak.Parameters) is [_, ..] added)
        {
            notes.Add(
                $"The analysis continues from {days.InWords(Start.Day)}, with {Wording.List(added)} drawn from the prior, since no data up to then depends on {(added.Length == 1 ? "it" : "them")}."
            );
        }

        if (!Saves)
        {
            notes.Add(
                $"These results are for {days.InWords(until)}. The saved state goes on to {state.Days[^1].Label}, and is left as it is."
            );
        }

        return notes;
    }
}
