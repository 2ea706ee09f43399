using Daybreak.Input;
using Daybreak.Models.Units.Reading;
using Daybreak.Results;

namespace Daybreak.Studies.UnitMethods.Open;

/// <summary>One flock's stay on a farm, and what befalls it. Its notification and its end may lie ahead.</summary>
internal sealed record Flock(string Farm, double X, double Y, int Entered, int Left)
{
    public const int Never = int.MaxValue / 2;

    public int Infected { get; set; } = Never;

    public int Notified { get; set; } = Never;

    /// <summary>The result of its test at slaughter, if it has had one.</summary>
    public bool? Positive { get; set; }

    public int Arrival => Math.Max(0, Entered);

    public int Onset => Infected + FlockModel.LatentDays;

    /// <summary>A flock that leaves before its cull is due is not culled.</summary>
    public int Culled => Notified + FlockModel.DaysToRemoval <= Left ? Notified + FlockModel.DaysToRemoval : Never;

    public bool IsPresent(int day) => Arrival <= day && day < Math.Min(Left, Culled);
}

/// <summary>
/// Simulates a <see cref="FlockModel"/> with none of Daybreak's code: a coin for every source, target and day. Each
/// farm keeps flocks in a fixed cycle, and every flock that goes to slaughter unnotified is tested.
/// </summary>
internal sealed class FlockOutbreak
{
    public const int Farms = 300,
        Today = 16;

    private const int StayDays = 12,
        EmptyDays = 3;

    /// <summary>Of the square that holds the farms, in units of the kernel's median range.</summary>
    private const double Side = 22;

    public FlockOutbreak(Random rng)
    {
        Model = new FlockModel(rng);
        Flocks = [.. Enumerable.Range(0, Farms).SelectMany(farm => Cycle($"f{farm:D3}", rng))];
        for (int day = 0; day <= Today; day++)
        {
            ArriveAndLeave(day, rng);
            if (day < Today)
            {
                Spread(day, rng);
            }
        }
    }

    public FlockModel Model { get; }

    /// <summary>Those that have arrived by <see cref="Today"/>.</summary>
    public Flock[] Flocks { get; }

    public int Cases => Flocks.Count(flock => flock.Notified <= Today);

    /// <summary>Passes what has been seen through the reader, as a user's tables would go.</summary>
    public UnitModelFile Read()
    {
        static int? Seen(int day) => day <= Today ? day : null;
        var units = new ResultTable("units", "id", "x", "y");
        var stays = new ResultTable("stays", "id", "entered", "left");
        var cases = new ResultTable("cases", "id", "notified", "removed");
        var tests = new ResultTable("tests", "id", "day", "result");
        foreach (var flock in Flocks.DistinctBy(flock => flock.Farm))
        {
            units.Add(flock.Farm, flock.X, flock.Y);
        }

        foreach (var flock in Flocks)
        {
            stays.Add(flock.Farm, flock.Entered, Seen(flock.Left));
            if (flock.Notified <= Today)
            {
                cases.Add(flock.Farm, flock.Notified, Seen(flock.Culled));
            }

            if (flock.Positive is bool positive)
            {
                tests.Add(flock.Farm, flock.Left, positive ? "positive" : "negative");
            }
        }

        var tables = new[] { units, stays, cases, tests }.ToDictionary(
            table => table.Name,
            table => new MemoryTable(table.Columns, table.Rows.Select(row => row.Cells))
        );
        return UnitModelFile.Read(ModelFile.FromText(FlockModel.Text, tables: tables));
    }

    private static IEnumerable<Flock> Cycle(string farm, Random rng)
    {
        var (x, y) = (Side * rng.NextDouble(), Side * rng.NextDouble());
        int first = 1 - StayDays + rng.Next(StayDays + EmptyDays);
        for (int entered = first; entered <= Today; entered += StayDays + EmptyDays)
        {
            yield return new Flock(farm, x, y, entered, entered + StayDays);
        }
    }

    private void ArriveAndLeave(int day, Random rng)
    {
        foreach (var flock in Flocks.Where(flock => flock.Arrival == day && Model.DrawImport(rng)))
        {
            Infect(flock, day, rng);
        }

        foreach (var flock in Flocks.Where(flock => flock.Left == day && flock.Notified > day))
        {
            double chance = flock.Infected <= day ? FlockModel.Sensitivity : 1 - FlockModel.Specificity;
            flock.Positive = rng.NextDouble() < chance;
        }
    }

    /// <summary>One day's exposure, which gives the next day's infections.</summary>
    private void Spread(int day, Random rng)
    {
        Flock[] present = [.. Flocks.Where(flock => flock.IsPresent(day))];
        foreach (var source in present.Where(flock => day - flock.Onset is >= 0 and < FlockModel.InfectiousDays))
        {
            foreach (var target in present.Where(flock => flock.Infected == Flock.Never))
            {
                double distance = double.Hypot(source.X - target.X, source.Y - target.Y);
                if (rng.NextDouble() > Math.Exp(-Model.Hazard(distance, notified: source.Notified <= day)))
                {
                    Infect(target, day + 1, rng);
                }
            }
        }
    }

    private void Infect(Flock flock, int day, Random rng)
    {
        flock.Infected = day;
        int? notified = flock.Onset + Model.DrawWait(rng);
        flock.Notified = notified <= flock.Left ? notified.Value : Flock.Never;
    }
}
