using Daybreak.Tests.Commands;

namespace Daybreak.Tests.Updating;

public class UsersFileTests
{
    [Fact]
    public void A_file_that_no_run_wrote_is_left_alone_though_a_table_has_its_name()
    {
        const string Update = "update ~/model.toml --particles 50 --days 0 --out ~/.";
        using var desk = new Desk()
            .Write("units.csv", "id,infected\na,0\nb,2\nc,\n")
            .Write(
                "model.toml",
                "data.units = 'units.csv'\ntransmission.infectivity = 'b'\nparameters.b = 'beta(2, 2)'"
            )
            .Write("parameters.csv", "mine\n");
        desk.Run(Update);
        desk.Run(Update);
        Assert.Equal("mine\n", File.ReadAllText(desk["parameters.csv"]));

        File.Delete(desk["parameters.csv"]);
        desk.Run(Update);
        desk.Run($"{Update} --set b=beta(3,3)");
        Assert.Contains("a = 3", File.ReadAllText(desk["parameters.csv"]), StringComparison.Ordinal);
    }
}
