using System.Numerics.Tensors;

namespace Daybreak.Models.Units.Outputs;

internal static class ArraySums
{
    /// <summary>Adds arrays of one length in order, element by element, and scales the result.</summary>
    public static double[] Of(IEnumerable<double[]> parts, double scale)
    {
        double[] total = [];
        foreach (double[] part in parts)
        {
            total = total.Length == 0 ? new double[part.Length] : total;
            TensorPrimitives.Add(total, part, total);
        }

        TensorPrimitives.Multiply(total, scale, total);
        return total;
    }
}
