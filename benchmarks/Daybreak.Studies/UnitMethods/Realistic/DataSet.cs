using Daybreak.Input;
using Daybreak.Models.Units.Reading;
using Daybreak.Numerics;
using Daybreak.Results;

namespace Daybreak.Studies.UnitMethods.Realistic;

/// <summary>An outbreak from the prior, stopped on the day of its analysis, and the tests made so far.</summary>
internal sealed record DataSet(PlainOutbreak Outbreak, ResultTable Tests)
{
    /// <summary>Reach tables need 256.</summary>
    private const int Farms = 300;

    /// <summary>The analysis is on the day of this case, which must lie between the two days.</summary>
    private const int Cases = 30,
        EarliestDay = 18,
        LatestDay = 40;

    /// <summary>Both the stop and the choice to draw again read the data alone, which leaves ranks uniform.</summary>
    public static DataSet Draw(RandomKey key)
    {
        var land = new Countryside(Farms, key);
        for (int attempt = 0; ; attempt++)
        {
            var rng = key.With("outbreak").With(attempt).Stream();
            var outbreak = new PlainOutbreak(new PlainModel(land, rng));
            var vets = new Surveillance();
            while (outbreak.CasesBy(outbreak.Day) < Cases && outbreak.Day <= LatestDay)
            {
                outbreak.Step(rng);
                vets.Act(outbreak, rng);
            }

            if (outbreak.Day is >= EarliestDay and <= LatestDay)
            {
                return new DataSet(outbreak, vets.Tests);
            }
        }
    }

    /// <summary>Passes what has been seen through the reader, as a user's tables would go.</summary>
    public UnitModelFile Read()
    {
        int? Seen(int day) => day <= Outbreak.Day ? day : null;
        var land = Outbreak.Model.Land;
        var units = new ResultTable("units", "id", "x", "y", "stock", "notified", "removed");
        var links = new ResultTable("links", "from", "to", "weight");
        foreach (var (farm, fate, sales) in land.Farms.Zip(Outbreak.Fates, land.Links))
        {
            units.Add(farm.Id, farm.X, farm.Y, farm.Stock, Seen(fate.Notified), Seen(fate.Removed));
            foreach (var link in sales)
            {
                links.Add(farm.Id, land.Farms[link.To].Id, link.Weight);
            }
        }

        var tables = new[] { units, links, Tests }.ToDictionary(
            table => table.Name,
            table => new MemoryTable(table.Columns, table.Rows.Select(row => row.Cells))
        );
        return UnitModelFile.Read(ModelFile.FromText(PlainModel.Text, tables: tables));
    }
}
