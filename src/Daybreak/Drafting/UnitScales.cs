using Daybreak.Models.Units.Definition;

namespace Daybreak.Drafting;

/// <summary>
/// The distances, gaps and numbers of neighbours in an outbreak among units, to which priors are scaled.
/// </summary>
internal sealed class UnitScales
{
    /// <summary>The mean wait for notification, in days, where the data asks for no longer one.</summary>
    public const int UsualWait = 6;

    /// <summary>Each measure looks at about this many pairs at most, so that a country takes a second or two.</summary>
    private const int MostPairs = 20_000_000;

    /// <summary>At this many times its range, an exponential kernel has fallen some 20,000-fold.</summary>
    private const double Reach = 10;

    /// <summary>A case is seldom notified more than this many mean waits after its source stopped infecting.</summary>
    private const double LongestWait = 2.5;

    private readonly UnitModel model;
    private readonly UnitPopulation units;

    /// <summary>In order of day. That is the notification or, where nothing is hidden, the infection.</summary>
    private readonly (int Unit, int Day, int Removed)[] cases;

    /// <param name="model">A first draft.</param>
    /// <param name="step">The days in its time step.</param>
    public UnitScales(UnitModel model, int step)
    {
        this.model = model;
        units = model.Units;
        bool isHidden = model.ToNotification is not null;
        cases =
        [
            .. model
                .Observed.Records.Where(record => record.IsCase)
                .Select(record => (record.Unit, Day: isHidden ? record.Notified : record.Latest, record.Removed))
                .Where(one => one.Day != Observations.Never)
                .OrderBy(one => one.Day),
        ];
        if (cases.Length == 0)
        {
            throw new DaybreakException(Fault.Input, "No unit is a case.");
        }

        // If the first cases come far apart, each must have stayed hidden for about as long.
        double[] gaps = [.. cases.Zip(cases.Skip(1), (a, b) => (double)(b.Day - a.Day)).Where(gap => gap > 0)];
        double usual = Math.Max(2, Math.Round((double)UsualWait / step));
        Wait = isHidden ? (int)Math.Clamp(Quantile(gaps, 0.9) ?? 0, usual, 4 * usual) : 0;
        var afterwards = cases.Select(one => (double)(Math.Min(one.Removed, LastDay) - one.Day));
        Infectious = Math.Max(1, Wait + afterwards.Average());
        if (units.X is not null)
        {
            Spacing = Quantile(
                Sampled(units.Count).Select(one => Nearest(one.Unit, Enumerable.Range(0, units.Count))),
                0.5
            ) ?? 1;
            Jump = Quantile(Sampled(cases.Length).Select(one => Nearest(one.Unit, Earlier(one.Day))), 0.75) ?? Spacing;
        }
    }

    public int Units => units.Count;

    public int FirstDay => cases[0].Day;

    public int LastDay => cases[^1].Day;

    /// <summary>The mean time steps from infection to notification.</summary>
    public int Wait { get; }

    /// <summary>The mean time steps for which a case infects.</summary>
    public double Infectious { get; }

    /// <summary>The median distance from a case to the nearest unit elsewhere.</summary>
    public double Spacing { get; } = 1;

    /// <summary>The distance within which three cases in four have an earlier one.</summary>
    public double Jump { get; } = 1;

    /// <summary>The centre of the prior on the kernel's range.</summary>
    public double Range => Math.Max(Spacing, Jump);

    /// <summary>The kernel summed over the other units, for a typical case.</summary>
    public double KernelSum()
    {
        double SumFor(int source) =>
            Enumerable
                .Range(0, Units)
                .Sum(unit => unit == source ? 0 : Math.Exp(-units.Distance(source, unit) / Range));

        return Math.Max(0.1, Sampled(Units).Average(one => SumFor(one.Unit)));
    }

    /// <summary>The mean number of others in a case's group, by the column of that name.</summary>
    public double GroupMates(string column)
    {
        int[] groupOf = units.Groupings.First(one => one.Name.Equals(column, StringComparison.OrdinalIgnoreCase)).Group;
        var sizes = groupOf.Where(group => group >= 0).CountBy(group => group).ToDictionary();
        return Math.Max(1, cases.Average(one => sizes.GetValueOrDefault(groupOf[one.Unit], 1) - 1));
    }

    /// <summary>
    /// The weight of the contacts that a unit with any has in one time step, on the network of that name.
    /// </summary>
    public double Partners(string route)
    {
        var contacts = model.Routes.First(one => one.Name == route).Contacts!;
        int first = FirstDay - Wait;
        double ShareOfTime(Contact contact) =>
            Math.Max(0, Math.Min(contact.LastDay, LastDay) - Math.Max(contact.FirstDay, first) + 1.0)
            / (LastDay - first + 1);

        int sources = Math.Max(1, contacts.DistinctBy(contact => contact.From).Count());
        double mean = contacts.Sum(contact => contact.Weight * ShareOfTime(contact)) / sources;
        return mean > 0 ? mean : 1;
    }

    /// <summary>
    /// The cases, after the first, that no other case could well have infected: none was both infectious at about the
    /// right time and within the kernel's reach. Of a very large outbreak, a sample is looked at.
    /// </summary>
    public int Unexplained()
    {
        int slack = (int)(LongestWait * Wait);
        bool CouldInfect((int Unit, int Day, int Removed) source, (int Unit, int Day, int Removed) target) =>
            source.Unit != target.Unit
            && (Wait == 0 ? source.Day < target.Day : source.Day <= target.Day)
            && source.Removed >= target.Day - slack
            && (units.X is null || units.Distance(source.Unit, target.Unit) <= Reach * Range);

        return Sampled(cases.Length).Count(one => one.Day > FirstDay && !cases.Any(source => CouldInfect(source, one)));
    }

    private static double? Quantile(IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values.Where(double.IsFinite).Order()];
        return sorted.Length == 0 ? null : sorted[(int)(share * (sorted.Length - 1))];
    }

    /// <summary>Evenly spaced cases, few enough for each to be compared with so many others.</summary>
    private IEnumerable<(int Unit, int Day, int Removed)> Sampled(int others)
    {
        long stride = 1 + ((long)cases.Length * others / MostPairs);
        return cases.Where((_, index) => index % stride == 0);
    }

    private IEnumerable<int> Earlier(int day) => cases.TakeWhile(one => one.Day < day).Select(one => one.Unit);

    /// <summary>Units at the same point do not count. Infinite if there are no others.</summary>
    private double Nearest(int unit, IEnumerable<int> others) =>
        others
            .Select(other => units.Distance(unit, other))
            .Where(d => d > 0)
            .DefaultIfEmpty(double.PositiveInfinity)
            .Min();
}
