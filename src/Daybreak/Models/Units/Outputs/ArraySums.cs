using System.Numerics.Tensors;

namespace Daybreak.Models.Units.Outputs;

/// <summary>Joins the sums that blocks of draws have kept apart.</summary>
internal static class ArraySums
{
    /// <summary>Adds arrays of one length in order, element by element, and scales the result.</summary>
    public static double[] Of(IEnumerable<double[]> parts, double scale)
    {
        double[] total = [];
        foreach (double[] part in parts)
        {
            if (total.Length == 0)
            {
                total = new double[part.Length];
            }

            TensorPrimitives.Add(total, part, total);
        }

        TensorPrimitives.Multiply(total, scale, total);
        return total;
    }
}
