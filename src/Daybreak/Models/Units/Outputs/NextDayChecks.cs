using System.Diagnostics;
using System.Runtime.CompilerServices;
using Daybreak.Inference;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Models.Units.Likelihood.Own;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// Sets a day's new cases against what the posterior of the day before expected: their number, their locations and
/// types, and the least likely of them. The cases are notifications, or infections where nothing is hidden. An
/// open model's tests are checked too.
/// </summary>
internal sealed class NextDayChecks
{
    /// <summary>More particles than this add nothing to the checks of locations and types.</summary>
    private const int MostParticles = 2000;

    // What a particle says of the count is three numbers in a row: its mean, and the chances of a lower count than
    // the one observed and of just that. Plain numbers can be sent between processes.
    private const int Mean = 0;
    private const int Below = 1;
    private const int At = 2;
    private const int CountFields = 3;

    private readonly UnitModel model;
    private readonly KnownSituation yesterday;
    private readonly string target;

    /// <summary>Null for a closed model, whose units are all notified alike.</summary>
    private readonly OwnClasses? classes;

    /// <summary>The units that became cases on the day.</summary>
    private readonly int[] cases;

    /// <summary>By unit, whether it could still become a new case.</summary>
    private readonly bool[] atRisk;

    public NextDayChecks(SimulationSetup setup, int day)
    {
        // Later arrivals and changes must have no part in the day's predictions, even in the order of a sum.
        model = setup.Model;
        if ((model.IsOpen || HazardTerm.DependsOnHorizon(model)) && model.Horizon != day)
        {
            model = model.AsOf(day);
            setup = new SimulationSetup(model, new UnitGrid(model.Units));
        }

        classes = model.IsClosed ? null : new(model);
        target = model.FullyObserved ? UnitForecast.Infections : UnitForecast.Notified;

        // No removal that is still to come bears on the day's cases.
        var noRemoval = new FixedPeriod(Period.Longest - 1);
        yesterday = new KnownSituation(setup, model.Observed.AsOf(day - 1), day - 1, noRemoval);

        int CaseDay(UnitRecord record) => model.FullyObserved ? record.Latest : record.Notified;
        atRisk = new bool[model.Units.Count];
        Array.Fill(atRisk, true);
        foreach (var record in yesterday.Known.Records)
        {
            atRisk[record.Unit] = Math.Min(CaseDay(record), record.Removed) >= day;
        }

        // The infection of an index case is given, and so is the notification by which one was recruited.
        bool IsGiven(UnitRecord record) =>
            model.FullyObserved ? record.Index != IndexCase.No : record.Index == IndexCase.Recruited;
        foreach (var record in model.Observed.Records.Where(IsGiven))
        {
            atRisk[record.Unit] = false;
        }

        var predicted = model.Observed.Records.Where(record => CaseDay(record) == day && !IsGiven(record));
        cases = [.. predicted.Select(record => record.Unit)];
    }

    /// <summary>The total of cases comes first, if the model has any.</summary>
    public IReadOnlyList<Prediction> Predict(Cloud cloud, RandomKey key) =>
        [
            .. model.NeverNotifies ? [] : PredictCases(cloud, key),
            .. model.IsOpen ? new TestCheck(yesterday, model.Observed).Predict(cloud, key.With("tests")) : [],
        ];

    private Prediction[] PredictCases(Cloud cloud, RandomKey key)
    {
        int stride = 1 + ((cloud.Count - 1) / MostParticles);
        var (counts, candidates) = PredictByParticle(cloud, stride, key);
        var risk = RiskSurface.Of(yesterday, cloud, classes);

        // A particle that helped to draw the surface would agree with it too well.
        double[] weights = LogSpace.Normalise(cloud.LogWeights);
        double[] heldOut = new double[cloud.Count];
        for (int i = 0; i < cloud.Count; i += stride)
        {
            heldOut[i] = risk.Particles.Contains(i) ? 0 : weights[i];
        }

        var expected = new ExpectedCases(model.Units.Count, heldOut, candidates);
        return
        [
            Total(counts, weights, cloud),
            .. new CaseGroups(expected, cases, target).Predict(model.Units, risk.Exposure),
            .. new UnlikelyCases(expected, risk.Risk, atRisk).Predict(cases, model.Units.Ids, target),
        ];
    }

