using Daybreak.Models.Forecasting;
using Daybreak.Models.Units.Control;
using Daybreak.Models.Units.Sampler;
using Daybreak.Models.Units.Simulation;
using Daybreak.Parallelism;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>Runs each policy on the same futures, for the tables <c>policies</c> and <c>policy_curves</c>.</summary>
internal static class PolicyTrial
{
    public static IReadOnlyList<ResultTable> Tables(
        UnitSampler sampler,
        SimulatedFutures futures,
        ForecastHorizon horizon,
        IReadOnlyList<Policy> policies
    )
    {
        var ahead = futures.Ahead(horizon.Steps);
        var estimates = policies.Any(policy => policy.Visit is not null)
            ? EstimatesForVisits(sampler, futures, ahead)
            : null;
        var trials = Run(ahead, horizon, policies, estimates);
        var comparison = new PolicyComparison(horizon, [.. policies.Select(policy => policy.Name)], trials.Length);
        void Compare(string name, Func<Outcome, int> measure) =>
            comparison.AddOutcome(name, (policy, future) => measure(trials[future].Outcomes[policy]));

        int daysPerStep = ForecastHorizon.StepOf(horizon.Days);
        Compare("cases", outcome => outcome.Infections.Sum());
        Compare("culled", outcome => outcome.Lost);
        Compare("duration", outcome => daysPerStep * Math.Min(horizon.Steps, outcome.Steps));
        Compare("unfinished", outcome => outcome.Steps > horizon.Steps ? 1 : 0);
        if (policies.Any(policy => policy.Vaccinate is not null))
        {
            Compare("vaccinated", outcome => outcome.Vaccinated);
        }

        comparison.AddCurves((policy, future, step) => trials[future].Outcomes[policy].Infections[step]);
        return comparison.Tables;
    }

    private static TodaysEstimates EstimatesForVisits(
        UnitSampler sampler,
        SimulatedFutures futures,
        SimulatedFutures ahead
    )
    {
        var risk = PresentRisk.Of(sampler, futures, steps: 0, roughRisk: new double[futures.Model.Units.Count]);
        return new(risk.Infected, ahead.TypicalValues());
    }

    private static Trial[] Run(
        SimulatedFutures futures,
        ForecastHorizon horizon,
        IReadOnlyList<Policy> policies,
        TodaysEstimates? estimates
    )
    {
        Campaign[] NewCampaigns() => [.. policies.Select(policy => new Campaign(futures.Situation, policy, estimates))];

        var campaignsByWorker = new Campaign[]?[futures.Posterior.Workers.Count];
        return futures.Map(UnitForecast.FuturesLabel, UnitForecast.Count(futures), draw =>
        {
            var campaigns = campaignsByWorker[draw.Worker] ??= NewCampaigns();
            var outcomes = new Outcome[campaigns.Length];
            for (int policy = 0; policy < campaigns.Length; policy++)
            {
                draw.Epidemic.Run(draw.Particle.Infections, horizon.Steps, draw.Key, campaigns[policy]);
                outcomes[policy] = Outcome.Of(draw.Epidemic, campaigns[policy], horizon);
            }

            return new Trial(outcomes);
        });
    }

    /// <summary>One future under each policy.</summary>
    private sealed record Trial(Outcome[] Outcomes) : IPortable<Trial>
    {
        public Array[] Parts => [.. Outcomes.Select(outcome => outcome.Pack())];

        public static Trial From(Array[] parts) => new([.. parts.Cast<int[]>().Select(Outcome.Unpack)]);
    }

    /// <summary>One future under one policy.</summary>
    /// <param name="Infections">By step.</param>
    /// <param name="Lost">
    /// The units that are culled pre-emptively from tomorrow, or are infected and so will be. One that leaves is not.
    /// </param>
    /// <param name="Steps">
    /// From today until the last infected unit is gone, or is past infecting and not to be culled.
    /// </param>
    /// <param name="Vaccinated">How many units are.</param>
    private sealed record Outcome(int[] Infections, int Lost, int Steps, int Vaccinated)
    {
        public static Outcome Of(Epidemic epidemic, Campaign campaign, ForecastHorizon horizon)
        {
            int lost = campaign.Culled.Count(unit => epidemic.IndexOf(unit) < 0);
            lost += campaign.PlannedCullsOfHealthy(epidemic);
            int lastRemoval = horizon.Today;
            int infectiousDays = epidemic.InfectiousDays;
            foreach (ref readonly var infection in epidemic.Infections)
            {
                lost += infection.IsCulled && infection.Removed > horizon.Today ? 1 : 0;
                int spent = infection.IsCulled ? infection.Removed : infection.Onset + infectiousDays;
                lastRemoval = Math.Max(lastRemoval, Math.Min(spent, infection.Removed));
            }

            var counts = DailyCounts.Of(epidemic.Infections, horizon.Today + 1, horizon.Steps);
            return new(counts.Infections, lost, lastRemoval - horizon.Today, campaign.Vaccinated);
        }

        public static Outcome Unpack(int[] packed) => new(packed[3..], packed[0], packed[1], packed[2]);

        public int[] Pack() => [Lost, Steps, Vaccinated, .. Infections];
    }
}
