using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// One thread's hold on one particle: open it, try new parameters, <see cref="Prepare"/>, change the history, and
/// <see cref="Store"/>. The particle itself is untouched until then.
/// </summary>
internal sealed class ParticleEditor(ModelStructure structure, IHistoryLikelihood likelihood)
{
    /// <summary>A pressure this small is near the end of single precision, which would then cut off part of the posterior.</summary>
    private const double FaintPressure = 1e-25;

    private readonly ParameterSpace parameters = structure.Model.Parameters;
    private readonly ScaleParameters scales = structure.Scales;
    private readonly bool periodsAreFree = structure.Scales.InPeriods.Length > 0;
    private readonly double[] position = new double[structure.Model.Parameters.Dimension],
        trial = new double[structure.Model.Parameters.Dimension];
    private readonly double[] values = new double[structure.Model.Parameters.All.Count],
        trialValues = new double[structure.Model.Parameters.All.Count];
    private double logPrior;

    public IHistoryLikelihood Likelihood { get; } = likelihood;

    public IUnitConditional Conditional { get; } = likelihood.Conditional;

    public PeriodDensities Periods { get; } = likelihood.Periods;

    public TargetDensity Target { get; private set; } = null!;

    public ConditioningData Data => Target.Data;

    /// <summary>Scratch space for a move that builds a whole particle.</summary>
    public UnitParticle Spare { get; } = new(new double[structure.Model.Parameters.Dimension], []);

    /// <summary>Scratch space for the units that a day infects.</summary>
    public List<int> Infected { get; } = [];

    /// <summary>Items 1 and 2 of the density, as of the last change of parameters.</summary>
    public double LogLikelihood { get; private set; }

    /// <summary>What the history owes to the periods, as of the last change of parameters. 0 unless they have free parameters.</summary>
    public double LogPeriods { get; private set; }

    /// <summary>The log density, less the results of tests, as of the last change of parameters.</summary>
    public double LogDensity => logPrior + LogPeriods + LogLikelihood;

    /// <summary>How many infected units are not known cases.</summary>
    public int OccultCount => Likelihood.Infections.Length - Data.Cases.Length;

    /// <summary>False if the particle's parameters have no density.</summary>
    /// <param name="particle">It must have every known case.</param>
    /// <param name="target">The target.</param>
    /// <param name="room">How many infections it may gain.</param>
    public bool Open(UnitParticle particle, TargetDensity target, int room = 0)
    {
        Take(particle, target, room);
        if (Likelihood.Evaluate(values) is not { } parts)
        {
            return false;
        }

        (logPrior, LogPeriods, LogLikelihood) = (parameters.LogPrior(position), WeighPeriods(), parts.LogLikelihood());
        Likelihood.Accept();
        return true;
    }

    /// <summary>Opens a particle without weighing it, which is enough for its periods and to spread infection forward.</summary>
    public bool OpenUnweighed(UnitParticle particle, TargetDensity target)
    {
        Take(particle, target, 0);
        return Likelihood.Bind(values);
    }

    /// <summary>Binds the periods alone to a particle's parameters.</summary>
    public bool BindPeriods(ReadOnlySpan<double> of, TargetDensity target)
    {
        parameters.ToValues(of, trialValues);
        return Periods.Bind(trialValues, target);
    }

    /// <summary>The exposure that was escaped through one part of the hazard: about the number of infections that it caused.</summary>
    public double Exposure(int part) => Likelihood.Current.Exposure[part] * Likelihood.Current.Factors[part];

    /// <summary>A copy of the position, for a proposal to change before one of the Try methods.</summary>
    public double[] Propose()
    {
        position.CopyTo(trial, 0);
        return trial;
    }

    /// <summary>
    /// Decides on the proposed parameters. The scale of each part in <paramref name="ridge"/> follows them, so that the
    /// part's exposure stays as it was. That shift of its logarithm has Jacobian 1.
    /// </summary>
    /// <param name="logRatio">log q(old | new) - log q(new | old).</param>
    /// <param name="ridge">Parts of <see cref="ScaleParameters"/>, whose coordinates the proposal left alone.</param>
    /// <param name="rng">For the decision.</param>
    [MethodImpl(Simd.Hot)]
    public bool TryParameters(double logRatio, ReadOnlySpan<int> ridge, Rng rng)
    {
        parameters.ToValues(trial, trialValues);
        if (
            !double.IsFinite(logRatio + parameters.LogPrior(trial)) || Likelihood.Evaluate(trialValues) is not { } parts
        )
        {
            return false;
        }

        foreach (int part in ridge)
        {
            int coordinate = scales.Coordinates[part - 1];
            var prior = parameters.Priors[coordinate];
            double factor = parts.Factors[part] = Exposure(part) / parts.Exposure[part];
            scales.Set(trial, part, prior.ToPosition(factor * values[parameters.Places[coordinate]]));
            if (!(factor > 0 && double.IsFinite(trial[coordinate])))
            {
                return false;
            }

            logRatio +=
                Math.Log(factor) - prior.LogJacobian(trial[coordinate]) + prior.LogJacobian(position[coordinate]);
        }

        bool accepted = Decide(logRatio, WeighPeriods(), parts.LogLikelihood(), rng);
        if (accepted)
        {
            Likelihood.Accept();
        }

        return accepted;
    }

