namespace Daybreak.Results;

/// <summary>The answers that a reader acts on. The table <c>assumptions</c> has their names in lower case.</summary>
[Flags]
internal enum Headline
{
    /// <summary>How many are infected today, or have been.</summary>
    Estimates = 1,
    Reproduction = 2,
    Forecast = 4,

    /// <summary>Which units to visit.</summary>
    Risk = 8,
    Policies = 16,
}

/// <summary>Something that the data cannot show, and on which some headlines depend.</summary>
/// <param name="Drives">Those headlines.</param>
/// <param name="Clause">Completes "This assumes that ...". It stands beside each of them.</param>
/// <param name="Detail">Sentences on the evidence and on what to do if it is untrue. They are given once.</param>
internal sealed record Assumption(Headline Drives, string Clause, string Detail = "")
{
    /// <summary>The headlines that would only restate the assumption. Its detail is given in their place.</summary>
    public Headline Withholds { get; init; }
}
