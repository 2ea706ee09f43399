using Daybreak.Models;

namespace Daybreak.Updating;

/// <summary>The sampler's options, on their way between the user, the model and the saved state.</summary>
internal static class Methods
{
    /// <summary>The method, and its options as the state records them.</summary>
    public static (Method Method, string Text) Choose(IOutbreak outbreak, IReadOnlyDictionary<string, string> given)
    {
        var options = new MethodOptions(given);
        var method = outbreak.Method(options);
        method = method with { Settings = options.Settings(method.Settings) };
        options.RefuseUnknown();
        return (method, options.Text);
    }

    /// <summary>The inverse of <see cref="MethodOptions.Text"/>.</summary>
    public static Dictionary<string, string> Parse(string text) =>
        text.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(choice => choice.Split('=', 2))
            .ToDictionary(pair => pair[0], pair => pair[1]);

    public static string InWords(string text) => text.Length == 0 ? "the default" : $"'{text}'";
}
