using Daybreak.Input;
using Daybreak.Models;
using Daybreak.Models.Custom;
using Daybreak.Models.Populations;
using Daybreak.Models.Populations.Report;
using Daybreak.Models.Units;
using Daybreak.Models.Units.Report;
using Daybreak.Reporting.Page;
using Daybreak.Results;

namespace Daybreak.Updating;

/// <summary>The only list of the kinds of model. A new kind needs its own folder in Models, and a line here.</summary>
internal static class ModelKinds
{
    /// <summary>The first is the kind of a model file that names none.</summary>
    private static readonly Kind[] All =
    [
        new(UnitOutbreak.KindName, UnitOutbreak.Read, new UnitReport()),
        new(PopulationOutbreak.KindName, (file, _) => PopulationOutbreak.Read(file), new PopulationReport()),
        // A custom model has no tables of its own, so only the shared parts of this report appear.
        new(CustomOutbreak.KindName, null, new PopulationReport { WhyUnchecked = CustomOutbreak.WhyUnchecked }),
    ];

    /// <inheritdoc cref="Read(ModelFile, bool)"/>
    public static IOutbreak Read(ModelFile file) => Read(file, warmUp: false);

    /// <summary>Reads a model of the kind that its file names, with its tables.</summary>
    /// <param name="file">The model file.</param>
    /// <param name="warmUp">Whether a spare thread may meanwhile compile the code that a fit will need.</param>
    public static IOutbreak Read(ModelFile file, bool warmUp)
    {
        if (file.Root["places"] is { } places && file.View.Place is null)
        {
            throw places.Error(
                "this file is a set of analyses, one for each place, and cannot be read as one outbreak. Run it with "
                    + "the commands check, update, forecast, mcmc, simulate or backtest. To read one place, leave out "
                    + "[places] and choose its rows with keep."
            );
        }

        string[] names = [.. All.Where(kind => kind.Read is not null).Select(kind => kind.Name)];
        string name = file.Root["model"]?.Choice(names) ?? names[0];
        return Named(name).Read!(file, warmUp);
    }

    /// <summary>What the kind of model that gave these results adds to their report.</summary>
    public static KindReport ReportOf(ResultSet results) => Named(results.Kind).Report;

    private static Kind Named(string name) => All.Single(kind => kind.Name == name);

    /// <param name="Name">The model file's <c>model</c>, which the saved state and the results also hold.</param>
    /// <param name="Read">Takes the file, and whether to warm up. Null for a kind that is given in code.</param>
    /// <param name="Report">Its sections and wording.</param>
    private sealed record Kind(string Name, Func<ModelFile, bool, IOutbreak>? Read, KindReport Report);
}
