namespace Daybreak.Models.Units.Geometry;

/// <summary>A block of places, and the least distance from another block to any of its units.</summary>
internal readonly record struct NearBlock(int Start, float Distance);

/// <summary>
/// The places of a <see cref="UnitGrid"/> cut into short runs, each of which covers a roughly square patch. A walk
/// outwards from a unit can follow its block's list of the others, and needs no search. All threads share the lists.
/// </summary>
internal sealed class PlaceBlocks
{
    /// <summary>No block is longer.</summary>
    public const int LongestBlock = 512;

    private const int ShortestBlock = 64;

    /// <summary>Blocks are made longer rather than more than so many, since each may need a list of all.</summary>
    private const int MostBlocks = 2048;

    private readonly Box[] boxes;

    /// <summary>By block. Each is made when first wanted, and is the same whichever thread makes it.</summary>
    private readonly NearBlock[]?[] outwards;

    /// <param name="grid">It must have coordinates.</param>
    public PlaceBlocks(UnitGrid grid)
    {
        int multiple = 1 + (grid.UnitAt.Length / (MostBlocks * ShortestBlock));
        Length = Math.Min(LongestBlock, multiple * ShortestBlock);
        var (x, y) = (grid.Axes[0], grid.Axes[1]);
        Box Around(int[] units) =>
            new(
                units.Min(unit => x[unit]),
                units.Max(unit => x[unit]),
                units.Min(unit => y[unit]),
                units.Max(unit => y[unit])
            );
        boxes = [.. grid.UnitAt.Chunk(Length).Select(Around)];
        outwards = new NearBlock[boxes.Length][];
    }

    /// <summary>The number of places in each block but the last.</summary>
    public int Length { get; }

    /// <summary>All blocks, from the nearest to a place's own.</summary>
    public NearBlock[] OutwardsFrom(int place) => outwards[place / Length] ??= Sort(boxes[place / Length]);

    private static double Between(Box one, Box other)
    {
        double across = Math.Max(0, Math.Max(one.West - other.East, other.West - one.East));
        double along = Math.Max(0, Math.Max(one.South - other.North, other.South - one.North));
        return double.Hypot(across, along);
    }

    /// <summary>Blocks that touch are all at a distance of 0, so their centres decide.</summary>
    private NearBlock[] Sort(Box own)
    {
        double x = (own.West + own.East) / 2;
        double y = (own.South + own.North) / 2;
        return
        [
            .. boxes
                .Select((box, block) => (Near: new NearBlock(block * Length, (float)Between(own, box)), Box: box))
                .OrderBy(one => one.Near.Distance)
                .ThenBy(one => one.Box.FromCentre(x, y))
                .Select(one => one.Near),
        ];
    }
}
