using System.Text.RegularExpressions;
using Daybreak.Input;
using Daybreak.Models.Populations;
using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Places;

/// <summary>A model file with <c>[places]</c>: who they are, what they share, and a reading of it for each.</summary>
internal sealed class PlaceSet
{
    /// <summary>A row whose people are this near the sum of all the others' is probably their total.</summary>
    private const double NearTotal = 0.02;

    private readonly Func<string?, IReadOnlyDictionary<string, string>> overrides;
    private readonly List<string> warnings = [];
    private readonly SplitTable table;

    /// <summary>The parameters that only shared drifts use, and those that only the others use.</summary>
    private readonly string[] idleInPlaces;
    private readonly string[] idleInTotal;

    private PlaceSet(ModelFile file, Func<string?, IReadOnlyDictionary<string, string>> overrides)
    {
        File = file;
        this.overrides = overrides;
        var section = file.Root.Child("places").Allow("table", "total", "shared", "spread");
        if (file.Root["model"]?.Value is not string kind || Table.Key(kind) != Table.Key(PopulationOutbreak.KindName))
        {
            throw section.Error("only a population model has places. Set model = \"population\", or leave this out.");
        }

        Total = new Place(section["total"]?.Text().Trim() ?? ResultTable.Everyone);
        if (Total.Id == "")
        {
            throw section["total"]!.Unwanted("the name of the total");
        }

        table = ReadTable(PlaceColumns.TableOf(file));
        Places = [.. table.Ids.Where(id => id != Total.Id).Select(id => new Place(id))];
        CheckPlaces(section);

        Setting[] drifts = [.. file.Root.Child("drift").Entries];
        Setting[] sharedDrifts = Array.FindAll(drifts, drift => drift.Section()["shared"]?.Flag() == true);
        SharedDrifts = [.. sharedDrifts.Select(drift => drift.Name)];
        idleInPlaces = UsedOnlyIn(sharedDrifts);
        idleInTotal = UsedOnlyIn([.. drifts.Except(sharedDrifts)]);
        SharedParameters = [.. section["shared"]?.List().Select(SharedParameter).Distinct() ?? []];
        Spreads = section.Child("spread").Entries.ToDictionary(entry => entry.Name, Spread);
        Shares = sharedDrifts.Length > 0 || SharedParameters.Count > 0;
    }

    public ModelFile File { get; }

    /// <summary>In the order of the table. The total is not among them.</summary>
    public IReadOnlyList<Place> Places { get; }

    public Place Total { get; }

    /// <summary>Whether anything is fitted to the total first.</summary>
    public bool Shares { get; }

    public IReadOnlyList<string> SharedDrifts { get; }

    public IReadOnlyList<string> SharedParameters { get; }

    /// <summary>
    /// For some shared parameters, their standard deviation between places, on the unconstrained scale.
    /// </summary>
    public IReadOnlyDictionary<string, double> Spreads { get; }

    /// <summary>What the user should know of the list of places.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>Null for a file without <c>[places]</c>.</summary>
    /// <param name="file">With nothing read yet.</param>
    /// <param name="overrides">
    /// A number or a prior for some parameters, by the id of a place or null for the total.
    /// </param>
    public static PlaceSet? Read(
        ModelFile file,
        Func<string?, IReadOnlyDictionary<string, string>>? overrides = null
    ) => file.Root["places"] is null ? null : new(file, overrides ?? (_ => file.Overrides));

    /// <summary>One place's model and data, or the total's. Any thread may ask.</summary>
    /// <param name="place">Which.</param>
    /// <param name="view">The day of the tables.</param>
    /// <param name="shared">What the total's fit found. Without it, the shared drifts are 0.</param>
    public Outbreak Read(Place place, FileView view, SharedFit? shared = null)
    {
        if (place == Total)
        {
            return ReadTotal(view, Places);
        }

        Dictionary<string, string> values = new(overrides(place.Id));
        foreach (string name in shared is null ? [] : idleInPlaces.Concat(SharedParameters))
        {
            if (shared!.Values.TryGetValue(name, out string? value))
            {
                values[name] = value;
            }
        }

        return Outbreak.Read(
            File.Reopen(view with { Place = place.Id, Shared = shared?.Drifts }, values),
            warmUp: false
        );
    }

