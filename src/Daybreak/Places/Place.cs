using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Daybreak.Numerics;

namespace Daybreak.Places;

/// <summary>One of a model file's places, or their total.</summary>
/// <param name="Id">As the tables write it.</param>
internal sealed partial record Place(string Id)
{
    /// <summary>The folder of the top folder that holds one for each place.</summary>
    public const string Folders = "places";

    private const int LongestName = 60;

    /// <summary>
    /// The name of its folder: the id, if that is safe on every system. Otherwise what is safe of it, and a hash of the
    /// whole. It depends on no other place.
    /// </summary>
    public string Folder { get; } = SafeName().IsMatch(Id) && !DeviceName().IsMatch(Id) ? Id : Escaped(Id);

    /// <summary>The seed of its analysis, from that of the set. No two places share random numbers.</summary>
    public long Seed(long seed) => (long)(RandomKey.FromSeed(seed).With("place").With(Id).Value >> 12);

    private static string Escaped(string id)
    {
        var name = new StringBuilder();
        foreach (char letter in id.Take(LongestName))
        {
            name.Append(char.IsAsciiLetterOrDigit(letter) ? letter : '_');
        }

        // No plain name has a full stop, so none can clash with these.
        uint hash = (uint)default(RandomKey).With(id).Value;
        return name.Append(CultureInfo.InvariantCulture, $"_.{hash:x8}").ToString();
    }

    [GeneratedRegex(@"^[A-Za-z0-9][A-Za-z0-9_-]{0,59}\z")]
    private static partial Regex SafeName();

    /// <summary>Windows allows no file of these names.</summary>
    [GeneratedRegex(@"^(CON|PRN|AUX|NUL|COM[0-9]|LPT[0-9])\z", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex DeviceName();
}
