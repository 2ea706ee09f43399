using Daybreak.Input;
using Daybreak.Models.Units.Reading;
using Daybreak.Results;
using static Daybreak.Drafting.DraftText;

namespace Daybreak.Drafting;

/// <summary>
/// Drafts a unit model: a route for each kind of link in the tables, with priors that share out an R of 1.5.
/// </summary>
internal sealed class UnitDraft(Roles roles, string folder) : IDraft
{
    private const double Reproduction = 1.5;

    /// <summary>On the log scale. The middle 95% of such a prior spans a factor of about 360.</summary>
    private const double Wide = 1.5;

    private readonly UnitTables tables = new(roles, folder);
    private UnitScales? scales;
    private ModelCalendar? calendar;

    /// <summary>The number of cases that seem to have come from outside.</summary>
    private int unexplained;

    public IEnumerable<UserTable> Tables => tables.All.Select(entry => entry.Table);

    private string StepName => tables.Step == 1 ? "day" : "week";

    private int Wait => scales?.Wait ?? UnitScales.UsualWait;

    public void Measure(ModelFile first)
    {
        var file = UnitModelFile.Read(first);
        scales = new UnitScales(file.Model, tables.Step);
        calendar = file.Calendar;
        unexplained = scales.Unexplained();
    }

    public void Write(DraftText text)
    {
        WriteData(text);
        WritePeriods(text);
        WriteTransmission(text);
        foreach (var (name, field) in tables.Groups)
        {
            text.Section($"routes.{name}");
            text.Formula(
                "infectivity",
                Rate(text, $"beta_{name}", scales?.GroupMates(field.Name), "to each other member of a group")
            );
            text.Formula(
                "kernel",
                $"same({name})",
                $"Units with the same {field.Quoted} also infect each other directly."
            );
        }

        foreach (var (index, (entry, isDirected)) in tables.Networks.Index())
        {
            string name = index == 0 ? "network" : $"network_{index + 1}";
            text.Section($"routes.{name}");
            text.Formula("infectivity", Rate(text, $"beta_{name}", scales?.Partners(name), "along each contact"));
            text.Set("contacts", entry);
            text.Set(
                "directed",
                isDirected ? "true" : "false",
                isDirected
                    ? "Infection passes only from the first unit of a contact to the second."
                    : "Each contact works both ways."
            );
        }

        if (tables.Tests is not null)
        {
            text.Section("tests");
            text.Set("sensitivity", "0.9", "A test finds 90% of infections. Put in the figure for your test.");
            text.Set("specificity", "0.99", "A test clears 99% of uninfected units. Put in the figure for your test.");
        }
    }

    private void WriteData(DraftText text)
    {
        text.Section("data");
        text.Set("units", tables.Units);
        if (tables.Cases is { } cases)
        {
            text.Set("cases", cases);
        }

        if (tables.Tests is { } tests)
        {
            text.Set("tests", tests);
        }

        if (tables.ZeroMeansNever)
        {
            text.Set("zero_means_never", "true", "A day of 0 means that the event has not happened.");
        }

        if (tables.Step > 1)
        {
            text.Set(
                "step",
                Phrases.Exact(tables.Step),
                "Events are whole weeks apart, so the model moves a week at a time."
            );
        }

        // Where nothing is hidden, exposure counts from the first infection without being told.
        if (unexplained > 0 && tables.IsHidden)
        {
            text.Set(
                "start",
                calendar!.Text(scales!.FirstDay - (3 * Wait)),
                "Infection could come from outside from this day, three mean waits before the first notification."
            );
        }
    }

    private void WritePeriods(DraftText text)
    {
        text.Section("periods");
        if (!tables.IsHidden)
        {
            text.Set(
                "latent",
                "0",
                $"{ModelDraft.EditFirst} Every infection is seen on its day, and a unit infects from then until it is "
                    + "removed. Put in your disease's latent period, in time steps."
            );
            return;
        }

        text.Guess(
            "to_notification",
            $"{ModelDraft.EditFirst} Periods cannot be read from the data, and R, "
                + "the hidden infections and the forecasts "
                + "all depend on them. Here a unit infects as soon as it is infected, "
                + $"and is notified a mean of {Wait} "
                + $"{StepName}s later, which is long enough to bridge most gaps between your cases. Put in your "
                + "disease's own, such as latent = \"gamma(mean = 4, sd = 1)\"."
        );
        text.Set("latent", "0");
        text.Formula("to_notification", $"1 + poisson({Wait - 1})");
    }