    /// <summary>What every particle says of the count, and the candidates of one in every so many.</summary>
    private (double[] Counts, Candidate[][] Candidates) PredictByParticle(Cloud cloud, int stride, RandomKey key)
    {
        var counts = new double[CountFields * cloud.Local.Count];
        var kept = new Candidate[cloud.Local.Count][];
        var epidemics = new Epidemic?[cloud.Workers.Count];
        var periods = new PeriodSampler?[cloud.Workers.Count];
        var chances = new NotificationChances?[cloud.Workers.Count];
        long began = Stopwatch.GetTimestamp();
        cloud.Workers.For(cloud.Local.Count, (i, worker) =>
        {
            var particle = (UnitParticle)cloud.Local[i];
            int index = cloud.Offset + i;
            Candidate[] candidates;
            if (model.FullyObserved)
            {
                var epidemic = epidemics[worker] ??= new(yesterday);
                candidates = Simulated(particle, epidemic, key.With(index));
            }
            else if (classes is not null)
            {
                candidates = Undetected(particle, chances[worker] ??= new(model, classes, yesterday.Today + 1));
            }
            else
            {
                var sampler = periods[worker] ??= new(model, yesterday.ToRemoval);
                candidates = Undetected(particle, sampler);
            }

            DescribeCount(candidates, counts.AsSpan(CountFields * i, CountFields));
            kept[i] = index % stride == 0 ? candidates : [];
        });
        cloud.Cluster.Worked(Stopwatch.GetElapsedTime(began));
        return (cloud.Join(counts), ExpectedCases.Join(cloud, kept));
    }

    /// <summary>A particle's undetected units, each with its chance of being notified on the day.</summary>
    [MethodImpl(Simd.Hot)]
    private Candidate[] Undetected(UnitParticle particle, PeriodSampler periods)
    {
        bool periodsAreDefined = periods.Bind(model.Parameters.ToValues(particle.Position));
        if (!periodsAreDefined)
        {
            return [];
        }

        List<Candidate> candidates = [];
        foreach (var infection in particle.Infections)
        {
            double chance = atRisk[infection.Unit]
                ? periods.NotifiedWithin(infection.Unit, 1, infection.Onset, yesterday.Today)
                : 0;
            if (chance > 0)
            {
                candidates.Add(new(infection.Unit, chance));
            }
        }

        return [.. candidates];
    }

    /// <summary>The same in an open model.</summary>
    private Candidate[] Undetected(UnitParticle particle, NotificationChances chances)
    {
        if (!chances.Bind(model.Parameters.ToValues(particle.Position)))
        {
            return [];
        }

        return
        [
            .. from infection in particle.Infections.ToArray()
            where atRisk[infection.Unit]
            let chance = chances.Of(infection.Unit, infection.Onset)
            where chance > 0
            select new Candidate(infection.Unit, chance),
        ];
    }

    /// <summary>The infections of one simulated day.</summary>
    private Candidate[] Simulated(UnitParticle particle, Epidemic epidemic, RandomKey key)
    {
        epidemic.Bind(model.Parameters.ToValues(particle.Position));
        epidemic.Run(particle.Infections, 1, key);
        InfectionTimeline[] added = [.. epidemic.Infections[particle.Infections.Length..]];
        return [.. added.Where(one => atRisk[one.Unit]).Select(one => new Candidate(one.Unit, Chance: 1))];
    }

    /// <summary>
    /// A particle's candidates become cases independently, so their number is Poisson-binomial. Its masses up to the
    /// observed count are built exactly, a candidate at a time.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void DescribeCount(Candidate[] candidates, Span<double> values)
    {
        var mass = new double[cases.Length + 1];
        mass[0] = 1;
        foreach (var (_, chance) in candidates)
        {
            values[Mean] += chance;
            for (int count = cases.Length; count > 0; count--)
            {
                mass[count] = ((1 - chance) * mass[count]) + (chance * mass[count - 1]);
            }

            mass[0] *= 1 - chance;
        }

        values[Below] = mass[..^1].Sum();
        values[At] = mass[^1];
    }

    /// <summary>The mixture of the particles' distributions or, where each simulated a count, those draws.</summary>
    private Prediction Total(double[] counts, double[] weights, Cloud cloud)
    {
        if (model.FullyObserved)
        {
            double[] draws = [.. weights.Select((_, i) => counts[(CountFields * i) + Mean])];
            return Prediction.FromDraws(target, cases.Length, draws, cloud.LogWeights);
        }

        double Average(int column) => weights.Select((weight, i) => weight * counts[(CountFields * i) + column]).Sum();
        return new(target, cases.Length, Average(Mean), Average(Below), Average(At));
    }
}
