using Daybreak.Inference;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>A new day of data in which nothing is hidden, so that its likelihood can simply be tempered.</summary>
internal sealed class ObservedDay : ITemperedTarget
{
    private readonly UnitTarget target;
    private readonly Knowledge without;

    public ObservedDay(UnitTarget target, IMoves moves, Cloud cloud)
    {
        (this.target, Moves) = (target, moves);
        target.Knowledge = without = AtPower(0);
        var history = UnitLikelihood.ObservedHistory(target.Model, target.Day);
        foreach (var particle in cloud.Local.Cast<UnitParticle>())
        {
            particle.Resize(history.Length);
            history.CopyTo(particle.Infections);
        }
    }

    public double Power
    {
        get => target.Knowledge.Power;
        set => target.Knowledge = AtPower(value);
    }

    public IMoves Moves { get; }

    public double[] LogLikelihoods(Cloud cloud)
    {
        double[] Under(Knowledge knowledge) => cloud.Map(1, 1, default, (particles, _, worker, value) =>
            value[0] = target.Cursors[worker].Open((UnitParticle)particles[0], knowledge) ? target.Cursors[worker].LogLikelihood : double.NegativeInfinity);

        return [.. Under(target.Day).Zip(Under(without), (whole, earlier) => double.IsFinite(earlier) ? whole - earlier : double.NegativeInfinity)];
    }

    private Knowledge AtPower(double power) => new(target.Model, target.Day.Horizon, target.Day.Known) { Power = power };
}
