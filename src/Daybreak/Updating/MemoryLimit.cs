using Daybreak.Input;
using Daybreak.Models;
using Daybreak.Results;

namespace Daybreak.Updating;

/// <summary>Says what is too large for the machine's memory: a table, or a cloud before it is made.</summary>
internal static class MemoryLimit
{
    /// <summary>
    /// A first fit holds up to twice the draws that it keeps, and saving a day holds a packed copy of the cloud.
    /// </summary>
    private const int Copies = 3;

    private const double Megabyte = 1 << 20;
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

    /// <summary>Reads a model's tables. If memory runs out in that, fewer particles would not help.</summary>
    public static IOutbreak WhileReading(ModelFile file, Func<IOutbreak> read)
    {
        try
        {
            return read();
        }
        catch (OutOfMemoryException error)
        {
            var files = file.Sources.Values.Where(File.Exists).Select(path => new FileInfo(path!));
            string largest = files.MaxBy(table => table.Length) is { } table
                ? $" The largest so far is {table.Name}, of {Wording.Number(table.Length / Megabyte)} MB."
                : "";
            throw new DaybreakException(
                Fault.Input,
                $"The machine ran out of memory while it read the model's tables.{largest} Save a copy without the "
                    + "rows and columns that the model does not use, close other programs, or use a machine or a job "
                    + "with more memory.",
                error
            );
        }
    }
}
