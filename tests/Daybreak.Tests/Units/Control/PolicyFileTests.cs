using Daybreak.Input;
using Daybreak.Models.Units.Control;
using Daybreak.Numerics;
using Daybreak.Tests.Units.Oracle;

namespace Daybreak.Tests.Units.Control;

public class PolicyFileTests
{
    [Fact]
    public void Days_and_daily_capacities_become_those_of_a_time_step()
    {
        var policies = Read(
            "cull = { radius = 2.5, delay = 8, capacity = 3 }\nremove = { within = 0 }",
            Features.None,
            step: 7
        );
        Assert.Equal(
            [new Policy("baseline"), new Policy("plan") { Cull = new Ring(2.5, 2, 21), Remove = new Removal(0) }],
            policies
        );
    }

    [Theory]
    [InlineData("cul = { radius = 1 }", Features.None, "line 3.*'cull'")]
    [InlineData("cull = { delay = 1 }", Features.None, "'radius' is missing")]
    [InlineData("cull = { radius = -1 }", Features.None, "radius.*at least 0")]
    [InlineData("cull = { radius = 1 }", Features.NoCoordinates, "needs coordinates")]
    [InlineData("vaccinate = { radius = 1, efficacy = 85 }", Features.None, "efficacy.*from 0 to 1")]
    [InlineData("restrict = { factor = 0.5, routes = [\"road\"] }", Features.Groups, "\"local\" or \"household\"")]
    [InlineData("restrict = { factor = 0.5, capacity = 3 }", Features.None, "Add a radius")]
    [InlineData("visit = { capacity = 3 }", Features.NothingHidden, "no infection is hidden")]
    [InlineData("[[policy]]\nname = \"plan\"", Features.None, "line 4.*name of its own")]
    public void A_bad_policy_is_refused_with_its_place_and_cause(string lines, Features features, string pattern) =>
        Assert.Matches(pattern, Assert.Throws<DaybreakException>(() => Read(lines, features)).Message);

    private static Policy[] Read(string lines, Features features, int step = 1) =>
        new PolicyFile(new RandomModel(features, 4, RandomKey.FromSeed(1).Stream()).Draw(_ => false).Model, step).Read(
            Section.Parse($"[[policy]]\nname = \"plan\"\n{lines}", "policies.toml")
        );
}
