using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Models.Units.Moves;

/// <summary>
/// One thread's working copy of one particle. Every move and weight of the unit model goes through one.
/// </summary>
/// <remarks>
/// The calls come in this order, and one that is out of turn throws <see cref="InvalidOperationException"/>:
/// <list type="number">
/// <item><see cref="Open"/> copies a particle and evaluates its density. It may be called at any time.</item>
/// <item>
/// The parameters may change, with the history held: by <see cref="TryScale"/>, or by <see cref="Propose"/> and then
/// <see cref="TryParameters"/>, <see cref="TryPeriods"/> or <see cref="Adopt"/>.
/// </item>
/// <item><see cref="Prepare"/> fixes the parameters.</item>
/// <item>The history may change, one unit at a time, through <see cref="Conditional"/>.</item>
/// <item><see cref="Store"/> writes the copy to a particle, which is untouched until then. It may follow step 2.</item>
/// </list>
/// A position holds the free parameters in the sampler's coordinates. Values are all parameters, as formulas see them.
/// </remarks>
internal sealed class ParticleEditor(ModelStructure structure, IHistoryLikelihood likelihood)
{
    /// <summary>Below this, a pressure nears the end of single precision, which would cut the posterior off.</summary>
    private const double FaintPressure = 1e-25;

    /// <summary>Beyond this log factor, the sums kept for a part would lose their digits, if they have any.</summary>
    private const double LargestLogFactor = 30;

    private readonly ParameterSpace parameters = structure.Model.Parameters;
    private readonly ScaleParameters scales = structure.Scales;
    private readonly bool periodsAreFree = structure.Scales.InPeriods.Length > 0 || structure.Model.Effort.Drifts();
    private readonly IUnitConditional conditional = likelihood.Conditional;
    private readonly double[] position = new double[structure.Model.Parameters.Dimension];
    private readonly double[] values = new double[structure.Model.Parameters.All.Count];
    private readonly double[] proposedPosition = new double[structure.Model.Parameters.Dimension];
    private readonly double[] proposedValues = new double[structure.Model.Parameters.All.Count];
    private readonly List<int> newlyInfected = [];
    private Phase phase = Phase.Closed;
    private double logPrior;

    /// <summary>
    /// Where the editor stands in its order of calls. They are flags so that a call can allow several.
    /// </summary>
    [Flags]
    private enum Phase
    {
        /// <summary>No particle is open, or the last one had no density.</summary>
        Closed = 1,

        /// <summary>A particle is open, but its density has not been evaluated.</summary>
        Unweighed = 2,

        /// <summary>The parameters may change.</summary>
        Parameters = 4,

        /// <summary>A proposed position awaits its decision.</summary>
        Proposal = 8,

        /// <summary>The history may change.</summary>
        History = 16,
    }

    /// <summary>What the particle was opened under.</summary>
    public TargetDensity Target { get; private set; } = null!;

    public ConditioningData Data => Target.Data;

    /// <summary>The periods' distributions, at the position that was last opened, bound, tried or prepared.</summary>
    public PeriodDensities Periods { get; } = likelihood.Periods;

    /// <summary>The means to weigh and change one unit's infection, once the particle has been prepared.</summary>
    public IUnitConditional Conditional
    {
        [MethodImpl(Simd.Inline)]
        get
        {
            Require(Phase.History);
            return conditional;
        }
    }

    /// <summary>The free parameters of the open particle.</summary>
    public ReadOnlySpan<double> Position => position;

    /// <summary>The history: the known cases, then the occult infections.</summary>
    public ReadOnlySpan<Infection> Infections => likelihood.Infections;

    /// <summary>The infections of units that are not known cases.</summary>
    public ReadOnlySpan<Infection> OccultInfections => likelihood.Infections[Data.Cases.Length..];

    /// <summary>Scratch space for a move that builds a whole particle.</summary>
    public UnitParticle Spare { get; } = new(new double[structure.Model.Parameters.Dimension], []);

    /// <summary>
    /// The log of the target's factors for escapes and infections: Σ log(1 - exp(-P(l, e - 1))) - escaped exposure.
    /// Like the two below, it follows changes of the parameters, but not of the history.
    /// </summary>
    public double LogLikelihood { get; private set; }

    /// <summary><see cref="PeriodDensities.LogDensity"/>. It is left at 0 unless it has free parameters.</summary>
    public double LogPeriods { get; private set; }

    /// <summary>The log density, less the factors that no parameter affects, such as the results of tests.</summary>
    public double LogDensity => logPrior + LogPeriods + LogLikelihood;

