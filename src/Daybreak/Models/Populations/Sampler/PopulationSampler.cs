using System.Collections.Concurrent;
using Daybreak.Inference;
using Daybreak.Inference.Drifts;
using Daybreak.Inference.Tempered;
using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Likelihood;
using Daybreak.Models.Populations.Likelihood.Plain;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Parameters;

namespace Daybreak.Models.Populations.Sampler;

/// <summary>
/// A population model as the samplers see it. Its epidemic follows from the parameters, so a particle is only a
/// position. It compiles the model when first asked, and again whenever a later day is wanted.
/// </summary>
internal sealed class PopulationSampler : ISequentialModel
{
    /// <summary>How far past the day wanted a plan goes, when it has to be made again for days without data.</summary>
    private const int SpareDays = 64;

    private readonly Lock gate = new();
    private readonly DerivedQuantities derived;
    private CompiledModel? compiled;

    public PopulationSampler(PopulationModel model)
    {
        Model = model;
        derived = new DerivedQuantities(model);
    }

    public PopulationModel Model { get; }

    public TemperedMethod Method { get; private init; } = new();

    /// <summary>Whether the moves monitor the <see cref="FinalAttackRate"/>, in place of the rate to date.</summary>
    public bool MonitorsFinalRate { get; private init; }

    /// <summary>Says why the model cannot produce the data up to a day.</summary>
    public Func<int, string> Explain { get; init; } = _ => "The model cannot produce the data.";

    public ParameterSpace Parameters => Model.Parameters;

    public IReadOnlyList<string> DerivedNames => derived.Names;

    public ISequentialModel? Safer =>
        IsPlain
            ? null
            : new PopulationSampler(Model)
            {
                Method = Method,
                MonitorsFinalRate = MonitorsFinalRate,
                Explain = Explain,
                compiled = CompiledTo(1),
                IsPlain = true,
            };

    /// <summary>Whether fits use the plain likelihood in place of the vectorised one.</summary>
    private bool IsPlain { get; init; }

    public PopulationSampler With(TemperedMethod method, bool monitorsFinalRate = false) =>
        new(Model)
        {
            Method = method,
            MonitorsFinalRate = monitorsFinalRate,
            Explain = Explain,
            compiled = CompiledTo(1),
        };

    /// <summary>The model, compiled at least as far as a day.</summary>
    public PopulationPlan Plan(int day) => CompiledTo(day).Plan;

    /// <summary>
    /// A worker's evaluator of <see cref="Plan"/>. Likelihoods use it too, so a worker may do only one thing at a time.
    /// </summary>
    public PopulationEvaluator EvaluatorOf(int worker, int day) => CompiledTo(day).EvaluatorOf(worker);

    public IBatchLikelihood Likelihood(int day) => PosteriorOn(day).Likelihood;

    /// <summary>The log-likelihood of all rows up to a day.</summary>
    public double LogLikelihood(double[] position, int day)
    {
        Span<double> earlier = stackalloc double[1];
        Span<double> latest = stackalloc double[1];
        Span<double> monitored = stackalloc double[1];
        Likelihood(day).Evaluate(0, [position], earlier, latest, monitored);
        return earlier[0] + latest[0];
    }

    public Particle Restore(double[] position, ReadOnlySpan<byte> hidden) => new(position);

    public double[] DrawPrior(int day, Rng rng)
    {
        double[] position = SpaceOn(day).Draw(rng);
        Array.Resize(ref position, Parameters.Dimension);
        return position;
    }

    public IBridge Bridge(int day, Cloud cloud, RandomKey key)
    {
        if (Parameters.Schedule is null)
        {
            return Method.Bridge(Parameters, Likelihood(day), SummaryOn(day));
        }

        DrawKnots(cloud, day - 1, day, key);
        return Plan(day).IsQuiet(day) && QuietBridge.Suits(cloud)
            ? new QuietBridge()
            : new TemperedBridge(TargetOn(day, Method.Kernel, Plan(day).HasRows(day)), Method.Tempers);
    }

    public IBridge? BridgeFrom(ISequentialModel earlier, int earlierDay, int day, Cloud cloud, RandomKey key)
    {
        if (earlier is not PopulationSampler other || earlierDay > day || other.Model.Origin != Model.Origin)
        {
            return null;
        }

        var before = other.PosteriorOn(earlierDay);
        var common = SpaceOn(earlierDay);
        if (!Revision.AreAlike(before.Space, common))
        {
            return null;
        }

        DrawKnots(cloud, earlierDay, day, key);
        var after = PosteriorOn(day);
        return Method.Bridge(after.Space, new Revision(before, after, common, cloud), SummaryOn(day));
    }

