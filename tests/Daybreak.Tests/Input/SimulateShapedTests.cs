namespace Daybreak.Tests.Input;

public class SimulateShapedTests
{
    [Fact]
    public void A_simulation_of_filtered_tables_can_be_read_back()
    {
        using var desk = Samples
            .Plain.Edit("\"units.csv\"", "{ file = \"units.csv\", drop = { id = \"d\" } }")
            .Set("data", "tests = { file = \"tests.csv\", keep = { lab = \"north\" } }")
            .Set("tests", "sensitivity = 0.8")
            .With("tests.csv", "id,day,result,lab\nb,4,negative,north\nb,5,negative,south\n")
            .Desk();
        desk.Run("simulate ~/model.toml --out ~/sim");
        desk.Run("check ~/sim/model.toml");
        Assert.Equal(["a", "b", "c"], desk.Rows("sim/units.csv").Select(row => row["id"]));
    }
}
