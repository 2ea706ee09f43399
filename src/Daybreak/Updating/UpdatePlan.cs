using Daybreak.Models;
using Daybreak.Parallelism;
using Daybreak.Results;
using Daybreak.Storage;

namespace Daybreak.Updating;

/// <summary>
/// What of a saved state still holds, and so where a run starts. Whatever the state, the run ends with the results
/// that a fresh one would have.
/// </summary>
/// <param name="Settings">Those given, and for the rest those saved.</param>
/// <param name="FirstDay">The day of the first fit, or the first day that <see cref="FirstFit"/> is to try.</param>
internal sealed record UpdatePlan(RunSettings Settings, int FirstDay)
{
    /// <summary>Null to start with the first fit.</summary>
    public Checkpoint? Start { get; init; }

    /// <summary>The last day that an earlier run found too slow to begin on, if that still holds.</summary>
    public int? SlowDay { get; init; }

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

    /// <param name="outbreak">Today's model and data.</param>
    /// <param name="until">The last day to fit.</param>
    /// <param name="options">What the user asked for.</param>
    /// <param name="store">Where any saved state is.</param>
    /// <param name="workers">For the audit of a state that has none of its own.</param>
    public static UpdatePlan Make(
        IOutbreak outbreak,
        int until,
        UpdateOptions options,
        Store store,
        Workers? workers = null
    )
    {
        var state = store.State;
        int? from = options.From is null ? null : outbreak.Days.Parse(options.From, Mention.From);
        var (settings, method) = ChooseSettings(outbreak, options, from, state?.Settings);

        int DefaultDay(int? slowDay) =>
            slowDay is int slow ? method.FirstDayAfter(slow, until) : outbreak.FirstDay(until);
        int? WithAnyonePresent(int? day) => day < method.FirstPresence ? method.FirstPresence : day;
        int FirstDay(int? chosen, int? slowDay) =>
            Math.Min(until, method.PriorDay ?? WithAnyonePresent(chosen) ?? DefaultDay(slowDay));

        UpdatePlan Afresh(int? slowDay = null)
        {
            RequireInOrder(from, until, outbreak.Days);
            int first = FirstDay(settings.From, slowDay);
            return new(settings, first)
            {
                SlowDay = settings.From is null ? slowDay : null,
                Notes =
                    settings.From < first && first == method.FirstPresence
                        ?
                        [
                            $"The first fit moves to {outbreak.Days.InWords(first)}, since no unit is present before then.",
                        ]
                        : [],
            };
        }

        if (state is null)
        {
            return Afresh();
        }

        int firstSaved = state.Days[0].Day;
        int lastSaved = state.Days[^1].Day;
        int lastShared = Math.Min(lastSaved, until);

        // If today is not given, the files are compared whole, so that a withdrawn last case is noticed though today
        // moves back with it.
        int lastCompared = options.Until is null ? lastSaved : lastShared;
        var review = new StateReview(state, outbreak, settings, lastShared, lastCompared);
        List<string> changes = [.. review.Changes];
        bool looksBack = until < lastSaved && (options.Until is not null || changes.Count == 0);
        bool shortens = until < lastSaved && !looksBack;

        // To shorten the state, its new last day is fitted again: saving a day drops those after it.
        int lastValid = shortens ? Math.Min(review.LastValidDay, until - 1) : review.LastValidDay;

        // A lone first fit may have been made on too little data. Once days follow it, it stands, whatever a later
        // version would choose. Days that were slow would be so again, and are not tried twice. The first release
        // marked none, so its default day stands too.
        bool firstHolds = lastValid >= firstSaved;
        int? knownSlow = firstHolds ? state.Days[0].SlowDay : null;
        bool startsAgain =
            !firstHolds || (firstSaved == lastSaved && FirstDay(state.Settings.From, knownSlow) != firstSaved);
        var plan = startsAgain ? Afresh(knownSlow) : Resume(state, lastValid);

        // A state whose last day has an audit of its own passed this one when that day was added.
        if (!startsAgain && state.Days[^1].Fit.AuditError is null)
        {
            string? fault = SavedFitAudit.FindFault(method.Model, state.Settings, plan.Kept, workers ?? new Workers(1));
            if (fault is not null)
            {
                changes.Add(fault);
                plan = Afresh();
            }
        }

        bool losesWork = review.IsRedefined || shortens || plan.Start is null;
        plan = plan with
        {
            Changes = changes,
            Saves = !looksBack,
            BacksUp = !looksBack && changes.Count > 0 && losesWork,
        };
        return plan with { Notes = [.. plan.Explain(outbreak, state, until, store.NextBackup), .. plan.Notes] };
    }

    /// <summary>Each setting as it was given, or else as it was saved, or else the default.</summary>
    private static (RunSettings Settings, Method Method) ChooseSettings(
        IOutbreak outbreak,
        UpdateOptions options,
        int? from,
        RunSettings? saved
    )
    {
        // The sampler and the first day mean nothing to another kind of model.
        var ofSameKind = saved?.Kind == outbreak.Kind ? saved : null;
        var sampler = options.Sampler.Count > 0 ? options.Sampler : Methods.Parse(ofSameKind?.Method ?? "");
        var (method, methodText) = Methods.Choose(outbreak, sampler);
        var settings = new RunSettings(
            outbreak.Kind,
            options.Seed ?? saved?.Seed ?? FitOptions.DefaultSeed,
            options.Particles ?? saved?.Particles ?? FitOptions.DefaultParticles,
            methodText,
            from ?? ofSameKind?.From
        );
        return (settings, method);
    }

    private static void RequireInOrder(int? from, int until, IDays days)
    {
        if (from > until)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"{Mention.From.Name()} is {days.InWords(from.Value)}, which is after {days.InWords(until)}, "
                    + "the last day to fit."
            );
        }
    }

    private static UpdatePlan Resume(StateFile state, int lastValid)
    {
        var start = state.CheckpointBy(lastValid);
        return new(state.Settings, state.Days[0].Day)
        {
            Start = start,
            Kept = [.. state.Days.TakeWhile(day => day.Day <= start.Day)],
        };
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
            string kept = BacksUp && backup is not null ? $" The old state is kept as {Path.GetFileName(backup)}." : "";
            notes.Add($"{string.Join(' ', Changes)} {next}{kept}");
        }
        else if (Start is null && Saves)
        {
            notes.Add($"The saved day had too few cases to build on. {next}");
        }

        string[] added = Start?.Lacks(outbreak.Parameters) ?? [];
        if (added.Length > 0)
        {
            notes.Add(
                $"The analysis continues from {days.InWords(Start!.Day)}, with {Wording.List(added)} drawn from the "
                    + $"prior, since no data up to then depends on {(added.Length == 1 ? "it" : "them")}."
            );
        }

        if (!Saves)
        {
            notes.Add(
                $"These results are for {days.InWords(until)}. "
                    + $"The saved state goes on to {state.Days[^1].InWords}, and is left as it is."
            );
        }

        return notes;
    }
}
