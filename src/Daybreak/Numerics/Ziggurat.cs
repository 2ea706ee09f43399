using System.Runtime.CompilerServices;

namespace Daybreak.Numerics;

/// <summary>
/// Standard normal draws by the ziggurat method of Marsaglia and Tsang, for moves that need them by the hundred. Nearly
/// every draw takes one uniform and no logarithm, which is several times faster than <see cref="Rng.Normal"/>.
/// </summary>
internal static class Ziggurat
{
    private const int Layers = 128;

    /// <summary>Where the tail begins, and the area of each layer under exp(-x²/2).</summary>
    private const double TailStart = 3.442619855899;
    private const double LayerArea = 9.91256303526217e-3;

    /// <summary>
    /// The half-width of each layer, from the bottom, and last 0. The bottom one's includes the tail.
    /// </summary>
    private static readonly double[] Edges = MakeEdges();

    [MethodImpl(Simd.Hot)]
    public static void Fill(Span<double> normals, Rng rng)
    {
        double[] edges = Edges;
        int next = 0;
        while (next < normals.Length)
        {
            // The uniform's leading bits pick the layer, and the others a point across it.
            double uniform = rng.NextDouble() * Layers;
            int layer = (int)uniform;
            double x = ((2 * (uniform - layer)) - 1) * edges[layer];
            if (Math.Abs(x) < edges[layer + 1])
            {
                normals[next++] = x;
            }
            else if (layer == 0)
            {
                normals[next++] = Math.CopySign(Tail(rng), x);
            }
            else if (double.Lerp(Height(edges[layer]), Height(edges[layer + 1]), rng.NextDouble()) < Height(x))
            {
                normals[next++] = x;
            }
        }
    }

    private static double Height(double x) => Math.Exp(-x * x / 2);

    private static double Tail(Rng rng)
    {
        while (true)
        {
            double beyond = rng.Exponential() / TailStart;
            if (2 * rng.Exponential() > beyond * beyond)
            {
                return TailStart + beyond;
            }
        }
    }

    private static double[] MakeEdges()
    {
        var edges = new double[Layers + 1];
        edges[0] = LayerArea / Height(TailStart);
        edges[1] = TailStart;
        for (int layer = 2; layer < Layers; layer++)
        {
            edges[layer] = Math.Sqrt(-2 * Math.Log((LayerArea / edges[layer - 1]) + Height(edges[layer - 1])));
        }

        return edges;
    }
}
