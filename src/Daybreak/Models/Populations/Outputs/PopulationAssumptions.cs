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

    private const Headline FutureHeadlines = Headline.Forecast | Headline.Policies;

    private readonly PopulationModel model = file.Model;
    private readonly int today = posterior.Day;

    /// <summary>Any draw will do to see on which day a formula changes. Without its knots, every drift is 0.</summary>
    private readonly double[] values = file
        .Model.Parameters.Through(file.Model.Origin + posterior.Day)
        .ToValues(posterior.Particles[0].Position)[
        ..(file.Model.Parameters.All.Count - file.Model.Parameters.Knots.Count)
    ];

    public IReadOnlyList<Assumption> All() =>
        [.. Reporting(), .. LateReports(), .. Periods(), .. PastContacts(), .. ComingContacts()];

    private bool TransmissionDrifts => model.Transmission.Rules.Any(rule => Drifts(rule.Multiplier));

    private static bool Drifts(Expr formula) => formula.Nodes().Any(node => node is DriftPath);

    /// <summary>
    /// Without serology or a survey, counts fix only the product of the share reported and the number infected.
    /// </summary>
    private IEnumerable<Assumption> Reporting()
    {
        var observed = model.Rows.Select(row => row.Stream).Distinct().Select(index => model.Streams[index]).ToList();
        if (observed.Any(stream => stream.Kind == StreamKind.Serology || stream.IsSurvey))
        {
            yield break;
        }

        foreach (var stream in observed.Where(stream => stream.IsCount))
        {
            yield return new(Headline.Estimates | FutureHeadlines, ShareReported(stream));
        }

        foreach (var stream in observed.Where(stream => stream.IsConcentration))
        {
            yield return new(
                Headline.Estimates | FutureHeadlines,
                $"an infection adds to {Quote(stream.Name)} what its scale says"
            );
        }
    }

    private IEnumerable<Assumption> LateReports() =>
        model
            .Streams.Where(stream => stream.History is not null)
            .Select(stream => new Assumption(
                Headline.Reproduction | FutureHeadlines,
                model.Rows.Any(row => row.Learnt is not null && model.Streams[row.Stream] == stream)
                    ? $"the latest counts of {Quote(stream.Name)} will fill in as earlier ones did"
                    : $"the latest counts of {Quote(stream.Name)} are complete"
            ));

    private string ShareReported(DataStream stream)
    {
        string name = Quote(stream.Name);
        if (Drifts(stream.Share))
        {
            return $"the share that {name} reports drifts as its priors allow";
        }

        var share = stream.Share.Fold(model.Parameters);
        if (share is Constant known)
        {
            return $"{name} reports {Wording.Number(100 * known.Value)}% of infections";
        }

        return share.Uses(Scope.Parameter)
            ? $"the prior for the share that {name} reports is right"
            : $"{name} reports the share of infections that the model file gives";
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
        if (TransmissionDrifts)
        {
            yield return new(Headline.Reproduction, "transmission drifts, in steps like those seen so far");
            yield break;
        }

        var backwards = Enumerable.Range(1, today - 1).Reverse();
        int unchangedSince = (FirstDifferent(backwards) ?? 0) + 1;
        if (unchangedSince < today)
        {
            string since = file.Days.InWords(unchangedSince);
            yield return new(Headline.Reproduction, $"contacts have not changed since {since}");
        }
    }

    private IEnumerable<Assumption> ComingContacts()
    {
        if (TransmissionDrifts)
        {
            yield return new(FutureHeadlines, "transmission goes on drifting, in steps like those seen so far");
        }

        if (FirstDifferent(Enumerable.Range(today + 1, DaysAhead)) is int day)
        {
            string next = file.Days.InWords(day);
            yield return new(FutureHeadlines, $"contacts change as the model file says, next on {next}");
        }
        else if (!TransmissionDrifts)
        {
            yield return new(Headline.Forecast, "contacts stay as they are today");
            yield return new(Headline.Policies, "only a policy changes contacts");
        }
    }

    /// <summary>The first of some days whose contacts are not today's.</summary>
    private int? FirstDifferent(IEnumerable<int> days)
    {
        if (model.Transmission.Rules.Count == 0)
        {
            return null;
        }

        double[] present = model.ContactsOn(today, values);
        return days.Where(day => !model.ContactsOn(day, values).SequenceEqual(present)).Cast<int?>().FirstOrDefault();
    }
}