    public ChainStart StartChains(int day, int chains, Workers workers, RandomKey key)
    {
        var start = Parameters.Schedule is null
            ? TemperedMethod.StartChains(this, Likelihood(day), chains, workers, key)
            : DriftSteps.StartChains(
                ForPilot(),
                day,
                ForPilot().TargetOn(day, KernelKind.Adaptive, isAudited: true),
                chains,
                workers,
                key
            );
        return start ?? throw new DaybreakException(Fault.Inference, Explain(day));
    }

    public void Derive(ReadOnlySpan<Particle> particles, int day, Span<double> values)
    {
        var ready = CompiledTo(day);
        var scope = ready.EpidemicOnly(day);
        var evaluator = ready.Borrow();
        for (int first = 0; first < particles.Length; first += PopulationEvaluator.Lanes)
        {
            var batch = particles[first..Math.Min(particles.Length, first + PopulationEvaluator.Lanes)];
            double[][] positions = [.. batch.ToArray().Select(particle => particle.Position)];
            evaluator.Run(positions, scope);
            derived.Write(evaluator, ready.Plan, day, batch.Length, values[(first * derived.Names.Count)..]);
        }

        ready.Return(evaluator);
    }

    /// <summary>The same model with the default method, which a first fit always uses.</summary>
    private PopulationSampler ForPilot() => new(Model) { compiled = CompiledTo(1), IsPlain = IsPlain };

    /// <summary>The parameters, with the knots that act by a day.</summary>
    private ParameterSpace SpaceOn(int day) => Parameters.Through(Model.Origin + day);

    private FinalAttackRate? SummaryOn(int day) => MonitorsFinalRate ? new FinalAttackRate(Model, day) : null;

    private DayPosterior PosteriorOn(int day)
    {
        var ready = CompiledTo(day);
        var fast = new PopulationLikelihood(ready.Plan, day, ready.EvaluatorOf);
        IBatchLikelihood likelihood = IsPlain ? new PlainPopulationLikelihood(Model, day, fast.Acts) : fast;
        var rows = new PopulationRows(ready.Plan, fast.Scope, ready.EvaluatorOf);
        return new DayPosterior(SpaceOn(day), likelihood, rows, Parameters.Dimension);
    }

    private TemperedTarget TargetOn(int day, KernelKind kernel, bool isAudited)
    {
        var (space, likelihood, rows, _) = PosteriorOn(day);
        return new TemperedTarget(space, likelihood, kernel)
        {
            Summary = SummaryOn(day),
            Rows = rows,
            IsAudited = isAudited,
        };
    }

    /// <summary>Draws the knots that first act after one day, and by another.</summary>
    private void DrawKnots(Cloud cloud, int after, int day, RandomKey key)
    {
        int KnotsBy(int last) => Parameters.Schedule?.Drifts.Sum(drift => drift.KnotsBy(Model.Origin + last)) ?? 0;

        if (KnotsBy(day) > KnotsBy(after))
        {
            DriftSteps.DrawKnots(cloud, SpaceOn(day), first: KnotsBy(after), key);
        }
    }

    private CompiledModel CompiledTo(int day)
    {
        lock (gate)
        {
            if (compiled is null)
            {
                compiled = new CompiledModel(new PopulationPlan(Model, day));
            }
            else if (compiled.Plan.LastDay < day)
            {
                compiled = new CompiledModel(new PopulationPlan(Model, day + SpareDays));
            }

            return compiled;
        }
    }

    /// <summary>A plan, and the evaluators and scopes that have been made for it. Any thread may use it.</summary>
    private sealed class CompiledModel(PopulationPlan plan)
    {
        private readonly ConcurrentDictionary<int, PopulationEvaluator> byWorker = [];
        private readonly ConcurrentBag<PopulationEvaluator> idle = [];
        private readonly ConcurrentDictionary<int, EvaluationScope> epidemicOnlyByDay = [];

        public PopulationPlan Plan => plan;

        public PopulationEvaluator EvaluatorOf(int worker) =>
            byWorker.GetOrAdd(worker, static (_, plan) => PopulationEvaluator.For(plan), plan);

        /// <summary>An evaluator for a caller that does not know which worker it is.</summary>
        public PopulationEvaluator Borrow() => idle.TryTake(out var spare) ? spare : PopulationEvaluator.For(plan);

        public void Return(PopulationEvaluator evaluator) => idle.Add(evaluator);

        public EvaluationScope EpidemicOnly(int day) => epidemicOnlyByDay.GetOrAdd(day, plan.EpidemicOnly);
    }
}
