using System.Diagnostics;
using System.Numerics;
using System.Runtime.Intrinsics;

namespace Daybreak.Studies.Differential;

/// <summary>The width of the processor's vectors, which the runtime fixes when a process starts.</summary>
internal static class VectorWidth
{
    /// <summary>In bits.</summary>
    public static IReadOnlyList<int> All { get; } = [512, 256, 128];

    /// <summary>This process's, in bits.</summary>
    public static int Current => Vector512.IsHardwareAccelerated ? 512 : 8 * Vector<byte>.Count;

    /// <summary>The plain remainder would give each layout one width, so the turn shifts with each round.</summary>
    public static int Of(int seed) => All[(int)((uint)(seed + (seed / Enum.GetValues<Layout>().Length)) % All.Count)];

    /// <summary>How to start a .NET program with vectors of at most so many bits.</summary>
    public static ProcessStartInfo Start(int bits, string assembly, params IEnumerable<string> arguments)
    {
        var start = new ProcessStartInfo("dotnet", [assembly, .. arguments]);
        if (bits < 512)
        {
            start.Environment["DOTNET_EnableAVX512"] = "0";
        }

        if (bits < 256)
        {
            start.Environment["DOTNET_EnableAVX2"] = "0";
        }

        return start;
    }
}
