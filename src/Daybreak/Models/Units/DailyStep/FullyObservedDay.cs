using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>A new day of data in which nothing is hidden, so that its likelihood can simply be tempered.</summary>
internal sealed class FullyObservedDay : ITemperedTarget
{
    private readonly DayContext context;
    private readonly ConditioningData without;

    public FullyObservedDay(DayContext context, IMoves moves, Cloud cloud)
    {
        (this.context, Moves) = (context, moves);
        context.Data = without = AtPower(0);
        var history = FullyObservedLikelihood.ObservedHistory(context.Model, context.AllData);
        foreach (var particle in cloud.Local.Cast<UnitParticle>())
        {
            particle.Resize(history.Length);
            history.CopyTo(particle.Infections);
        }
    }

    public double Power
    {
        get => context.Data.LastDayPower;
        set => context.Data = AtPower(value);
    }

    public IMoves Moves { get; }

    public double[] LogLikelihoods(Cloud cloud)
    {
        double[] Under(ConditioningData data) =>
            cloud.Map(1, 1, default, (particles, _, worker, value) =>
                value[0] = context.Editors[worker].Open((UnitParticle)particles[0], data)
                    ? context.Editors[worker].LogLikelihood
                    : double.NegativeInfinity
            );

        return
        [
            .. Under(context.AllData)
                .Zip(Under(without), (whole, earlier) =>
                    double.IsFinite(earlier) ? whole - earlier : double.NegativeInfinity
                ),
        ];
    }

    private ConditioningData AtPower(double power) =>
        new(context.Model, context.AllData.LastInfectionDay, context.AllData.Known) { LastDayPower = power };
}