    /// <summary>The total's own rows if every stream has them, and otherwise the sums of some places' rows.</summary>
    public Outbreak ReadTotal(FileView view, IReadOnlyList<Place> parts)
    {
        // No data bears on these in the total, so they would only slow its fit.
        Dictionary<string, string> values = new(overrides(null));
        foreach (var idle in File.Parameters.All.Where(one => one.Prior is not null && idleInTotal.Contains(one.Name)))
        {
            values[idle.Name] = Exact(idle.Median);
        }

        view = view with { Place = Total.Id, Parts = [.. parts.Select(place => place.Id)] };
        var own = File.Reopen(view with { AddsParts = parts.Count < Places.Count }, values);
        var total = Outbreak.Read(own, warmUp: false);
        if (own.HasAddedCounts && !own.View.AddsParts)
        {
            return Outbreak.Read(File.Reopen(view with { AddsParts = true }, values), warmUp: false);
        }

        bool addsPeople = !table.Has(Total.Id) && own.SplitTables.All(one => one.IsCounts || !one.Has(Total.Id));
        if (!own.HasAddedCounts && !own.View.AddsParts && addsPeople && Unlisted(own) is [var (name, ids), ..])
        {
            own.Warn(
                $"The counts of {Quote(Total.Id)} in {name} may include {Few(ids, id => Quote(id))}, "
                    + "but its population is "
                    + $"the sum of the listed places'. To give it its own, add a row for it to {table.Name}."
            );
        }

        return total;
    }

    /// <summary>Warnings of rows that belong to no place, unless the user has chosen among the places.</summary>
    public IEnumerable<string> Strays(ModelFile reading)
    {
        var setting = PlaceColumns.TableOf(File);
        bool isChosen = setting.IsSection && (setting.Section()["keep"] ?? setting.Section()["drop"]) is not null;
        return Unlisted(reading)
            .Where(_ => !isChosen)
            .Select(one =>
                $"{one.Name}: the rows of {Few(one.Ids, id => Quote(id))} were not used, since {table.Name} lists no "
                + "such place. To confirm that, leave them out with drop. If one is the total, name it in places.total."
            );
    }

    private static bool Mentions(Setting setting, string name, Setting[] except) =>
        !except.Contains(setting)
        && setting.Value switch
        {
            string text => Regex.IsMatch(text, $@"(?<![\w.]){Regex.Escape(name)}(?![\w.])"),
            Section section => section.Entries.Any(entry => Mentions(entry, name, except)),
            List<Setting> items => items.Exists(item => Mentions(item, name, except)),
            _ => false,
        };

    private (string Name, string[] Ids)[] Unlisted(ModelFile reading) =>
        [
            .. reading
                .SplitTables.Where(one => one.IsCounts)
                .Select(one => (one.Name, Ids: one.Ids.Where(id => id != Total.Id && !table.Has(id)).ToArray()))
                .Where(one => one.Ids.Length > 0),
        ];

    /// <summary>The parameters that some sections name, and that nothing else in the file does.</summary>
    private string[] UsedOnlyIn(Setting[] sections) =>
        [
            .. from parameter in File.Parameters.All
            where sections.Any(section => Mentions(section, parameter.Name, []))
            where !File.Root.Entries.Any(entry => Mentions(entry, parameter.Name, [.. sections, File.Root["places"]!]))
            where !overrides(null).Values.Any(text => Mentions(new Setting("", 0, "", text), parameter.Name, []))
            select parameter.Name,
        ];

