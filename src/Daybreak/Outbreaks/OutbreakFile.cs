namespace Daybreak.Outbreaks;

/// <summary>Reads a model file of either kind, with its tables.</summary>
internal static class OutbreakFile
{
    public static IOutbreak Read(string path) => throw new NotImplementedException();
}
