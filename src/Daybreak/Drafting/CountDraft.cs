using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Reading;
using static Daybreak.Drafting.DraftText;

namespace Daybreak.Drafting;

/// <summary>
/// Drafts a population model: a stream for each table of counts or tests, and an epidemic of their size.
/// </summary>
internal sealed class CountDraft(Roles roles, string folder) : IDraft
{
    // Days, as for influenza.
    private const int Latent = 2;
    private const int Infectious = 3;
    private const int Delay = 5;

    /// <summary>The days from the start to the first row, in which the first reports are infected.</summary>
    private const int Lead = 14;

    /// <summary>The share of the population that a wave is taken to have infected, once it has passed.</summary>
    private const double AttackRate = 0.3;

    /// <summary>Where no table gives the population, it is taken to be this many times the cases.</summary>
    private const int PeoplePerCase = 100;

    /// <summary>More changes of transmission than this would slow a first fit more than they help it.</summary>
    private const int MostChanges = 6;

    private readonly PopulationTables tables = new(roles, folder);
    private readonly Dictionary<string, CountScales> scales = [];
    private ModelCalendar? calendar;
    private int? firstDay;

    /// <summary>Until it is measured, more than any count.</summary>
    private double people = 1e10;

    public IEnumerable<UserTable> Tables => tables.All.Select(entry => entry.Table);

    /// <summary>The stream with the most reports, which sets the epidemic's shape.</summary>
    private DraftStream? Main =>
        tables
            .Streams.Where(one => scales.ContainsKey(one.Name))
            .OrderBy(one => one.Kind)
            .ThenByDescending(one => scales[one.Name].Total)
            .FirstOrDefault();

    public void Measure(ModelFile first)
    {
        var file = PopulationFile.Read(first);
        var model = file.Model;
        calendar = file.Days.Calendar;
        firstDay = model.Rows.Min(row => (int?)row.Days.First);
        var streams = model.Rows.GroupBy(row => model.Streams[row.Stream]).Where(rows => rows.Key.IsCount).ToList();
        double cases = streams.Max(rows => (double?)rows.Sum(row => (double)row.Count)) ?? 0;
        double monitored = model.Groups.Total * (model.Rows.Max(row => row.Coverage) ?? 0);
        people = tables is { Population: null, StatedPeople: null }
            ? Math.Max(Math.Max(1000, PeoplePerCase * cases), 2 * monitored)
            : model.Groups.Total;

        // The shares monitored were taken of the first draft's population.
        double rescaling = model.Groups.Total / people;
        foreach (var rows in streams)
        {
            scales[rows.Key.Name] = new CountScales([
                .. rows.Select(row => row with { Coverage = row.Coverage * rescaling }),
            ]);
        }
    }

    public void Write(DraftText text)
    {
        text.Set("model", "\"population\"");
        WriteData(text);
        WriteTransmission(text);
        WriteWaves(text);
        tables.Streams.ForEach(stream => WriteStream(text, stream));
    }

    private void WriteData(DraftText text)
    {
        text.Section("data");
        if (tables.Population is { } population)
        {
            text.Set("population", population);
        }
        else if (tables.StatedPeople is var (number, source))
        {
            text.Set("population", Phrases.Exact(number), $"The population is copied from {source}.");
        }
        else
        {
            text.Set(
                "population",
                Rough(people),
                "THIS POPULATION IS MADE UP, to be far larger than the counts, since no table gives one. The "
                    + "attack rate, the share reported and the peak mean nothing until you put in the real number."
            );
        }

        if (tables.Contacts is { } contacts)
        {
            text.Set("contacts", contacts);
        }
        else if (tables.IsByAge)
        {
            text.Guess("contacts", "No table gives contacts, so all age groups mix evenly.");
        }

        string? start =
            firstDay is { } day ? calendar!.Text(day - Lead)
            : tables.FirstNumber - Lead is { } early ? Phrases.Exact(early)
            : null;
        if (start is not null)
        {
            text.Set(
                "start",
                start,
                $"The epidemic is set going {Lead} days before the first row, to allow for the delay."
            );
        }
    }

