using Daybreak.Models.Forecasting;
using Daybreak.Models.Units.Control;
using Daybreak.Models.Units.Sampler;
using Daybreak.Models.Units.Simulation;
using Daybreak.Parallelism;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>Runs each policy on the same futures.</summary>
internal static class PolicyTrial
{
    public static IReadOnlyList<ResultTable> Tables(
        UnitSampler sampler,
        SimulatedFutures futures,
        ForecastHorizon horizon,
        IReadOnlyList<Policy> policies
    )
    {
        var estimates = policies.All(policy => policy.Visit is null)
            ? null
            : new TodaysEstimates(
                PresentRisk.Of(sampler, futures, 0, new double[futures.Model.Units.Count]).Infected,
                futures.TypicalValues()
            );
        var campaigns = new Campaign[]?[futures.Posterior.Workers.Count];
        var runs = futures
            .Map("futures", UnitForecast.Count(futures), draw => new Trial(
                Array.ConvertAll(
                    campaigns[draw.Worker] ??= [
                        .. policies.Select(policy => new Campaign(futures.Situation, policy, estimates)),
                    ],
                    campaign =>
                    {
                        draw.Epidemic.Run(draw.Particle.Infections, horizon.Steps, draw.Key, campaign);
                        return Outcome.Of(draw.Epidemic, campaign, horizon);
                    }
                )
            ))
            .Select(trial => trial.Outcomes)
            .ToArray();
        var comparison = new PolicyComparison(horizon, [.. policies.Select(policy => policy.Name)], runs.Length);
        int step = ForecastHorizon.StepOf(horizon.Days);
        comparison.AddOutcome("cases", (policy, future) => runs[future][policy].Infections.Sum());
        comparison.AddOutcome("culled", (policy, future) => runs[future][policy].Lost);
        comparison.AddOutcome("duration", (policy, future) =>
            step * Math.Min(horizon.Steps, runs[future][policy].Steps)
        );
        comparison.AddOutcome("unfinished", (policy, future) => runs[future][policy].Steps > horizon.Steps ? 1 : 0);
        if (policies.Any(policy => policy.Vaccinate is not null))
        {
            comparison.AddOutcome("vaccinated", (policy, future) => runs[future][policy].Vaccinated);
        }

        comparison.AddCurves((policy, future, ahead) => runs[future][policy].Infections[ahead]);
        return comparison.Tables;
    }

    /// <summary>One future under each policy.</summary>
    private sealed record Trial(Outcome[] Outcomes) : IPortable<Trial>
    {
        public Array[] Parts =>
            [
                .. Outcomes.Select(outcome =>
                    (int[])[outcome.Lost, outcome.Steps, outcome.Vaccinated, .. outcome.Infections]
                ),
            ];

        public static Trial From(Array[] parts) =>
            new([.. parts.Cast<int[]>().Select(part => new Outcome(part[3..], part[0], part[1], part[2]))]);
    }

    /// <param name="Infections">By step.</param>
    /// <param name="Lost">The units present today that are culled pre-emptively, or are infected and so will be removed.</param>
    /// <param name="Steps">From today to the removal of the last infected unit.</param>
    /// <param name="Vaccinated">How many units are.</param>
    private sealed record Outcome(int[] Infections, int Lost, int Steps, int Vaccinated)
    {
        public static Outcome Of(Epidemic epidemic, Campaign campaign, ForecastHorizon horizon)
        {
            int lost = campaign.Culled.Count(unit => epidemic.IndexOf(unit) < 0),
                end = horizon.Today;
            foreach (ref readonly var infection in epidemic.Infections)
            {
                lost += infection.Removed > horizon.Today ? 1 : 0;
                end = Math.Max(end, infection.Removed);
            }

            return new(
                DailyCounts.Of(epidemic.Infections, horizon.Today + 1, horizon.Steps).Infections,
                lost,
                end - horizon.Today,
                campaign.Vaccinated
            );
        }
    }
}
