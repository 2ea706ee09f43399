using Daybreak.Benchmarks.Outbreaks;
using Daybreak.Numerics;

namespace Daybreak.Studies.UnitMethods.Realistic;

/// <summary>A farm, with coordinates in metres and its cattle counted as four sheep each.</summary>
internal sealed record Farm(string Id, double X, double Y, double Stock);

/// <summary>A lasting, one-way trade link to the farm of index <paramref name="To"/>.</summary>
internal sealed record TradeLink(int To, double Weight);

/// <summary>Clustered farms, and a trade network that takes no account of distance.</summary>
internal sealed class Countryside
{
    private const double AreaEach = 2e6;
    private const int MostLinks = 4,
        HeaviestLink = 3;

    public Countryside(int count, RandomKey key)
    {
        double side = Math.Sqrt(count * AreaEach);

        // A power law is infinite between two farms at one address.
        Farms =
        [
            .. Farmland
                .Draw(count, side, side, key.With("farms"))
                .Rows.Select(row => new Farm(
                    row.Text("id"),
                    row.Number("x"),
                    row.Number("y"),
                    row.Number("sheep") + (4 * row.Number("cattle"))
                ))
                .DistinctBy(farm => (farm.X, farm.Y)),
        ];
        var rng = key.With("links").Stream();
        Links = [.. Farms.Select((_, seller) => DrawLinks(seller, rng))];
    }

    /// <summary>In order of id, so a farm's index is its unit in the model.</summary>
    public Farm[] Farms { get; }

    /// <summary>By seller.</summary>
    public TradeLink[][] Links { get; }

    public IEnumerable<int> Indices => Enumerable.Range(0, Farms.Length);

    public double Distance(int a, int b) => double.Hypot(Farms[a].X - Farms[b].X, Farms[a].Y - Farms[b].Y);

    private TradeLink[] DrawLinks(int seller, Rng rng)
    {
        int[] others = [.. Indices.Where(farm => farm != seller)];
        rng.Shuffle(others);
        int count = rng.Next(0, MostLinks + 1);
        return [.. others.Take(count).Select(buyer => new TradeLink(buyer, rng.Next(1, HeaviestLink + 1)))];
    }
}
