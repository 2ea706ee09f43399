using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using Daybreak.Results;
using MathNet.Numerics.LinearAlgebra;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Reading;

/// <summary>
/// Checks that the population can hold the first infections, and finds the groups that no chain of contacts joins to
/// them. They are spread by the leading eigenvector of the first day's contacts, which is 0 outside the set of groups
/// that mixes most and those it infects.
/// </summary>
internal sealed class SeedingCheck(PopulationFile file)
{
    private const int Never = int.MaxValue;

    /// <summary>A change of contacts this many days past the data may still join groups in a forecast.</summary>
    private const int DaysAhead = 366;

    /// <summary>Which set mixes most may depend on the parameters, so a few values are tried.</summary>
    private const int Trials = 5;

    /// <summary>Sets whose leading eigenvalues agree this closely share the first infections.</summary>
    private const double Tied = 1e-12;

    private readonly PopulationModel model = file.Model;
    private readonly int[] everyone = file.Labels.Everyone;

    /// <summary>Refuses a model that cannot infect some of its groups, unless they have no contacts or cases.</summary>
    public void Check()
    {
        CheckNumberInfectious();
        foreach (double[] values in TrialValues.Of(model.Parameters).Take(Trials))
        {
            double[] first = model.ContactsOn(1, values);

            // A first day with no usable contacts is the fit's to explain.
            if (first.All(mean => mean is >= 0 and < double.PositiveInfinity) && first.Sum() > 0)
            {
                int[] exposedFrom = FirstExposures(Seeded(first), values);
                Report(exposedFrom, first);
            }
        }
    }

    /// <summary>Refuses more infectious than people at every trial, and warns of that at the priors' medians.</summary>
    private void CheckNumberInfectious()
    {
        double people = model.Groups.Total;
        double[] columns = model.Groups.Columns(1, 0);
        double[] infectious =
        [
            .. TrialValues
                .Of(model.Parameters)
                .Select(values => model.Transmission.InitialInfectious.Evaluate(values, columns)),
        ];
        bool isTooMany = infectious[0] > people;
        if (!isTooMany)
        {
            return;
        }

        var setting = file.Source.Root.Child("transmission").Required("initial_infectious");
        var population = file.Source.Data.Required("population");
        string atValues = infectious.Distinct().Count() > 1 ? " at the parameters' central values" : "";
        string ifThousands = population.Value is double ? "give it in full" : PopulationUnit.Remedy(population, 1000);
        string message =
            $"this is {Number(infectious[0])}{atValues}, which is more infectious people than the {Number(people)} in "
            + $"the population. Lower it or, if the population is in thousands, {ifThousands}.";
        if (infectious.All(number => number > people))
        {
            throw setting.Error(message);
        }

        file.Source.Warn($"{setting.Place}: {message}");
    }

    /// <summary>Refuses, or warns of, groups that are exposed too late or never.</summary>
    private void Report(int[] exposedFrom, double[] contacts)
    {
        bool Mixes(int group) => everyone.Any(other => Exposes(contacts, other, group));
        bool IsTooEarly(Observation row) =>
            model.Streams[row.Stream].Kind == StreamKind.Confirmed
            && row.Count > 0
            && row.Groups.All(group => exposedFrom[group] > row.Days.Last);

        int[] unreached = [.. everyone.Where(group => exposedFrom[group] == Never)];
        var early = model.Rows.Where(IsTooEarly).MinBy(row => row.Days.Last);
        var setting = file.Source.Data["contacts"] ?? file.Source.Root["contacts"];
        string cause = $"The first infections are in {Names(everyone.Where(group => exposedFrom[group] == 0))}";
        const string Remedy = "Give the groups some contacts with each other, or fit each as a model of its own.";
        if (unreached.Any(group => Mixes(group) || early?.Groups.Contains(group) == true))
        {
            throw setting!.Error(
                $"{Names(unreached)} can never be infected. {cause}, and no chain of contacts leads there. {Remedy}"
            );
        }

        if (early is not null)
        {
            throw setting!.Error(
                $"there are cases in {Names(early.Groups)} on {file.Days.InWords(early.Days.Last)}, before they can be "
                    + $"infected. {cause}, and no chain of contacts leads there by then. {Remedy}"
            );
        }

        if (unreached.Length > 0)
        {
            file.Source.Warn($"{setting!.Place}: {Names(unreached)} can never be infected, for want of any contacts.");
        }
    }