    /// <summary>Whether the last parameters needed direct kernel sums where a table should have served.</summary>
    public bool MissesTable => likelihood.MissesTable;

    /// <summary>Copies a particle and evaluates it. False if its parameters have no density.</summary>
    /// <param name="particle">It must have every known case.</param>
    /// <param name="target">The density.</param>
    /// <param name="room">How many infections it may gain.</param>
    public bool Open(UnitParticle particle, TargetDensity target, int room = 0)
    {
        Load(particle, target, room);
        var parts = likelihood.Evaluate(values);
        if (parts is null)
        {
            return false;
        }

        logPrior = parameters.LogPrior(position);
        LogPeriods = WeighPeriods();
        LogLikelihood = parts.LogLikelihood();
        likelihood.Accept();
        phase = Phase.Parameters;
        return true;
    }

    /// <summary>
    /// A cheaper <see cref="Open"/> that evaluates nothing. It is enough for <see cref="Periods"/>,
    /// <see cref="MissesTable"/> and <see cref="DrawInfectedUnits"/>.
    /// </summary>
    public bool OpenUnweighed(UnitParticle particle, TargetDensity target)
    {
        Load(particle, target, room: 0);
        bool isValid = likelihood.Bind(values);
        phase = isValid ? Phase.Unweighed : Phase.Closed;
        return isValid;
    }

    /// <summary>Closes any open particle, and sets <see cref="Periods"/> alone. False if they are not valid.</summary>
    public bool BindPeriods(ReadOnlySpan<double> at, TargetDensity target)
    {
        phase = Phase.Closed;
        return SetPeriods(at, target);
    }

    /// <summary>
    /// Draws the uninfected units that a share of the pressure infects on a day, in ascending order. The list is valid
    /// until the next call.
    /// </summary>
    public List<int> DrawInfectedUnits(int day, double share, Rng rng)
    {
        Require(Phase.Unweighed);
        likelihood.DrawInfections(day, share, rng, newlyInfected);
        return newlyInfected;
    }

    /// <summary>
    /// The escaped exposure of one part of the hazard: about the number of infections that it caused.
    /// </summary>
    public double Exposure(int part)
    {
        Require(Phase.Parameters | Phase.Proposal | Phase.History);
        return likelihood.Current.Exposure[part] * likelihood.Current.Factors[part];
    }

    /// <summary>
    /// A copy of the position, for the caller to change in place before <see cref="TryParameters"/> or
    /// <see cref="TryPeriods"/>.
    /// </summary>
    public double[] Propose()
    {
        Advance(from: Phase.Parameters, to: Phase.Proposal);
        position.CopyTo(proposedPosition, 0);
        return proposedPosition;
    }

    /// <summary>Accepts or refuses the proposed position, after moving some scale parameters to suit it.</summary>
    /// <remarks>
    /// The scale β of each part in <paramref name="ridge"/> is multiplied by f = old exposure / proposed exposure, so
    /// that the part's exposure stays as it was. That is a shift in log β, whose Jacobian is 1. The density is
    /// over β's coordinate x, so the ratio gains the factor f × (dβ/dx at the old x) / (dβ/dx at the new x).
    /// </remarks>
    /// <param name="logRatio">log q(old | new) - log q(new | old), for the proposal q.</param>
    /// <param name="ridge">Parts of <see cref="ScaleParameters"/>, whose coordinates the proposal left alone.</param>
    /// <param name="rng">For the decision.</param>
    [MethodImpl(Simd.Hot)]
    public bool TryParameters(double logRatio, ReadOnlySpan<int> ridge, Rng rng)
    {
        Advance(from: Phase.Proposal, to: Phase.Parameters);
        parameters.ToValues(proposedPosition, proposedValues);

        // A prior may use a scale that has yet to follow, so the priors cannot be judged before it has.
        bool priorsMustWait = !ridge.IsEmpty && parameters.HasDependentPriors;
        if (!double.IsFinite(priorsMustWait ? logRatio : logRatio + parameters.LogPrior(proposedPosition)))
        {
            return false;
        }

        var proposed = likelihood.Evaluate(proposedValues);
        if (proposed is null)
        {
            return false;
        }

        foreach (int part in ridge)
        {
            int coordinate = scales.Coordinates[part - 1];
            var prior = parameters.Priors[coordinate];
            double factor = Exposure(part) / proposed.Exposure[part];
            proposed.Factors[part] = factor;
            scales.Set(proposedPosition, part, prior.ToPosition(factor * ValueOf(coordinate)));
            if (!(factor > 0 && double.IsFinite(proposedPosition[coordinate])))
            {
                return false;
            }

            double logNewJacobian = prior.LogJacobian(proposedPosition[coordinate]);
            double logOldJacobian = prior.LogJacobian(position[coordinate]);
            logRatio += Math.Log(factor) - logNewJacobian + logOldJacobian;
        }

        bool accepted = Decide(logRatio, WeighPeriods(), proposed.LogLikelihood(), rng);
        if (accepted)
        {
            likelihood.Accept();
        }

        return accepted;
    }

