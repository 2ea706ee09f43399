using System.Numerics.Tensors;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;

namespace Daybreak.Models.Units.Likelihood.Plain;

/// <summary>The columns that formulas read, for many units at once and in double precision.</summary>
internal sealed class PlainPairs(UnitPopulation units, UnitGrid grid)
{
    /// <summary>Units at a time: few enough to stay in the fastest cache.</summary>
    public const int Chunk = 512;

    private readonly double[][] axesByPlace =
    [
        .. grid.Axes.Select(axis => Array.ConvertAll(grid.UnitAt, unit => axis[unit])),
    ];

    public UnitGrid Grid => grid;

    /// <summary>Room for a kernel's columns. The weight is 1.</summary>
    public double[][] NewColumns()
    {
        double[][] columns =
        [
            .. Enumerable.Range(0, Route.FirstGroup + units.Groupings.Count).Select(_ => new double[Chunk]),
        ];
        Array.Fill(columns[Route.Weight], 1);
        return columns;
    }

    /// <summary>A formula of covariates, by unit.</summary>
    public double[] ByUnit(Expr formula, double[] values)
    {
        var result = new double[units.Count];
        new ArrayFormula(values, [.. units.Covariates.Select(covariate => covariate.Values)]).Evaluate(formula, result);
        return result;
    }

    /// <summary>Writes a kernel's columns between a source and the units at a run of places.</summary>
    public void Describe(int source, int start, int count, double[][] columns)
    {
        WriteDistances(source, start, columns[Route.Distance].AsSpan(0, count));
        for (int g = 0; g < units.Groupings.Count; g++)
        {
            int[] group = units.Groupings[g].Group;
            for (int i = 0; i < count; i++)
            {
                bool shareGroup = group[source] >= 0 && group[source] == group[grid.UnitAt[start + i]];
                columns[Route.FirstGroup + g][i] = shareGroup ? 1 : 0;
            }
        }
    }

    private void WriteDistances(int source, int start, Span<double> distances)
    {
        Span<double> steps = stackalloc double[distances.Length];
        distances.Clear();
        foreach (double[] axis in axesByPlace)
        {
            TensorPrimitives.Add(axis.AsSpan(start, distances.Length), -axis[grid.PlaceOf[source]], steps);
            TensorPrimitives.Multiply(steps, steps, steps);
            TensorPrimitives.Add(distances, steps, distances);
        }

        TensorPrimitives.Sqrt(distances, distances);
        if (units.Geographic)
        {
            // On the globe that is the chord, and the arc is 2 R asin(chord / 2 R).
            const double Diameter = 2 * UnitPopulation.EarthRadius;
            foreach (ref double distance in distances)
            {
                distance = Diameter * Math.Asin(Math.Min(1, distance / Diameter));
            }
        }
    }
}
