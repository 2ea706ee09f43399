using Daybreak.Models;
using Daybreak.Results;
using Daybreak.Storage;
using Daybreak.Storage.FirstRelease;
using static System.FormattableString;

namespace Daybreak.Updating;

/// <summary>Compares a saved state with today's settings, model and data, for <see cref="UpdatePlan"/>.</summary>
internal sealed class StateReview
{
    private readonly StateFile state;
    private readonly IOutbreak outbreak;
    private readonly ReleaseFingerprints release;
    private readonly List<string> changes = [];

    /// <param name="state">What was saved.</param>
    /// <param name="outbreak">Today's model and data.</param>
    /// <param name="settings">Today's settings.</param>
    /// <param name="lastShared">The last day that is both saved and wanted. The model is compared up to it.</param>
    /// <param name="lastCompared">The last day whose data is compared.</param>
    public StateReview(StateFile state, IOutbreak outbreak, RunSettings settings, int lastShared, int lastCompared)
    {
        this.state = state;
        this.outbreak = outbreak;
        release = new ReleaseFingerprints(outbreak, state);
        LastValidDay = lastShared;

        changes.AddRange(ChangedSettings(state.Settings, settings));
        if (changes.Count > 0)
        {
            LastValidDay = int.MinValue;
            IsRedefined = true;
            return;
        }

        CompareModel(lastShared);
        IsRedefined = changes.Count > 0;

        // If the model's change already undoes every day, corrections to the data are not worth a message.
        if (!IsRedefined || LastValidDay >= state.Days[0].Day)
        {
            CompareData(lastShared, lastCompared);
        }
    }

    /// <summary>The last saved day that still holds. It is before the first if none does.</summary>
    public int LastValidDay { get; private set; }

    /// <summary>Why no more days hold, as sentences.</summary>
    public IReadOnlyList<string> Changes => changes;

    /// <summary>Whether more than the dated data changed.</summary>
    public bool IsRedefined { get; }

    private static IEnumerable<string> ChangedSettings(RunSettings old, RunSettings now)
    {
        if (old.Kind != now.Kind)
        {
            yield return $"The kind of model changed from {old.Kind} to {now.Kind}.";
        }

        if (old.Seed != now.Seed)
        {
            yield return Invariant($"The seed changed from {old.Seed} to {now.Seed}.");
        }

        if (old.Particles != now.Particles)
        {
            yield return $"The number of particles changed from {old.Particles} to {now.Particles}.";
        }

        if (old.Method != now.Method)
        {
            yield return $"The sampler changed from {Methods.InWords(old.Method)} to {Methods.InWords(now.Method)}.";
        }
    }

    private void CompareModel(int lastShared)
    {
        // A day's fingerprints cover the days before it, so the usual run compares only one day's.
        SavedDay[] days = [.. state.Days.Where((day, index) => index == 0 || day.Day <= lastShared)];
        string[] parts = ChangedParts(days[^1]);
        if (parts.Length > 0)
        {
            changes.Add($"The {Wording.List(parts)} changed.");
            var firstChanged = days.First(day => ChangedParts(day).Length > 0);
            LastValidDay = Math.Min(LastValidDay, firstChanged.Day - 1);
        }
    }

    /// <summary>The fingerprints of a saved day that today's model does not match, in words.</summary>
    private string[] ChangedParts(SavedDay day)
    {
        var now = day.IsFromFirstRelease ? release.Expected(day) : outbreak.Fingerprints(day.Day);
        var changed = now
            .Keys.Union(day.Fingerprints.Keys)
            .Where(key => now.GetValueOrDefault(key) != day.Fingerprints.GetValueOrDefault(key));
        return [.. changed.Select(FingerprintKeys.InWords).Order(StringComparer.Ordinal)];
    }

    private void CompareData(int lastShared, int lastCompared)
    {
        // What is given, such as an arrival, does not set today. So one after today is out of sight, and not withdrawn.
        bool IsCompared(Fact fact) => fact.Day <= (fact.Given ? lastShared : lastCompared);
        var corrections = new Corrections(
            state.Days.SelectMany(day => day.Facts).Where(IsCompared),
            outbreak.Facts().Where(IsCompared)
        );
        if (corrections.FirstDay is { } corrected)
        {
            changes.Add($"Earlier data changed: {corrections.Describe(outbreak.Days.InWords)}.");
            LastValidDay = Math.Min(LastValidDay, corrected - 1);
        }
    }
}