    /// <summary>
    /// Accepts or refuses a symmetric step in the coordinate of one part's scale. That multiplies the part's pressures
    /// and exposure by one factor, so it needs no pass over pairs.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public bool TryScale(int part, double step, Rng rng)
    {
        int coordinate = scales.Coordinates[part - 1];
        double[] proposal = Propose();
        scales.Set(proposal, part, position[coordinate] + step);
        double change = parameters.Priors[coordinate].ToValue(proposal[coordinate]) / ValueOf(coordinate);

        var parts = likelihood.Current;
        double oldFactor = parts.Factors[part];
        double newFactor = oldFactor * change;
        bool keepsDigits = Math.Abs(Math.Log(newFactor)) < LargestLogFactor;
        if (!keepsDigits)
        {
            return TryParameters(logRatio: 0, ridge: [], rng);
        }

        Advance(from: Phase.Proposal, to: Phase.Parameters);
        parts.Factors[part] = newFactor;
        bool accepted = Decide(logRatio: 0, LogPeriods, parts.LogLikelihood(), rng);
        if (!accepted)
        {
            parts.Factors[part] = oldFactor;
        }

        return accepted;
    }

    /// <summary>Accepts or refuses a proposed position that changes nothing on which transmission depends.</summary>
    /// <param name="logRatio">log q(old | new) - log q(new | old), for the proposal q.</param>
    /// <param name="rng">For the decision.</param>
    public bool TryPeriods(double logRatio, Rng rng)
    {
        Advance(from: Phase.Proposal, to: Phase.Parameters);
        if (!double.IsFinite(logRatio) || !SetPeriods(proposedPosition, Target))
        {
            return false;
        }

        return Decide(logRatio, WeighPeriods(), LogLikelihood, rng);
    }

    /// <summary>
    /// While a proposal is being made: the log of the prior times the periods' factors, at a position.
    /// </summary>
    public double LogPeriodsAt(ReadOnlySpan<double> at)
    {
        Require(Phase.Proposal);
        bool isValid = SetPeriods(at, Target);
        return isValid ? parameters.LogPrior(at) + WeighPeriods() : double.NegativeInfinity;
    }

    /// <summary>While a proposal is being made: what some days add to the log-likelihood, at a position.</summary>
    public DaysLikelihood LikelihoodOf(ExposureDays days, ReadOnlySpan<double> at)
    {
        Require(Phase.Proposal);
        parameters.ToValues(at, proposedValues);
        return likelihood.Evaluate(proposedValues, days);
    }

    /// <summary>
    /// Takes a proposed position that the caller has reached by decisions of its own, unless it has no density.
    /// </summary>
    public void Adopt()
    {
        Advance(from: Phase.Proposal, to: Phase.Parameters);
        parameters.ToValues(proposedPosition, proposedValues);
        double logLikelihood = likelihood.Evaluate(proposedValues)?.LogLikelihood() ?? double.NaN;
        if (double.IsFinite(logLikelihood))
        {
            Take(parameters.LogPrior(proposedPosition), WeighPeriods(), logLikelihood);
            likelihood.Accept();
        }
    }

    /// <summary>Ends the changes of the parameters, and readies the history for its own.</summary>
    public void Prepare()
    {
        Advance(from: Phase.Parameters, to: Phase.History);
        likelihood.Prepare(values);
    }

    [MethodImpl(Simd.Inline)]
    public bool IsInfected(int unit) => likelihood.IsInfected(unit);

    /// <summary>Null for a unit that is not infected.</summary>
    [MethodImpl(Simd.Inline)]
    public Infection? InfectionOf(int unit) => likelihood.InfectionOf(unit);

    /// <summary>P(l, e - 1): the pressure that infected a unit of the history. It is 0 for a sourceless case.</summary>
    public double PressureOnInfected(int unit)
    {
        Require(Phase.History);
        return likelihood.PressureOn(unit);
    }

    /// <summary>
    /// A window with all of a unit's possible infections that are not negligible, and its present one.
    /// </summary>
    public InfectionWindow WholeWindow(int unit, UnitFacts facts)
    {
        var window = Periods.WindowOf(unit, facts, TailDepth.Full);
        return InfectionOf(unit) is { } present ? window.With(present) : window;
    }

