using Daybreak.Input;

namespace Daybreak.Outbreaks;

/// <summary>Reads a model file of either kind, with its tables.</summary>
internal static class OutbreakFile
{
    public static IOutbreak Read(ModelFile file) => file.Kind switch
    {
        _ => throw new NotImplementedException(),
    };
}
