using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Studies.Harness;

/// <summary>
/// A deliberate fault, and the classic slip: draws are right, but acceptance ratios lack the change of variable.
/// </summary>
internal sealed class WithoutJacobian(Prior prior) : Prior(prior.Lower, prior.Upper)
{
    public override string Text => prior.Text;

    /// <summary>The same parameters, with the fault in those named.</summary>
    public static ParameterSpace In(ParameterSpace right, params string[] names) =>
        new([
            .. right.All.Select(parameter =>
                names.Contains(parameter.Name)
                    ? parameter with
                    {
                        Prior = new WithoutJacobian(parameter.Prior!),
                    }
                    : parameter
            ),
        ]);

    public override double LogDensity(double position) => prior.LogDensity(position) - LogJacobian(position);

    public override double Draw(Rng rng) => prior.Draw(rng);

    public override double Quantile(double probability) => prior.Quantile(probability);
}
