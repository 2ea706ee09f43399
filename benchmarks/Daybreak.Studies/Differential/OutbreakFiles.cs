using static System.FormattableString;

namespace Daybreak.Studies.Differential;

/// <summary>Writes an outbreak as a user would have it on its last day.</summary>
internal static class OutbreakFiles
{
    /// <summary>Writes into a folder that exists, and returns the path of the model file.</summary>
    public static string Write(PlainOutbreak outbreak, string folder)
    {
        File.WriteAllLines(Path.Combine(folder, "units.csv"), Units(outbreak));
        if (outbreak.Scene.Spread.Table is { } table)
        {
            var rows = table.Select(row => Invariant($"{row.Distance},{row.Value}"));
            File.WriteAllLines(Path.Combine(folder, "kernel.csv"), ["distance,value", .. rows]);
        }

        string path = Path.Combine(folder, "model.toml");
        File.WriteAllText(path, Model(outbreak));
        return path;
    }

    private static string Model(PlainOutbreak outbreak)
    {
        var scene = outbreak.Scene;
        var spread = scene.Spread;
        string kernel = spread.Table is null ? $"\"{spread.Kernel.Text}\"" : "{ file = \"kernel.csv\" }";
        return Invariant(
            $"""
            # {scene.Recipe}
            # Simulated with {PlainOutbreak.RateName} = {outbreak.Rate} and {spread.Free.Name} = {spread.Free.Truth}
            # Fitted with --from {scene.FirstFit} --until {scene.LastDay} --seed {scene.Recipe.Seed}
            [data]
            units = "units.csv"
            start = 0

            [transmission]
            form = "{(scene.Recipe.ProbabilityForm ? "probability" : "rate")}"
            infectivity = "{PlainOutbreak.RateName} * {spread.Infectivity.Text}"
            susceptibility = "{spread.Susceptibility.Text}"
            kernel = {kernel}
            {(scene.Spark > 0 ? Invariant($"spark = {scene.Spark}") : "")}

            [periods]
            {Periods(scene)}

            [parameters]
            {PlainOutbreak.RateName} = "{outbreak.RatePrior.Text}"
            {spread.Free.Name} = "{spread.Free.Prior.Text}"

            """
        );
    }

    private static string Periods(Scene scene) =>
        scene.Recipe.Delays switch
        {
            Delays.NothingHidden => Invariant($"latent = {scene.Latent}"),
            Delays.Fixed => Invariant($"latent = {scene.Latent}\nto_notification = {scene.ToNotification}"),
            _ => Invariant(
                $"""
                latent = "{scene.Latent} + poisson({Scene.LatentMean})"
                to_notification = "{scene.ToNotification} + poisson({Scene.NotificationMean})"
                """
            ),
        };

    private static IEnumerable<string> Units(PlainOutbreak outbreak)
    {
        var scene = outbreak.Scene;
        var sites = scene.Sites;
        bool hidden = scene.Recipe.Delays != Delays.NothingHidden;
        string Day(int day) => day <= scene.LastDay ? Invariant($"{day}") : "";
        string place = sites.OnGlobe ? "longitude,latitude" : "x,y";
        yield return $"id,{place},size,plot,infected,removed{(hidden ? ",notified,culled_clean" : "")}";
        foreach (var (unit, fate) in outbreak.Fates.Index())
        {
            // The product numbers units in the order of their ids, which the padding makes the order here.
            var (x, y) = sites.Place[unit];
            string site = Invariant($"u{unit:D5},{x},{y},{sites.Size[unit]},p{sites.Plot[unit]}");
            string infected = hidden && fate.Infected > 0 ? "" : Day(fate.Infected);
            bool culled = fate.Notified == Fate.Never && fate.Removed != Fate.Never;
            string clean = culled && scene.Recipe.Delays == Delays.Fixed ? "yes" : "";
            yield return $"{site},{infected},{Day(fate.Removed)}{(hidden ? $",{Day(fate.Notified)},{clean}" : "")}";
        }
    }
}
