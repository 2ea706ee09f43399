using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>A new day of data in which nothing is hidden, so that its likelihood can simply be tempered.</summary>
internal sealed class FullyObservedDay : ITemperedTarget
{
    private readonly UnitTarget target;
    private readonly ConditioningData without;

    public FullyObservedDay(UnitTarget target, IMoves moves, Cloud cloud)
    {
        (this.target, Moves) = (target, moves);
        target.Data = without = AtPower(0);
        var history = FullyObservedLikelihood.ObservedHistory(target.Model, target.Day);
        foreach (var particle in cloud.Local.Cast<UnitParticle>())
        {
            particle.Resize(history.Length);
            history.CopyTo(particle.Infections);
        }
    }

    public double Power
    {
        get => target.Data.LastDayPower;
        set => target.Data = AtPower(value);
    }

    public IMoves Moves { get; }

    public double[] LogLikelihoods(Cloud cloud)
    {
        double[] Under(ConditioningData data) =>
            cloud.Map(1, 1, default, (particles, _, worker, value) =>
                value[0] = target.Editors[worker].Open((UnitParticle)particles[0], data)
                    ? target.Editors[worker].LogLikelihood
                    : double.NegativeInfinity
            );

        return
        [
            .. Under(target.Day)
                .Zip(Under(without), (whole, earlier) =>
                    double.IsFinite(earlier) ? whole - earlier : double.NegativeInfinity
                ),
        ];
    }

    private ConditioningData AtPower(double power) =>
        new(target.Model, target.Day.LastInfectionDay, target.Day.Known) { LastDayPower = power };
}