    private string Names(IEnumerable<int> groups) =>
        Few([.. groups], group => Quote(model.Groups.Names[group]), GroupLabels.MostListed);

    /// <summary>By group, the first day that it can be infected: 0 if it is seeded, or <see cref="Never"/>.</summary>
    private int[] FirstExposures(HashSet<int> reached, double[] values)
    {
        int[] days = Array.ConvertAll(everyone, group => reached.Contains(group) ? 0 : Never);
        int lastRow = model.Rows.Select(row => row.Days.Last).DefaultIfEmpty(1).Max();
        int last = model.Transmission.Rules.Count > 0 ? lastRow + DaysAhead : 1;
        for (int day = 2; day <= last; day++)
        {
            if (reached.Count == everyone.Length)
            {
                break;
            }

            reached = Downstream(model.ContactsOn(day, values), reached);
            foreach (int group in reached)
            {
                days[group] = Math.Min(days[group], day);
            }
        }

        return days;
    }

    /// <summary>Where the leading eigenvector is above 0, by the theorem of Frobenius and Victory.</summary>
    private HashSet<int> Seeded(double[] contacts)
    {
        var downstream = Array.ConvertAll(everyone, group => Downstream(contacts, [group]));

        // The strongly connected sets: each one's groups can all infect each other. Its lowest group is its key.
        int[][] sets =
        [
            .. everyone
                .GroupBy(group => downstream[group].Where(other => downstream[other].Contains(group)).Min())
                .Select(set => set.ToArray()),
        ];
        if (sets.Length == 1)
        {
            return [.. everyone];
        }

        // One group stands for each of the sets that grow fastest.
        double[] eigenvalues = Array.ConvertAll(sets, set => LeadingEigenvalue(contacts, set));
        double threshold = (1 - Tied) * eigenvalues.Max();
        int[] fastest = [.. sets.Where((_, index) => eigenvalues[index] >= threshold).Select(set => set[0])];

        // Of two tied sets, one that the other infects outgrows it.
        bool IsOutgrown(int group) => fastest.Any(other => other != group && downstream[group].Contains(other));
        return [.. fastest.Where(group => !IsOutgrown(group)).SelectMany(group => downstream[group])];
    }

    /// <summary>Scaling by the groups' sizes, as the next-generation matrix does, changes no eigenvalue.</summary>
    private double LeadingEigenvalue(double[] contacts, int[] set) =>
        Matrix<double>
            .Build.Dense(set.Length, set.Length, (row, column) => contacts[(set[row] * everyone.Length) + set[column]])
            .Evd(Symmetricity.Asymmetric)
            .EigenValues.Max(value => value.Magnitude);

    /// <summary>Some groups, and all that they can infect through any chain.</summary>
    private HashSet<int> Downstream(double[] contacts, IReadOnlyCollection<int> sources)
    {
        HashSet<int> reached = [.. sources];
        Queue<int> waiting = new(sources);
        while (waiting.Count > 0 && reached.Count < everyone.Length)
        {
            int source = waiting.Dequeue();
            int[] fresh = [.. everyone.Where(group => !reached.Contains(group) && Exposes(contacts, source, group))];
            foreach (int target in fresh)
            {
                reached.Add(target);
                waiting.Enqueue(target);
            }
        }

        return reached;
    }

    private bool Exposes(double[] contacts, int source, int target) =>
        contacts[(target * everyone.Length) + source] > 0;
}
