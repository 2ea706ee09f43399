using Daybreak.Tests.Populations;

namespace Daybreak.Tests.Commands;

/// <summary>An outbreak of either kind, with data to day 14 and a policy to compare in <c>policies.toml</c>.</summary>
internal static class Samples
{
    public static Desk Of(string kind)
    {
        if (kind == "units")
        {
            return Farms
                .Desk(side: 12)
                .Write(
                    "policies.toml",
                    "[[policy]]\nname = \"Cull and visit\"\ncull = { radius = 1.5, capacity = 3 }\n"
                        + "visit = { capacity = 2 }\n"
                );
        }

        using var town = new Town(days: 14);
        var desk = new Desk().Write(
            "policies.toml",
            "[[policy]]\nname = \"Close schools\"\ncontacts = { within = \"0-14\", factor = 0.3 }\n"
        );
        Array.ForEach(Directory.GetFiles(town.Desk[""]), file => File.Copy(file, desk[Path.GetFileName(file)]));
        return desk;
    }
}
