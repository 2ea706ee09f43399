using Daybreak.Input;
using Daybreak.Models.Forecasting;
using Daybreak.Models.Populations.Definition;
using Daybreak.Results;

namespace Daybreak.Models.Populations.Reading;

/// <summary>Reads the population model's policies. None can act before tomorrow.</summary>
/// <param name="file">The model that they are for.</param>
/// <param name="ahead">The days to be forecast.</param>
internal sealed class PolicyFile(PopulationFile file, DayRange ahead)
{
    /// <summary>The most by which a policy may multiply contacts.</summary>
    private const double LargestFactor = 10;

    /// <summary>Each policy's name, and transmission under it. The baseline comes first.</summary>
    public IEnumerable<(string Name, Transmission Transmission)> Read(string path) =>
        PolicyList
            .Read(Section.Load(path), "contacts", "vaccinate")
            .Select(policy => (policy.Name, TransmissionUnder(policy.Section)));

    private Transmission TransmissionUnder(Section policy)
    {
        var usual = file.Model.Transmission;
        ContactRule[] changes = [.. policy.Children("contacts").Select(ReadContactChange)];
        Vaccination[] campaigns = [.. policy.Children("vaccinate").Select(ReadVaccination)];
        return usual with { Rules = [.. usual.Rules, .. changes], Immunisations = Immunisations(campaigns) };
    }

    private DayRange ReadDays(Section section)
    {
        var range = file.Days.Range(section);
        var past = section.Entries.FirstOrDefault(entry =>
            entry.Name is "from" or "to" && file.Days.Day(entry) < ahead.First
        );
        if (past is not null)
        {
            throw past.Error(
                $"a policy cannot act before tomorrow, {file.Days.InWords(ahead.First)}. "
                    + "What has already begun belongs in the model file."
            );
        }

        return new DayRange(Math.Max(range.First, ahead.First), range.Last);
    }

    private ContactRule ReadContactChange(Section section)
    {
        section.Allow([.. TransmissionSection.ContactKeys, "factor"]);
        return new ContactRule(
            Days: [ReadDays(section)],
            Cells: TransmissionSection.Cells(section, file.Labels),
            Multiplier: section.Required("factor", "the share of contacts that is left").Number(0, LargestFactor)
        );
    }

    private Vaccination ReadVaccination(Section section)
    {
        section.Allow("groups", "from", "to", "capacity", "uptake", "efficacy", "protects_after");
        return new Vaccination(
            Days: ReadDays(section),
            Groups: section["groups"] is { } groups ? file.Labels.Read(groups) : file.Labels.Everyone,
            Capacity: section["capacity"]?.Number(0) ?? double.MaxValue,
            Uptake: section["uptake"]?.Number(0, 1) ?? 1,
            Efficacy: section.Required("efficacy", "the share of vaccinated people who are protected").Number(0, 1),
            ProtectsAfter: section["protects_after"]?.Whole(0, Limits.Steps) ?? 0
        );
    }

    /// <summary>
    /// What the campaigns do to the susceptibles. A dose protects wholly or not at all. With a share q of a group
    /// protected already, protecting dq more takes dq / (1 - q) of its susceptibles.
    /// </summary>
    private List<Immunisation> Immunisations(Vaccination[] campaigns)
    {
        var protectedSoFar = new double[file.Model.Groups.Count];
        List<Immunisation> immunisations = [];
        foreach (var gain in ProtectionGained(campaigns).Where(gain => gain.Share > 0).OrderBy(gain => gain.Day))
        {
            double unprotected = Math.Max(gain.Share, 1 - protectedSoFar[gain.Group]);
            immunisations.Add(new Immunisation(gain.Day, gain.Group, gain.Share / unprotected));
            protectedSoFar[gain.Group] += gain.Share;
        }

        return immunisations;
    }

    /// <summary>
    /// For each day's doses, the share dq of the whole group that they protect, and from when. Doses go evenly to those
    /// who are willing and unvaccinated, infected before or not.
    /// </summary>
    private List<(int Day, int Group, double Share)> ProtectionGained(Vaccination[] campaigns)
    {
        var sizes = file.Model.Groups.Sizes;
        var shareVaccinated = new double[sizes.Count];
        List<(int Day, int Group, double Share)> gains = [];
        foreach (int day in ahead.Each())
        {
            foreach (var campaign in campaigns.Where(campaign => campaign.Days.Contains(day)))
            {
                double ShareWaiting(int group) => Math.Max(0, campaign.Uptake - shareVaccinated[group]);
                double peopleWaiting = campaign.Groups.Sum(group => ShareWaiting(group) * sizes[group]);
                if (peopleWaiting == 0)
                {
                    continue;
                }

                double shareServed = Math.Min(1, campaign.Capacity / peopleWaiting);
                foreach (int group in campaign.Groups)
                {
                    double shareDosed = ShareWaiting(group) * shareServed;
                    shareVaccinated[group] += shareDosed;
                    gains.Add((day + campaign.ProtectsAfter, group, shareDosed * campaign.Efficacy));
                }
            }
        }

        return gains;
    }

    /// <summary>One <c>vaccinate</c> entry. Its capacity is in doses a day.</summary>
    private sealed record Vaccination(
        DayRange Days,
        int[] Groups,
        double Capacity,
        double Uptake,
        double Efficacy,
        int ProtectsAfter
    );
}