    /// <summary>
    /// Sets <see cref="Conditional"/> to a unit's full conditional within a window. False if no infection in the window
    /// is possible.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public bool Weigh(int unit, UnitFacts facts, in InfectionWindow window)
    {
        Require(Phase.History);
        if (window.IsEmpty)
        {
            return false;
        }

        conditional.Survey(unit, window);
        conditional.Weigh(facts, window);
        return conditional.CanBeInfected;
    }

    /// <summary>An infection, or none, drawn from the weighed unit's conditional. The history stays as it is.</summary>
    [MethodImpl(Simd.Inline)]
    public Infection? DrawInfection(Rng rng)
    {
        Require(Phase.History);
        bool isInfected = rng.NextDouble() < conditional.ChanceInfected;
        return isInfected ? conditional.Draw(rng) : null;
    }

    /// <summary>A Gibbs step: gives the weighed unit what <see cref="DrawInfection"/> draws.</summary>
    [MethodImpl(Simd.Inline)]
    public void DrawFromConditional(Rng rng)
    {
        var drawn = DrawInfection(rng);
        conditional.Apply(drawn);
    }

    /// <summary>Writes the position and the history to a particle. The editor stays as it is.</summary>
    public void Store(UnitParticle particle)
    {
        Require(Phase.Parameters | Phase.History);
        position.CopyTo(particle.Position, 0);
        particle.SetInfections(likelihood.Infections);
    }

    /// <summary>Whether the newly opened particle is at the edge of what single precision can hold.</summary>
    /// <remarks>
    /// It is if a pressure is faint, or if an infection lies in a tail that the periods' tables cut off.
    /// </remarks>
    public bool StrainsSinglePrecision()
    {
        if (!double.IsFinite(LogLikelihood))
        {
            return true;
        }

        Prepare();
        foreach (var infection in Infections)
        {
            bool isFaint = PressureOnInfected(infection.Unit) is > 0 and < FaintPressure;
            if (isFaint || !Periods.WindowOf(infection.Unit, Data[infection.Unit], TailDepth.Full).Holds(infection))
            {
                return true;
            }
        }

        return false;
    }

    [DoesNotReturn]
    private static void ThrowOutOfTurn(string caller, Phase allowed, Phase actual) =>
        throw new InvalidOperationException(
            $"{caller} needs the particle editor's phase to be {allowed}, but it is {actual}."
        );

    [MethodImpl(Simd.Inline)]
    private void Require(Phase allowed, [CallerMemberName] string caller = "")
    {
        if ((phase & allowed) == 0)
        {
            ThrowOutOfTurn(caller, allowed, phase);
        }
    }

    [MethodImpl(Simd.Inline)]
    private void Advance(Phase from, Phase to, [CallerMemberName] string caller = "")
    {
        Require(from, caller);
        phase = to;
    }

    private void Load(UnitParticle particle, TargetDensity target, int room)
    {
        phase = Phase.Closed;
        Target = target;
        particle.Position.AsSpan(0, position.Length).CopyTo(position);
        parameters.ToValues(position, values);
        likelihood.Load(particle.Infections, target, room);
    }

    /// <summary>The present value of the parameter with this coordinate.</summary>
    [MethodImpl(Simd.Inline)]
    private double ValueOf(int coordinate) => values[parameters.ValueIndices[coordinate]];

    private bool SetPeriods(ReadOnlySpan<double> at, TargetDensity target)
    {
        parameters.ToValues(at, proposedValues);
        return Periods.Bind(proposedValues, target);
    }

    private double WeighPeriods() => periodsAreFree ? Periods.LogDensity(likelihood.Infections, Data) : 0;

    /// <summary>
    /// The Metropolis-Hastings decision: the proposed position is taken with probability
    /// min(1, exp(logRatio) × proposed density / present density).
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private bool Decide(double logRatio, double newLogPeriods, double newLogLikelihood, Rng rng)
    {
        double newLogPrior = parameters.LogPrior(proposedPosition);
        bool accepted = rng.Accepts(logRatio + newLogPrior + newLogPeriods + newLogLikelihood - LogDensity);
        if (accepted)
        {
            Take(newLogPrior, newLogPeriods, newLogLikelihood);
        }

        return accepted;
    }

    [MethodImpl(Simd.Inline)]
    private void Take(double newLogPrior, double newLogPeriods, double newLogLikelihood)
    {
        logPrior = newLogPrior;
        LogPeriods = newLogPeriods;
        LogLikelihood = newLogLikelihood;
        proposedPosition.CopyTo(position, 0);
        parameters.ToValues(position, values);
    }
}
