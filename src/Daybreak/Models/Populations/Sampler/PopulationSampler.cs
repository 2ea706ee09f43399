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

/// <summary>A population model as the samplers see it. Its epidemic follows from the parameters, so a particle hides nothing.</summary>
internal sealed class PopulationSampler : ISequentialModel
{
    /// <summary>How far past a day a plan is made to reach, when it has to be made again for days without data.</summary>
    private const int SpareDays = 64;

    private readonly Lock gate = new();
    private readonly int[] reported;
    private Compiled? compiled;

    public PopulationSampler(PopulationModel model)
    {
        Model = model;
        string[] names =
        [
            "R0",
            "R_effective",
            "infections",
            "attack_rate",
            .. ByGroup("infections"),
            .. ByGroup("attack_rate"),
        ];

        // A free parameter may go by one of these names, as R0 often does, and is then reported in its place.
        reported = [.. Enumerable.Range(0, names.Length).Where(i => !Parameters.FreeNames.Contains(names[i]))];
        DerivedNames = [.. reported.Select(i => names[i])];
    }

    public PopulationModel Model { get; }

    public TemperedMethod Method { get; private init; } = new();

    /// <summary>Says why the model cannot produce the data up to a day.</summary>
    public Func<int, string> Explain { get; init; } = _ => "The model cannot produce the data.";

    public ParameterSpace Parameters => Model.Parameters;

    public IReadOnlyList<string> DerivedNames { get; }

    public ISequentialModel? Safer =>
        IsPlain
            ? null
            : new PopulationSampler(Model)
            {
                Method = Method,
                Explain = Explain,
                compiled = Reaching(1),
                IsPlain = true,
            };

    /// <summary>Whether fits use the plain likelihood in place of the engine's.</summary>
    private bool IsPlain { get; init; }

    public PopulationSampler With(TemperedMethod method) =>
        new(Model)
        {
            Method = method,
            Explain = Explain,
            compiled = Reaching(1),
        };

    /// <summary>The model, compiled at least as far as a day.</summary>
    public PopulationPlan Plan(int day) => Reaching(day).Plan;

    /// <summary>A worker's evaluator of <see cref="Plan"/>. Likelihoods use it too, so a worker may do only one thing at a time.</summary>
    public PopulationEvaluator EvaluatorOf(int worker, int day) => Reaching(day).EvaluatorOf(worker);

    public IBatchLikelihood Likelihood(int day)
    {
        var ready = Reaching(day);
        var fast = new PopulationLikelihood(ready.Plan, day, ready.EvaluatorOf);
        return IsPlain ? new PlainPopulationLikelihood(Model, day, fast.Acts) : fast;
    }

    /// <summary>The log-likelihood of all rows up to a day.</summary>
    public double LogLikelihood(double[] position, int day)
    {
        Span<double> parts = stackalloc double[3];
        Likelihood(day).Evaluate(0, [position], parts[..1], parts[1..2], parts[2..]);
        return parts[0] + parts[1];
    }

    public Particle Restore(double[] position, ReadOnlySpan<byte> hidden) => new(position);

    public IBridge Bridge(int day, Cloud cloud, RandomKey key) => Method.Bridge(Parameters, Likelihood(day));

    public ChainStart StartChains(int day, int chains, Workers workers, RandomKey key) =>
        TemperedMethod.StartChains(this, Likelihood(day), chains, workers, key)
        ?? throw new DaybreakException(Fault.Inference, Explain(day));

    public void Derive(ReadOnlySpan<Particle> particles, int day, Span<double> values)
    {
        var ready = Reaching(day);
        var scoring = ready.Bare.GetOrAdd(day, ready.Plan.EpidemicOnly);
        var evaluator = ready.Idle.TryTake(out var idle) ? idle : PopulationEvaluator.For(ready.Plan);
        Span<double> effective = stackalloc double[PopulationEvaluator.Lanes];
        for (int first = 0; first < particles.Length; first += PopulationEvaluator.Lanes)
        {
            double[][] positions =
            [
                .. particles[first..Math.Min(particles.Length, first + PopulationEvaluator.Lanes)]
                    .ToArray()
                    .Select(particle => particle.Position),
            ];
            evaluator.Run(positions, scoring);
            evaluator.EffectiveR(day, effective);
            for (int lane = 0; lane < positions.Length; lane++)
            {
                double[] all = Derived(evaluator, ready.Plan, day, lane, effective[lane]);
                for (int i = 0; i < reported.Length; i++)
                {
                    values[((first + lane) * reported.Length) + i] = all[reported[i]];
                }
            }
        }

        ready.Idle.Add(evaluator);
    }

    private IEnumerable<string> ByGroup(string name) =>
        Model.Groups.Count == 1 ? [] : Model.Groups.Names.Select(group => $"{name}[{group}]");

    private double[] Derived(PopulationEvaluator evaluator, PopulationPlan plan, int day, int lane, double effectiveR)
    {
        var groups = Model.Groups;
        var all = new double[4 + (2 * groups.Count)];
        (all[0], all[1]) = (evaluator.Value(plan.Epidemic.R0, lane), effectiveR);
        for (int group = 0; group < groups.Count; group++)
        {
            double infected = evaluator.CumulativeInfections(group, lane);
            all[2] += all[4 + group] = day == 0 ? 0 : evaluator.Infections(day, group, lane);
            all[3] += infected;
            all[4 + groups.Count + group] = infected / groups.Sizes[group];
        }

        all[3] /= groups.Total;
        return all;
    }

    private Compiled Reaching(int day)
    {
        lock (gate)
        {
            return compiled =
                compiled?.Plan.LastDay >= day
                    ? compiled
                    : new Compiled(new PopulationPlan(Model, compiled is null ? day : day + SpareDays));
        }
    }

    private sealed record Compiled(PopulationPlan Plan)
    {
        private readonly ConcurrentDictionary<int, PopulationEvaluator> byWorker = [];

        public ConcurrentBag<PopulationEvaluator> Idle { get; } = [];

        public ConcurrentDictionary<int, EvaluationScope> Bare { get; } = [];

        public PopulationEvaluator EvaluatorOf(int worker) =>
            byWorker.GetOrAdd(worker, static (_, plan) => PopulationEvaluator.For(plan), Plan);
    }
}
