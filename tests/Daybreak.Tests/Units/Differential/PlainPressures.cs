using Daybreak.Models.Units.Definition;
using Daybreak.Studies.Differential;

namespace Daybreak.Tests.Units.Differential;

/// <summary>
/// The pressure on every unit on every day under one history, in double precision. It only ever adds, so no digits
/// cancel, and one more infection costs one pass over the units.
/// </summary>
internal sealed class PlainPressures
{
    private readonly PlainOutbreak outbreak;
    private readonly double rate,
        free;
    private readonly double[,] pressure;
    private readonly int[] infected;
    private readonly Dictionary<int, double[]> hazards = [];

    public PlainPressures(PlainOutbreak outbreak, double rate, double free, IEnumerable<Infection> history)
    {
        this.outbreak = outbreak;
        this.rate = rate;
        this.free = free;
        pressure = new double[outbreak.Fates.Length, outbreak.Scene.LastDay];
        infected = [.. outbreak.Fates.Select(_ => Fate.Never)];
        foreach (var infection in history)
        {
            Add(infection, pressure, infected);
        }
    }

    /// <summary>The log of the escapes and the infections.</summary>
    public double LogLikelihood() => LogLikelihood(pressure, infected);

    /// <summary>The same, if a unit outside the history were infected too.</summary>
    public double LogLikelihoodWith(Infection infection)
    {
        var raised = (double[,])pressure.Clone();
        int[] days = [.. infected];
        Add(infection, raised, days);
        return LogLikelihood(raised, days);
    }

    private int End(int unit) => Math.Min(outbreak.Scene.LastDay, outbreak.Fates[unit].Removed);

    private void Add(Infection source, double[,] pressures, int[] days)
    {
        var scene = outbreak.Scene;
        if (!hazards.TryGetValue(source.Unit, out double[] row))
        {
            row = [.. scene.Spread.Pairs(scene.Sites, source.Unit, free).Select(pair => scene.Hazard(rate * pair))];
            hazards[source.Unit] = row;
        }

        days[source.Unit] = source.Day;
        for (int day = source.Onset; day < End(source.Unit); day++)
        {
            for (int unit = 0; unit < row.Length; unit++)
            {
                pressures[unit, day] += row[unit];
            }
        }
    }

    private double LogLikelihood(double[,] pressures, int[] days)
    {
        double sum = 0;
        for (int unit = 0; unit < days.Length; unit++)
        {
            int end = Math.Min(days[unit], End(unit));
            for (int day = 0; day < end; day++)
            {
                double total = outbreak.Scene.Spark + pressures[unit, day];
                sum += day + 1 == days[unit] ? ExactLikelihood.LogInfection(total) : -total;
            }
        }

        return sum;
    }
}
