using Daybreak.Models;
using Daybreak.Results;

namespace Daybreak.Updating;

/// <summary>Refuses at once a cloud that would exhaust the machine's memory later.</summary>
internal static class MemoryLimit
{
    /// <summary>
    /// A first fit holds up to twice the draws that it keeps, and saving a day holds a packed copy of the cloud.
    /// </summary>
    private const int Copies = 3;

    private const double Gigabyte = 1 << 30;

    public static void Check(IOutbreak outbreak, int particles, long available)
    {
        double bytesEach = Copies * (double)outbreak.ParticleBytes;
        double needed = bytesEach * particles;
        if (needed > available)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"{Wording.Count(particles, "particle")} of this model need about {Wording.Number(needed / Gigabyte)} "
                    + $"GB of memory, and this machine has {Wording.Number(available / Gigabyte)} GB. "
                    + $"Use at most {Wording.Count((long)(available / bytesEach), "particle")}."
            );
        }
    }

    public static void Check(IOutbreak outbreak, int particles) =>
        Check(outbreak, particles, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);
}