    private void WriteTransmission(DraftText text)
    {
        text.Section("transmission");
        if (tables.HasCoordinates)
        {
            text.Formula("infectivity", Rate(text, "beta", scales?.KernelSum(), "to a unit at distance 0"));
            string unit = tables.IsGeographic ? "kilometres" : "the unit of the coordinates";
            string range = text.Parameter(
                "scale",
                LogNormal(scales?.Range ?? 1, 1),
                $"The kernel's range, in {unit}."
                    + (
                        scales is null
                            ? ""
                            : $" A case's nearest neighbour is typically {Rough(scales.Spacing)} away, and three cases "
                                + $"in four lie within {Rough(scales.Jump)} of an earlier one."
                    )
            );
            text.Formula("kernel", $"exp(-d / {range})", "The hazard falls exponentially with the distance d.");
        }
        else
        {
            text.Formula(
                "infectivity",
                Rate(text, "beta", scales?.Units - 1, "to each other unit"),
                "No coordinates were found, so every unit can infect every other alike."
            );
        }

        WriteSizes(text);
        if (tables.HasRemovals && tables.IsHidden)
        {
            text.Set("notified", "1", "A case is as infectious after its notification as before, until it is removed.");
        }

        if (unexplained > 0)
        {
            double exposure = (double)scales!.Units * (scales.LastDay - scales.FirstDay + (3 * Wait) + 1);
            string spark = text.Parameter(
                "outside",
                LogNormal((unexplained + 1) / exposure, Wide),
                $"The hazard from outside, for a unit and a {StepName}, centred on {unexplained + 1} such cases in all."
            );
            text.Formula(
                "spark",
                spark,
                $"Infection also comes from outside, since {Wording.Count(unexplained, "case")} had no earlier case "
                    + "near enough in place and time."
            );
        }
    }

    private void WriteSizes(DraftText text)
    {
        if (tables.Sizes.Count == 0)
        {
            return;
        }

        double[] totals = new double[tables.Units.Table.Count];
        foreach (var (_, field) in tables.Sizes)
        {
            totals = [.. totals.Zip(field.Numbers, (total, size) => total + size)];
        }

        // A unit of size 0 could never be infected, and may well be a case.
        int extra = totals.Contains(0) ? 1 : 0;
        List<string> terms = extra > 0 ? ["1", tables.Sizes[0].Name] : [tables.Sizes[0].Name];
        foreach (var (name, field) in tables.Sizes.Skip(1))
        {
            string why = $"What one of {field.Quoted} counts for, beside one of {tables.Sizes[0].Field.Quoted}.";
            terms.Add($"{text.Parameter($"{name}_weight", LogNormal(1, Wide), why)} * {name}");
        }

        string sum = string.Join(" + ", terms);
        string size = terms.Count > 1 ? $"({sum})" : sum;
        string power = text.Parameter(
            "size_power",
            "uniform(min = 0, max = 1)",
            "From no effect of size, to one in proportion."
        );
        text.Formula(
            "susceptibility",
            $"({size} / {Rough(totals.Average() + extra)})^{power}",
            $"Larger units, by {Wording.List([.. tables.Sizes.Select(one => one.Field.Quoted)])}, "
                + "may be more susceptible. "
                + "The divisor is the mean size."
        );
    }

    /// <summary>Declares a route's rate, such that all routes together give the prior's reproduction number.</summary>
    /// <param name="text">The file.</param>
    /// <param name="name">The parameter.</param>
    /// <param name="exposed">How many units a case exposes by this route, each counted by its weight.</param>
    /// <param name="whom">Whom the rate is to.</param>
    private string Rate(DraftText text, string name, double? exposed, string whom)
    {
        double share = Reproduction / (1 + tables.Groups.Count + tables.Networks.Count);
        double rate = scales is null ? 0.01 : Math.Min(1, share / (scales.Infectious * Math.Max(exposed!.Value, 1e-9)));
        string centre = scales is null
            ? ""
            : $" At its centre a case infects about {Rough(rate * scales.Infectious * exposed!.Value)} others "
                + "this way, "
                + $"in {Rough(scales.Infectious)} {StepName}s.";
        return text.Parameter(name, LogNormal(rate, Wide), $"The hazard in a {StepName}, {whom}.{centre}");
    }
}
