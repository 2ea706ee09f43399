using Daybreak.Inference;

namespace Daybreak.Models;

/// <summary>A model as the samplers see it, and how to sample it.</summary>
internal sealed record Method(ISequentialModel Model, SamplerSettings Settings)
{
    /// <summary>
    /// A day before all data. If set, the analysis starts there with draws from the prior, in place of a first fit.
    /// </summary>
    public int? PriorDay { get; init; }
}
