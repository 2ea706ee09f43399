using Daybreak.Input;

namespace Daybreak.Models.Units.Reading;

/// <summary>Finds what the formulas of one unit set against <c>t</c>, before any of them is bound.</summary>
internal static class TimedNames
{
    /// <summary>The names that are not parameters, and so may be columns.</summary>
    public static IEnumerable<string> In(ModelFile file)
    {
        var transmission = file.Root.Child("transmission");
        var routes = file.Root.Child("routes").Entries.Where(route => route.IsSection).Select(route => route.Section());
        Setting?[] formulas =
        [
            .. routes
                .Prepend(transmission)
                .SelectMany(route => new[] { route["infectivity"], route["susceptibility"] }),
            transmission["spark"],
            file.Root.Child("detection")["effort"],
        ];
        return formulas
            .OfType<Setting>()
            .SelectMany(at => DaySums.Names(FormulaParser.Parse(at), name => name == FormulaScope.Time))
            .Except(file.Parameters.All.Select(parameter => parameter.Name));
    }
}
