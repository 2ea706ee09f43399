using Daybreak.Parameters;

namespace Daybreak.Benchmarks;

/// <summary>The values at which the data of the example <c>flu-gp</c> was simulated.</summary>
internal static class FluTruth
{
    public static double[] Values(ParameterSpace space) =>
        [
            .. space.All.Select(parameter =>
                parameter.Name switch
                {
                    "psi" => 0.133,
                    "nu" => -15.5,
                    "dI" => 3.47,
                    "phi" => 0.28,
                    ['m', var i] => Pick(i, 0.3, 0.5, 0.06, 0.3, 0.42),
                    ['p', var i] => Pick(i, 0.28, 0.16, 0.14, 0.44),
                    ['b', var i] => Pick(i, 5.2, 5.0, 5.9, 7.0, 5.6, 6.2, 6.0),
                    ['c', .., var i] => Pick(i, 0.6, 0.4),
                    ['e', .., var i] => Pick(i, 3, 2.15),
                    _ => parameter.Value,
                }
            ),
        ];

    private static double Pick(char digit, params double[] values) => values[digit - '1'];
}
