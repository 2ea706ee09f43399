using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;

namespace Daybreak.Tests.Units.Sampler;

public class AliasSamplerTests
{
    [Theory]
    [InlineData(0.0)]
    [InlineData(1.0)]
    public void UnitsAreDrawnWithTheirStatedChances(double scale)
    {
        const int Draws = 200_000;
        double[] weights = [.. new[] { 0, 5, 0.01, 0, 2, 0, 3 }.Select(weight => scale * weight)];
        bool[] eligible = [false, true, true, true, true, false, true];
        var (lottery, rng, counts) = (
            new AliasSampler(weights, eligible),
            RandomKey.FromSeed(1).Stream(),
            new int[weights.Length]
        );
        for (int i = 0; i < Draws; i++)
        {
            counts[lottery.Draw(rng)]++;
        }

        for (int unit = 0; unit < weights.Length; unit++)
        {
            double wanted =
                !eligible[unit] ? 0
                : scale == 0 ? 0.2
                : (0.97 * weights[unit] / weights.Sum()) + (0.03 / 5);
            Assert.Equal(wanted, lottery[unit], 1e-6);
            Assert.Equal(wanted, (double)counts[unit] / Draws, 4 * Math.Sqrt(wanted / Draws));
        }
    }
}
