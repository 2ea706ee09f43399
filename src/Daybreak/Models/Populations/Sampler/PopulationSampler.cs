using System.Collections.Concurrent;
using Daybreak.Inference;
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

    public IBatchLikelihood Likelihood(int day)
    {
        var ready = CompiledTo(day);
        var fast = new PopulationLikelihood(ready.Plan, day, ready.EvaluatorOf);
        return IsPlain ? new PlainPopulationLikelihood(Model, day, fast.Acts) : fast;
    }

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

    public IBridge Bridge(int day, Cloud cloud, RandomKey key) =>
        Method.Bridge(Parameters, Likelihood(day), MonitorsFinalRate ? new FinalAttackRate(Model, day) : null);

    public ChainStart StartChains(int day, int chains, Workers workers, RandomKey key) =>
        TemperedMethod.StartChains(this, Likelihood(day), chains, workers, key)
        ?? throw new DaybreakException(Fault.Inference, Explain(day));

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