    /// <summary>Decides on a symmetric step in one part's scale, which needs no pass over pairs.</summary>
    [MethodImpl(Simd.Hot)]
    public bool TryScale(int part, double step, Rng rng)
    {
        int coordinate = scales.Coordinates[part - 1];
        double before = Likelihood.Current.Factors[part],
            now = values[parameters.Places[coordinate]];
        scales.Set(Propose(), part, position[coordinate] + step);
        double factor = parameters.Priors[coordinate].ToValue(trial[coordinate]) / now;
        if (!(Math.Abs(Math.Log(before * factor)) < 30))
        {
            // The sums kept for this part would lose their digits, if they have any.
            return TryParameters(0, [], rng);
        }

        Likelihood.Current.Factors[part] = before * factor;
        bool accepted = Decide(0, LogPeriods, Likelihood.Current.LogLikelihood(), rng);
        Likelihood.Current.Factors[part] = accepted ? before * factor : before;
        return accepted;
    }

    /// <summary>Decides on proposed parameters that transmission does not depend on.</summary>
    public bool TryPeriods(double logRatio, Rng rng) =>
        double.IsFinite(logRatio) && BindPeriods(trial, Target) && Decide(logRatio, WeighPeriods(), LogLikelihood, rng);

    /// <summary>The log of the prior and of what the open history owes to the periods, at any position.</summary>
    public double LogPeriodsAt(ReadOnlySpan<double> at) =>
        BindPeriods(at, Target) ? parameters.LogPrior(at) + WeighPeriods() : double.NegativeInfinity;

    /// <summary>Ends the changes of parameters, and readies the history for its own.</summary>
    public void Prepare() => Likelihood.Prepare(values);

    /// <summary>Null for a unit that is not infected.</summary>
    [MethodImpl(Simd.Inline)]
    public Infection? InfectionOf(int unit) => Likelihood.InfectionOf(unit);

    /// <summary>All of a unit's options that are not negligible, and its present one.</summary>
    public InfectionWindow WholeWindow(int unit, UnitFacts facts) =>
        Periods.WindowOf(facts, TailDepth.Full) is var window && InfectionOf(unit) is { } present
            ? window.With(present)
            : window;

    /// <summary>Surveys and weighs a unit's options. False if it has none but to be uninfected.</summary>
    [MethodImpl(Simd.Inline)]
    public bool Weigh(int unit, UnitFacts facts, in InfectionWindow window)
    {
        if (window.IsEmpty)
        {
            return false;
        }

        Conditional.Survey(unit, window);
        Conditional.Weigh(facts, window);
        return Conditional.Count > 0;
    }

    public void Store(UnitParticle particle)
    {
        position.CopyTo(particle.Position, 0);
        particle.Resize(Likelihood.Infections.Length);
        Likelihood.Infections.CopyTo(particle.Infections);
    }

    /// <summary>Whether the open particle is at the edge of what single precision can hold.</summary>
    public bool IsStrained()
    {
        if (!double.IsFinite(LogLikelihood))
        {
            return true;
        }

        Prepare();
        return Likelihood
            .Infections.ToArray()
            .Any(infection =>
                Likelihood.PressureOn(infection.Unit) is > 0 and < FaintPressure
                || !Periods.WindowOf(Data[infection.Unit], TailDepth.Full).Holds(infection)
            );
    }

    private void Take(UnitParticle particle, TargetDensity target, int room)
    {
        Target = target;
        particle.Position.CopyTo(position, 0);
        parameters.ToValues(position, values);
        Likelihood.Load(particle.Infections, target, room);
    }

    private double WeighPeriods() => periodsAreFree ? Periods.LogDensity(Likelihood.Infections, Data) : 0;

    [MethodImpl(Simd.Hot)]
    private bool Decide(double logRatio, double trialPeriods, double trialLikelihood, Rng rng)
    {
        double trialPrior = parameters.LogPrior(trial);
        if (!rng.Accepts(logRatio + trialPrior + trialPeriods + trialLikelihood - LogDensity))
        {
            return false;
        }

        (logPrior, LogPeriods, LogLikelihood) = (trialPrior, trialPeriods, trialLikelihood);
        trial.CopyTo(position, 0);
        parameters.ToValues(position, values);
        return true;
    }
}
