using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>
/// A new day in a model where every infection is seen. All particles have the same history, so a
/// <see cref="TemperedBridge"/> can simply raise the day's likelihood from the power 0 to 1.
/// </summary>
/// <remarks>
/// The likelihood of day t is Π exp(-P(l, t - 1)) over the units that escaped, times Π (1 - exp(-P(l, t - 1))) over
/// those infected on day t, times the import term of that day's arrivals.
/// </remarks>
internal sealed class FullyObservedDay : ITemperedTarget
{
    private readonly DayContext context;
    private double power;

    /// <summary>Gives every particle today's history, which at the power 0 changes no weight.</summary>
    public FullyObservedDay(DayContext context, Cloud cloud)
    {
        this.context = context;
        Moves = new UnitMoves(context, AtPower(0));
        var history = FullyObservedLikelihood.ObservedHistory(context.Model, context.AllData);
        foreach (var particle in cloud.Local.Cast<UnitParticle>())
        {
            particle.SetInfections(history);
        }
    }

    public double Power
    {
        get => power;
        set
        {
            power = value;
            Moves = new UnitMoves(context, AtPower(value));
        }
    }

    public IMoves Moves { get; private set; }

    public double[] LogLikelihoods(Cloud cloud)
    {
        double[] withToday = LogLikelihoodsUnder(AtPower(1), cloud);
        double[] withoutToday = LogLikelihoodsUnder(AtPower(0), cloud);
        static double Difference(double all, double earlier) =>
            double.IsFinite(earlier) ? all - earlier : double.NegativeInfinity;
        return [.. withToday.Zip(withoutToday, Difference)];
    }

    private TargetDensity AtPower(double lastDayPower) => new(context.AllData) { LastDayPower = lastDayPower };

    private double[] LogLikelihoodsUnder(TargetDensity target, Cloud cloud) =>
        cloud.Map(1, 1, default, (particles, _, worker, row) =>
        {
            var editor = context.Editors[worker];
            bool hasDensity = editor.Open((UnitParticle)particles[0], target);
            row[0] = hasDensity
                ? editor.LogLikelihood + editor.Periods.Imports.LogDensity(editor.Infections, target)
                : double.NegativeInfinity;
        });
}
