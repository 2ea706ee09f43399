using Daybreak.Places;

namespace Daybreak.Publishing;

/// <summary>A folder of results, which has one forecast, or of a backtest, which has one for each round.</summary>
internal sealed class ForecastFolder
{
    /// <summary>In a backtest's folder, holds a folder for each round, named by its day.</summary>
    public const string RoundsName = "forecasts";

    /// <summary>In a folder of places, lists them.</summary>
    private const string PlacesName = "places.csv";

    public ForecastFolder(string path)
    {
        Name = path;
        string[] rounds = RoundsIn(path);
        bool hasOwn = File.Exists(Path.Combine(path, SavedForecast.FileName));
        IsBacktest = rounds.Length > 0;
        if (IsBacktest == hasOwn)
        {
            throw new DaybreakException(
                Fault.Input,
                hasOwn
                    ? $"{path} holds both a forecast and a backtest. Give each a folder of its own."
                    : $"{path} has neither {SavedForecast.FileName} nor {RoundsName}/DAY/{SavedForecast.FileName}. "
                        + "Wanted a folder of results with a forecast, or that of a backtest."
            );
        }

        Rounds = IsBacktest ? rounds : [path];
    }

    /// <summary>Its path, as the user gave it.</summary>
    public string Name { get; }

    public bool IsBacktest { get; }

    /// <summary>The folder of each forecast, in order of time.</summary>
    public IReadOnlyList<string> Rounds { get; }

    /// <summary>The rounds of a backtest that have a forecast, in order of time.</summary>
    public static string[] RoundsIn(string path) =>
        [
            .. from round in FoldersIn(Path.Combine(path, RoundsName))
            let day = ResultCsv.DayOf(Path.GetFileName(round))
            where day is not null && File.Exists(Path.Combine(round, SavedForecast.FileName))
            orderby ResultCsv.Ordinal(day)
            select round,
        ];

    /// <summary>The places of a folder of places that were fitted and have a file. Any other folder has none.</summary>
    public static (string Id, string Folder, bool IsTotal)[] PlacesIn(string path, string name)
    {
        string list = Path.Combine(path, PlacesName);
        if (!File.Exists(list) || !Directory.Exists(Path.Combine(path, Place.Folders)))
        {
            return [];
        }

        var file = new ResultCsv(list);
        return
        [
            .. from row in file.Rows
            let id = file.Text(row, file.Column("place"))
            let folder = Path.Combine(path, Place.Folders, new Place(id).Folder)
            where file.Text(row, file.Column("status")) != PlaceResults.Failed
            where File.Exists(Path.Combine(folder, name))
            select (id, folder, file.Text(row, file.Column("role")) == "total"),
        ];
    }

    /// <summary>Letter case is ignored, as the usual disks of Windows and macOS ignore it.</summary>
    public static bool AreSame(string one, string other) =>
        Whole(one).Equals(Whole(other), StringComparison.OrdinalIgnoreCase);

    /// <summary>A folder that is given twice would count twice.</summary>
    public static void RefuseRepeats(IReadOnlyList<string> folders)
    {
        if (folders.Where((one, i) => folders.Take(i).Any(other => AreSame(one, other))).FirstOrDefault() is { } twice)
        {
            throw new DaybreakException(Fault.Usage, $"{twice} is given twice. Give each folder once.");
        }
    }

    private static string Whole(string path) => Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));

    private static string[] FoldersIn(string path) => Directory.Exists(path) ? Directory.GetDirectories(path) : [];
}
