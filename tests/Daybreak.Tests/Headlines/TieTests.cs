using Daybreak.Results;
using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Headlines;

public class TieTests
{
    [Theory]
    [InlineData("5,5", "5,5", "has been infected. ")]
    [InlineData("5,5", "5,8", "of the hardest-hit age group, South.")]
    public void A_hardest_hit_group_is_named_only_where_it_differs(string north, string south, string said)
    {
        using var desk = Regions.Desk(north, south);
        desk.Run("update ~ --from 28 --particles 100 --days 0");
        Assert.Contains(said, desk.Sentence("So far"));
    }

    [Theory]
    [InlineData(96, "a")]
    [InlineData(70, null)]
    public void A_higher_median_is_not_enough_if_the_draws_disagree(int leads, string? named)
    {
        var groups = new ResultTable("trajectory", "group", "q50");
        var draws = new ResultTable("draws", "attack_rate[a]", "attack_rate[b]");
        groups.Add("b", 0.1);
        groups.Add("a", 0.2);
        for (int draw = 0; draw < 100; draw++)
        {
            draws.Add(draw < leads ? 0.2 : 0.05, 0.1);
        }

        Assert.Equal(named, Leaders.HardestHit(groups.Rows, draws)?.Text("group"));
    }

    [Fact]
    public void Equal_policies_are_named_together()
    {
        const string Cull = "cull = { radius = 2 }\n";
        using var desk = Farms.Desk();
        desk.Write("policies.toml", $"[[policy]]\nname = 'A'\n{Cull}[[policy]]\nname = 'B'\n{Cull}");
        desk.Run("update ~ --particles 50 --until 5 --days 14 --policies ~/policies.toml");
        Assert.Contains("A and B are about equally likely", desk.Sentence("fewest infections"));
    }

    [Fact]
    public void No_unit_is_singled_out_under_even_mixing()
    {
        using var desk = Farms.Desk();
        desk.Edit("model.toml", "herd / 100", "0.1");
        desk.Edit("model.toml", "exp(-gamma * d)", "gamma");
        Assert.Contains("much the same risk", desk.Run("update ~ --particles 100 --until 5").Paragraph("Most likely"));
        Assert.StartsWith("No unit stands out", desk.Sentence("likeliest"));
    }
}
