using Daybreak.Formulas;
using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Reading;
using Daybreak.Results;
using static Daybreak.Input.Phrases;

namespace Daybreak.Models.Populations.Outputs;

/// <summary>What the population model's headlines take for granted, in this epidemic and on this day.</summary>
internal sealed class PopulationAssumptions(PopulationFile file, Posterior posterior)
{
    /// <summary>How far ahead to look for a change that the model file announces.</summary>
    private const int DaysAhead = 366;

    private const Headline Ahead = Headline.Forecast | Headline.Policies;

    private readonly PopulationModel model = file.Model;
    private readonly int today = posterior.Day;

    /// <summary>Any draw will do to see on which day a formula changes.</summary>
    private readonly double[] values = file.Model.Parameters.ToValues(posterior.Particles[0].Position);

    public IReadOnlyList<Assumption> All() => [.. Reporting(), .. Periods(), .. PastContacts(), .. ComingContacts()];

    /// <summary>Counts fix only the product of the share reported and the number infected.</summary>
    private IEnumerable<Assumption> Reporting()
    {
        var observed = model.Rows.Select(row => row.Stream).Distinct().Select(index => model.Streams[index]).ToList();
        if (observed.Any(stream => stream.Kind == StreamKind.Serology))
        {
            yield break;
        }

        foreach (var stream in observed.Where(stream => stream.IsCount))
        {
            string name = Quote(stream.Name);
            yield return new(
                Headline.Estimates | Ahead,
                stream.Share.Fold(model.Parameters) switch
                {
                    Constant share => $"{name} reports {Wording.Number(100 * share.Value)}% of infections",
                    var share when share.Uses(Scope.Parameter) =>
                        $"the prior for the share that {name} reports is right",
                    _ => $"{name} reports the share of infections that the model file gives",
                }
            );
        }
    }

    /// <summary>Counts show a growth rate, which the periods turn into a reproduction number.</summary>
    private IEnumerable<Assumption> Periods()
    {
        (string Name, Expr Mean)[] periods =
        [
            ("latent", model.Transmission.LatentPeriod),
            ("infectious", model.Transmission.InfectiousPeriod),
        ];
        foreach (var (name, mean) in periods)
        {
            if (mean.Fold(model.Parameters) is Constant known)
            {
                string length = $"{Wording.Number(known.Value)} {(known.Value == 1 ? "day" : "days")}";
                yield return new(Headline.Reproduction, $"the {name} period averages {length}");
            }
        }
    }

    /// <summary>The epidemic is deterministic, so R follows only the changes that the file allows.</summary>
    private IEnumerable<Assumption> PastContacts()
    {
        int changed = FirstDifferent(Enumerable.Range(1, today - 1).Reverse()) ?? 0;
        if (changed + 1 < today)
        {
            string since = file.Days.InWords(changed + 1);
            yield return new(Headline.Reproduction, $"contacts have not changed since {since}");
        }
    }

    private IEnumerable<Assumption> ComingContacts()
    {
        if (FirstDifferent(Enumerable.Range(today + 1, DaysAhead)) is int day)
        {
            yield return new(Ahead, $"contacts change as the model file says, next on {file.Days.InWords(day)}");
        }
        else
        {
            yield return new(Headline.Forecast, "contacts stay as they are today");
            yield return new(Headline.Policies, "only a policy changes contacts");
        }
    }

    /// <summary>The first of some days whose contacts are not today's.</summary>
    private int? FirstDifferent(IEnumerable<int> days)
    {
        double[] present = model.ContactsOn(today, values);
        return model.Transmission.Rules.Count == 0
            ? null
            : days.Where(day => !model.ContactsOn(day, values).SequenceEqual(present)).Cast<int?>().FirstOrDefault();
    }
}