    private string SharedParameter(Setting item)
    {
        string name = item.Text();
        string[] known = [.. File.Parameters.All.Select(parameter => parameter.Name)];
        if (!known.Contains(name))
        {
            string advice = File.Root.Child("drift")[name] is null
                ? Suggest(name, known, "It has")
                : "To share a drift, set shared = true in its section.";
            throw item.Error($"the model has no parameter {Quote(name)}. {advice}");
        }

        return idleInTotal.Contains(name)
            ? throw item.Error(
                $"only the places' own drifts use {Quote(name)}, and their total has none, "
                    + "so it can say nothing of it. "
                    + "Leave it out here, or let a shared drift use it too."
            )
            : name;
    }

    private double Spread(Setting entry)
    {
        const double Least = 1e-6;
        const double Most = 1e6;
        return SharedParameters.Contains(entry.Name)
            ? entry.Number(Least, Most)
            : throw entry.Error(
                $"only a shared parameter has a spread. Add {TomlText(entry.Name)} to shared in [places]."
            );
    }

    private SplitTable ReadTable(Setting setting)
    {
        if (setting.IsSection)
        {
            setting.Section().Allow([.. ModelFile.TableKeys.Except(["as_of", "wide", "sum_over"])]);
        }

        var read = File.Split(setting, []);
        var all = File.RowsOf(setting, read, ids: null);
        var ids = all.Require(SplitTable.PlaceColumn);
        ids.Ids();

        // The usual disks of Windows and macOS ignore letter case.
        var alike = ids.Rows(_ => true).GroupBy(row => all.Written(row, ids.Index).ToString().ToUpperInvariant());
        if (alike.FirstOrDefault(rows => rows.Skip(1).Any()) is { } repeated)
        {
            throw ids.Error(
                $"found {ids.Found([.. repeated])}, but wanted each place in one row. "
                    + "Populations by age belong in the table of data.population."
            );
        }

        WarnOfTotal(ids, all.Peek(File.Data["population"]?.Value as string ?? "population"));
        return read;
    }

    /// <summary>
    /// Warns of a total that the places do not make up, or that is taken for one and so counted twice.
    /// </summary>
    private void WarnOfTotal(Column ids, Column? population)
    {
        const int FewestOthers = 3;
        var places = ids.Rows(row => !ids[row].SequenceEqual(Total.Id));
        double People(int row) => population is null ? double.NaN : ColumnRoles.Number(population, row);
        double sum = places.Sum(People);
        bool IsSumOfOthers(int row) =>
            places.Count > FewestOthers && Math.Abs(sum - (2 * People(row))) <= NearTotal * People(row);

        foreach (int row in ids.Rows(row => ids[row].SequenceEqual(Total.Id)))
        {
            if (Math.Abs(People(row) - sum) > NearTotal * People(row))
            {
                warnings.Add(
                    $"{ids.Table.Name}: {Quote(Total.Id)} has {Whole((long)People(row))} people, but the places have "
                        + $"{Whole((long)sum)}. The forecast under that name is the sum of theirs alone."
                );
            }
        }

        if (places.Count == ids.Table.Count && File.Root.Child("places")["total"] is null)
        {
            foreach (int row in places.Where(row => TotalWords.MeansAll(ids[row]) || IsSumOfOthers(row)))
            {
                warnings.Add(
                    $"{ids.Place}: {ids.Found([row])} looks like the total of the others, but was taken for a place. "
                        + $"If it is their total, set total = {TomlText(ids[row].ToString())} in [places]. "
                        + $"If not, total = {TomlText(Total.Id)} says so."
                );
            }
        }
    }

    private void CheckPlaces(Section section)
    {
        if (Places.Count == 0)
        {
            throw section.Error($"{table.Name} lists no place, apart from any total.");
        }

        if (Places.FirstOrDefault(place => place.Id.Equals(Total.Id, StringComparison.OrdinalIgnoreCase)) is { } alike)
        {
            throw section.Error(
                $"the total is {Quote(Total.Id)}, and {table.Name} has a place {Quote(alike.Id)}. "
                    + $"If that is the total, set total = {TomlText(alike.Id)}. If not, give the total another name."
            );
        }
    }
}