    private void WriteTransmission(DraftText text)
    {
        text.Section("transmission");
        text.Guess(
            "latent_period",
            $"{ModelDraft.EditFirst} Periods cannot be read from the data, and R depends on them. The latent period of "
                + $"{Latent} days, the infectious period of {Infectious} and the delay of {Delay} from infection "
                + "to report "
                + "are like those of influenza. Put in your disease's own."
        );
        text.Set("latent_period", Phrases.Exact(Latent));
        text.Set("infectious_period", Phrases.Exact(Infectious));

        var (growth, reports) = Main is { } main ? scales[main.Name].Rise(Background(main)) : (0.1, 1);
        string rate = text.Parameter(
            "growth",
            LogNormal(growth, 0.5),
            "The early growth a day, from which R0 follows. "
                + $"At its centre the cases double in {Rough(Math.Log(2) / growth)} days."
        );
        text.Formula("growth_rate", rate);

        double infections = reports / (Main is null ? 1 : Share(Main)) * Math.Exp(-growth * (Lead - Delay));
        double seeds = Math.Clamp(infections * Infectious, 0.01, Math.Max(0.01, people / 1000));
        string seeded = text.Parameter(
            "seeds",
            LogNormal(seeds, 2),
            "The people infectious at the start, centred on what would grow into the first counts."
        );
        text.Formula("initial_infectious", seeded);
        text.Set("susceptible", "1", "Nobody is immune at the start.");
    }

    /// <summary>
    /// With constant contacts the model has one wave, so each earlier peak and trough needs a change in them.
    /// </summary>
    private void WriteWaves(DraftText text)
    {
        var turns = Main is null ? [] : scales[Main.Name].Turns;
        int[] changes = [.. turns.Take(Math.Min(MostChanges, turns.Count / 2 * 2))];
        if (changes.Length == 0)
        {
            text.Guess(
                "growth_rate",
                "Contacts never change. For holidays or control measures, add a [contacts.NAME] section."
            );
            return;
        }

        List<string> parts = ["1"];
        foreach (var (index, turn) in changes.Index())
        {
            string day = calendar!.Text(turn - Delay);
            string prior = LogNormal(index % 2 == 0 ? 0.7 : 1, 0.3);
            parts.AddRange(
                day,
                text.Parameter($"contacts_{index + 1}", prior, $"Contacts from {day} on, relative to the first.")
            );
        }

        text.Section("contacts.waves");
        text.Formula(
            "multiplier",
            $"switch({string.Join(", ", parts)})",
            "The counts come in more than one wave, "
                + $"so contacts change {Delay} days before each earlier peak and trough. "
                + "Put in the real days of holidays or control measures."
        );
    }

    private void WriteStream(DraftText text, DraftStream stream)
    {
        text.Section($"streams.{stream.Name}");
        text.Set("kind", Quoted(stream.Kind.ToString().ToLowerInvariant()));
        text.Set("data", stream.Entry);
        if (stream.Kind == StreamKind.Swabs)
        {
            text.Set("of", Quoted(tables.Streams.First(one => one.Kind == StreamKind.Consultations).Name));
        }

        if (!stream.IsCount)
        {
            text.Set("sensitivity", "0.9", "The test finds 90% of true positives. Put in the figure for your test.");
            text.Set("specificity", "0.99", "It clears 99% of true negatives.");
            return;
        }

        string suffix = tables.Streams.Count(one => one.IsCount) > 1 ? $"_{stream.Name}" : "";
        double share = Share(stream);
        text.Set("delay", $"{{ mean = {Delay}, sd = 2 }}");
        text.Formula(
            "share",
            text.Parameter(
                $"reported{suffix}",
                $"beta(a = 1.5, b = {Rough(1.5 * (1 - share) / share)})",
                "The share of infections that is counted, the same at all ages and times, "
                    + $"with a mean of {Rough(share)}. "
                    + "Counts say little of it until the epidemic peaks, so use what you know."
            )
        );
        if (stream.Kind == StreamKind.Consultations)
        {
            string other = text.Parameter(
                $"other_illness{suffix}",
                LogNormal(Math.Max(Background(stream), 0.1) / people, 1),
                "Consultations for other illness, for a person and a day: constant, and centred on the quieter days."
            );
            text.Formula("background", $"population * {other}");
        }

        double count = scales.GetValueOrDefault(stream.Name)?.MeanCount ?? 1;
        text.Formula(
            "dispersion",
            text.Parameter(
                $"overdispersion{suffix}",
                LogNormal(Math.Max(0.5, 0.09 * count), 1.5),
                "A count's variance is its mean times 1 plus this. At its centre a typical count strays by 30% or more."
            )
        );
    }

    /// <summary>The reports a day that are for other illness.</summary>
    private double Background(DraftStream stream) =>
        stream.Kind == StreamKind.Consultations ? scales.GetValueOrDefault(stream.Name)?.Baseline ?? 0 : 0;

    /// <summary>
    /// Only the depletion of susceptibles ends the last wave, so its size then fixes the share reported.
    /// </summary>
    private double Share(DraftStream stream)
    {
        const double Usual = 0.1;
        if (!scales.TryGetValue(stream.Name, out var scale))
        {
            return Usual;
        }

        double ifSpent = scale.Total / (AttackRate * people);
        return Math.Clamp(scale.HasPeaked ? ifSpent : Math.Max(Usual, ifSpent), 1e-5, 0.6);
    }
}
