using Daybreak.Numerics;
using Daybreak.Parallelism;
using MathNet.Numerics.LinearAlgebra;

namespace Daybreak.Inference.Tempered;

/// <summary>The kernels of Birrell et al. (2019, sections 3.1.1, 5.2 and 6.2), built on a Gaussian with the cloud's mean and covariance.</summary>
internal sealed class GaussianKernel(TemperedTarget target, KernelKind kind) : IKernel
{
    private const int Block = 0,
        Walk = 1,
        Conditional = 2,
        Component = 3;

    private readonly int[] acting = target.Acting;
    private Gaussian? whole,
        block;

    public IReadOnlyList<string> Kinds { get; } = ["block", "walk", "conditional", "component"];

    public void Tune(double[][] positions, Workers workers)
    {
        whole = new Gaussian(positions, acting);
        int[] kept =
        [
            .. acting.Where(c =>
                kind != KernelKind.HybridReduced
                || !Margin.Awkward(Array.ConvertAll(positions, position => position[c]))
            ),
        ];
        block = kept.Length == 0 ? null : new Gaussian(positions, kept);
    }

    public void Sweep(Walker walker)
    {
        if (kind == KernelKind.RandomWalk)
        {
            walker.Try(Walk, (_, position, rng) => whole!.Walk(position, rng));
            return;
        }

        if (kind != KernelKind.ComponentWise && block is not null)
        {
            walker.Try(Block, (_, position, rng) => block.Independent(position, rng));
        }

        foreach (int index in Enumerable.Range(0, kind == KernelKind.Block ? 0 : acting.Length))
        {
            if (kind == KernelKind.ComponentWise)
            {
                walker.Try(Conditional, acting[index], (_, position, rng) => whole!.Conditional(position, index, rng));
            }
            else
            {
                walker.Try(Component, acting[index], (_, position, rng) => whole!.Component(position, index, rng));
            }
        }
    }

    private sealed class Gaussian
    {
        /// <summary>The best step for a Gaussian target, in standard deviations (Roberts and Rosenthal 2001).</summary>
        private const double BestStep = 2.38;

        private readonly int[] coordinates;
        private readonly double[] mean;
        private readonly double[][] root,
            precision;

        public Gaussian(double[][] positions, int[] coordinates)
        {
            this.coordinates = coordinates;
            var moments = GaussianMoments.Of([
                .. positions.Select(position => Array.ConvertAll(coordinates, c => position[c])),
            ]);

            // A cloud that has collapsed to a few points has a singular covariance.
            var factor = (
                moments.Covariance
                + Matrix<double>.Build.DenseOfDiagonalVector((moments.Covariance.Diagonal() * 1e-8) + 1e-14)
            ).Cholesky();
            mean = [.. moments.Mean];
            root = factor.Factor.ToRowArrays();
            precision = factor.Solve(Matrix<double>.Build.DenseIdentity(mean.Length)).ToRowArrays();
        }

        /// <summary>Their equation 10.</summary>
        public double Walk(double[] position, Rng rng)
        {
            Shake(position, BestStep / Math.Sqrt(mean.Length), rng);
            return 0;
        }

        /// <summary>Their equation 11.</summary>
        public double Independent(double[] position, Rng rng)
        {
            double before = 0;
            for (int i = 0; i < mean.Length; i++)
            {
                before += (position[coordinates[i]] - mean[i]) * Pull(position, i);
            }

            for (int i = 0; i < mean.Length; i++)
            {
                position[coordinates[i]] = mean[i];
            }

            return (Shake(position, 1, rng) - before) / 2;
        }

        /// <summary>A draw of one coordinate from the Gaussian, given the others.</summary>
        public double Conditional(double[] position, int index, Rng rng)
        {
            double deviation = 1 / Math.Sqrt(precision[index][index]),
                before = Pull(position, index) * deviation,
                after = rng.Normal();
            position[coordinates[index]] += (after - before) * deviation;
            return ((after * after) - (before * before)) / 2;
        }

        /// <summary>A random walk in one coordinate, scaled to its spread given the others.</summary>
        public double Component(double[] position, int index, Rng rng)
        {
            position[coordinates[index]] += BestStep * rng.Normal() / Math.Sqrt(precision[index][index]);
            return 0;
        }

        /// <summary>One entry of the precision times the distance from the mean.</summary>
        private double Pull(double[] position, int index)
        {
            double sum = 0;
            for (int i = 0; i < mean.Length; i++)
            {
                sum += precision[index][i] * (position[coordinates[i]] - mean[i]);
            }

            return sum;
        }

        /// <summary>Adds correlated noise, and returns the sum of the squares of the standard normals behind it.</summary>
        private double Shake(double[] position, double scale, Rng rng)
        {
            double squares = 0;
            for (int column = 0; column < mean.Length; column++)
            {
                double z = rng.Normal();
                squares += z * z;
                for (int row = column; row < mean.Length; row++)
                {
                    position[coordinates[row]] += scale * root[row][column] * z;
                }
            }

            return squares;
        }
    }
}
