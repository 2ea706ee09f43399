using Daybreak.Input;

namespace Daybreak.Models.Forecasting;

/// <summary>What the policy files of both kinds of model share.</summary>
internal static class PolicyList
{
    public const string Baseline = "baseline";

    /// <summary>The baseline, which has no keys, and then each <c>[[policy]]</c>.</summary>
    /// <param name="file">The policy file.</param>
    /// <param name="measures">The keys that a policy may have besides its name.</param>
    public static List<(string Name, Section Section)> Read(Section file, params string[] measures)
    {
        file.Allow("policy");
        List<(string Name, Section Section)> policies = [(Baseline, file.Child(Baseline))];
        file.Required("policy", "the policies, each under a line [[policy]]");
        foreach (var section in file.Children("policy"))
        {
            section.Allow(["name", .. measures]);
            var name = section.Required("name", "what the results call the policy");
            if (name.Text().Trim() == "" || policies.Any(policy => policy.Name == name.Text()))
            {
                throw name.Error(
                    $"each policy needs a name of its own. \"{Baseline}\", which adds no measure, is always run."
                );
            }

            policies.Add((name.Text(), section));
        }

        return policies;
    }
}
