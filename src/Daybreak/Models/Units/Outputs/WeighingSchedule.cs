using System.Numerics;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// Says in which particles <see cref="PresentRisk"/> works out the conditional of a unit that the particle does not
/// have infected. In a large population it cannot do so in all. A unit then gets a stride, which is a power of two and
/// is shorter the higher its risk, and a random turn: it is weighed where the particle's index mod stride is its turn.
/// </summary>
internal static class WeighingSchedule
{
    /// <summary>How many conditionals to work out, over all particles.</summary>
    private const double Budget = 250_000;

    /// <summary>Every unit is weighed in about this many particles, at least.</summary>
    private const int FewestParticles = 12;

    /// <summary>About √2, so that rounding a stride down to a power of two gives the nearest one.</summary>
    private const double RoundingAllowance = 1.4;

    /// <summary>Whether every unit that is not a known case can be weighed in every particle.</summary>
    public static bool CoversAll(SimulatedFutures futures) =>
        (double)(futures.Model.Units.Count - futures.Situation.KnownCases.Length) * futures.Particles <= Budget;

    /// <summary>The units that are not known cases, grouped by stride.</summary>
    /// <param name="futures">The particles.</param>
    /// <param name="roughRisk">By unit, any guide to its risk. The share of particles that have it is added.</param>
    public static StrideGroup[] Of(SimulatedFutures futures, double[] roughRisk)
    {
        double[] risk = [.. roughRisk];
        foreach (UnitParticle particle in futures.Posterior.Particles)
        {
            foreach (var infection in particle.Infections)
            {
                risk[infection.Unit] += 1.0 / futures.Particles;
            }
        }

        // The budget is shared in proportion to the square root of the risk.
        int[] units = [.. Enumerable.Range(0, risk.Length).Where(unit => !futures.Situation.IsCase[unit])];
        double sumOfRoots = units.Sum(unit => Math.Sqrt(risk[unit]));
        double longest = Math.Max(1, futures.Particles / FewestParticles);
        int Stride(int unit)
        {
            if (CoversAll(futures))
            {
                return 1;
            }

            double ideal =
                risk[unit] > 0
                    ? RoundingAllowance * futures.Particles * sumOfRoots / (Budget * Math.Sqrt(risk[unit]))
                    : longest;
            return 1 << BitOperations.Log2((uint)Math.Clamp(ideal, 1, longest));
        }

        var key = futures.Posterior.Key.With("rota");
        StrideGroup DealTurns(int stride, IEnumerable<int> members)
        {
            var byTurn = members.ToLookup(unit => (int)(key.With(unit).Uniform() * stride));
            return new([.. Enumerable.Range(0, stride).Select(turn => byTurn[turn].ToArray())], futures.Particles);
        }

        return [.. units.GroupBy(Stride, DealTurns)];
    }

    /// <summary>The units of one stride.</summary>
    /// <param name="unitsByTurn">As many lists as the stride is long.</param>
    /// <param name="particles">How many there are.</param>
    internal sealed class StrideGroup(int[][] unitsByTurn, int particles)
    {
        private readonly int stride = unitsByTurn.Length;

        /// <summary>The units to weigh in the particle with an index.</summary>
        public int[] UnitsOf(int particle) => unitsByTurn[particle % stride];

        /// <summary>How many particles that one stands for: all of them, over the number that share its turn.</summary>
        public double WeightOf(int particle)
        {
            int turn = particle % stride;
            int withSameTurn = (particles - turn + stride - 1) / stride;
            return particles / (double)withSameTurn;
        }
    }
}
