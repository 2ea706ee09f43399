using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>A new day of data in which nothing is hidden, so that its likelihood can simply be tempered.</summary>
internal sealed class FullyObservedDay : ITemperedTarget
{
    private readonly DayContext context;

    public FullyObservedDay(DayContext context, Cloud cloud)
    {
        this.context = context;
        Power = 0;
        var history = FullyObservedLikelihood.ObservedHistory(context.Model, context.AllData);
        foreach (var particle in cloud.Local.Cast<UnitParticle>())
        {
            particle.Resize(history.Length);
            history.CopyTo(particle.Infections);
        }
    }

    public double Power
    {
        get;
        set
        {
            field = value;
            Moves = new UnitMoves(context, AtPower(value));
        }
    }

    public IMoves Moves { get; private set; } = null!;

    public double[] LogLikelihoods(Cloud cloud)
    {
        double[] Under(TargetDensity target) =>
            cloud.Map(1, 1, default, (particles, _, worker, value) =>
                value[0] = context.Editors[worker].Open((UnitParticle)particles[0], target)
                    ? context.Editors[worker].LogLikelihood
                    : double.NegativeInfinity
            );

        return
        [
            .. Under(AtPower(1))
                .Zip(Under(AtPower(0)), (whole, earlier) =>
                    double.IsFinite(earlier) ? whole - earlier : double.NegativeInfinity
                ),
        ];
    }

    private TargetDensity AtPower(double power) => new(context.AllData) { LastDayPower = power };
}
