using Daybreak.Inference;

namespace Daybreak.Models;

/// <summary>A model as the samplers see it, and how to sample it.</summary>
internal sealed record Method(ISequentialModel Model, SamplerSettings Settings)
{
    /// <summary>
    /// A day before all data. If set, the analysis starts there with draws from the prior, in place of a first fit.
    /// </summary>
    public int? PriorDay { get; init; }

    /// <summary>The first day with anyone present, if that is after the start. No first fit is earlier.</summary>
    public int? FirstPresence { get; init; }

    /// <summary>
    /// The days to try in turn if the fit of the default first day is slow, in ascending order. None depends on data
    /// after itself. Empty if the default day is to stand, however slow.
    /// </summary>
    public IReadOnlyList<int> LaterFirstDays { get; init; } = [];

    /// <summary>The first of those after a slow day, or <paramref name="until"/> if that is sooner.</summary>
    public int FirstDayAfter(int slowDay, int until) => LaterFirstDays.Where(day => day > slowDay).Append(until).Min();
}
