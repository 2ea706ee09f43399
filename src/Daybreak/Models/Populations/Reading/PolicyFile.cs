using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using Daybreak.Results;

namespace Daybreak.Models.Populations.Reading;

/// <summary>Reads the population model's policies. None can act before tomorrow.</summary>
/// <param name="file">The model that they are for.</param>
/// <param name="ahead">The days to be forecast.</param>
internal sealed class PolicyFile(PopulationFile file, DayRange ahead)
{
    /// <summary>Each policy's name, and transmission under it.</summary>
    public IEnumerable<(string Name, Transmission Transmission)> Read(string path)
    {
        var usual = file.Model.Transmission;
        return Daybreak
            .Models.Forecasting.PolicyList.Read(Section.Load(path), "contacts", "vaccinate")
            .Select(policy =>
                (
                    policy.Name,
                    usual with
                    {
                        Rules = [.. usual.Rules, .. policy.Section.Children("contacts").Select(Reduction)],
                        Immunisations = [.. Immunise([.. policy.Section.Children("vaccinate").Select(Campaign)])],
                    }
                )
            );
    }

    private DayRange Days(Section section)
    {
        var range = file.Days.Range(section);
        return
            section.Entries.FirstOrDefault(entry => entry.Name is "from" or "to" && file.Days.Day(entry) < ahead.First)
                is { } past
            ? throw past.Error(
                $"a policy cannot act before tomorrow, {file.Days.InWords(ahead.First)}. What has already begun belongs in the model file."
            )
            : range with
            {
                First = Math.Max(range.First, ahead.First),
            };
    }

    private ContactRule Reduction(Section section) =>
        new(
            [Days(section.Allow([.. TransmissionSection.ContactKeys, "factor"]))],
            TransmissionSection.Cells(section, file.Labels),
            section.Required("factor", "the share of contacts that is left").Number(0, 10)
        );

    private Vaccination Campaign(Section section) =>
        new(
            Days(section.Allow("groups", "from", "to", "capacity", "uptake", "efficacy", "protects_after")),
            section["groups"] is { } groups ? file.Labels.Read(groups) : file.Labels.Everyone,
            section["capacity"]?.Number(0) ?? double.MaxValue,
            section["uptake"]?.Number(0, 1) ?? 1,
            section.Required("efficacy", "the share of vaccinated people who are protected").Number(0, 1),
            section["protects_after"]?.Whole(0, Limits.Steps) ?? 0
        );

    /// <summary>
    /// Doses go evenly to those who are willing and unvaccinated, infected before or not, and protect wholly or not at all.
    /// With a share q of a group protected already, protecting dq more takes dq / (1 - q) of its susceptibles.
    /// </summary>
    private IEnumerable<Immunisation> Immunise(Vaccination[] campaigns)
    {
        var sizes = file.Model.Groups.Sizes;
        double[] vaccinated = new double[sizes.Count],
            shielded = new double[sizes.Count];
        List<Immunisation> gains = [];
        foreach (int day in ahead.Each())
        {
            foreach (var campaign in campaigns.Where(campaign => campaign.Days.Contains(day)))
            {
                double Waiting(int group) => Math.Max(0, campaign.Uptake - vaccinated[group]);
                double queue = campaign.Groups.Sum(group => Waiting(group) * sizes[group]);
                foreach (int group in queue > 0 ? campaign.Groups : [])
                {
                    double doses = Waiting(group) * Math.Min(1, campaign.Capacity / queue);
                    vaccinated[group] += doses;
                    gains.Add(new(day + campaign.ProtectsAfter, group, doses * campaign.Efficacy));
                }
            }
        }

        foreach (var gain in gains.Where(gain => gain.Share > 0).OrderBy(gain => gain.Day))
        {
            yield return gain with
            {
                Share = gain.Share / Math.Max(gain.Share, 1 - shielded[gain.Group]),
            };
            shielded[gain.Group] += gain.Share;
        }
    }

    private sealed record Vaccination(
        DayRange Days,
        int[] Groups,
        double Capacity,
        double Uptake,
        double Efficacy,
        int ProtectsAfter
    );
}
