using Daybreak.Input;

namespace Daybreak.Drafting;

/// <summary>The draft of one kind of model.</summary>
internal interface IDraft
{
    /// <summary>The tables that the model reads.</summary>
    IEnumerable<UserTable> Tables { get; }

    /// <summary>Writes the model. Until <see cref="Measure"/> has been called, its priors are placeholders.</summary>
    void Write(DraftText text);

    /// <summary>
    /// Takes the scales of the data from a first draft, so that it is read exactly as a fit will read it.
    /// </summary>
    void Measure(ModelFile first);
}
