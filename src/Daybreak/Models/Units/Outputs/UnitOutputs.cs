using Daybreak.Inference;
using Daybreak.Input;
using Daybreak.Models.Forecasting;
using Daybreak.Models.Units.Control;
using Daybreak.Models.Units.Moves;
using Daybreak.Models.Units.Sampler;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Results;

namespace Daybreak.Models.Units.Outputs;

/// <summary>
/// What the unit model's particles say about today, the past and the days to come. It is this folder's entry, behind
/// the members of <see cref="IOutbreak"/> with the same names.
/// </summary>
/// <param name="sampler">The model.</param>
/// <param name="days">How the data writes a day.</param>
/// <param name="carryDays">The <c>carry_days</c> of the routes that set it, by name.</param>
internal sealed class UnitOutputs(UnitSampler sampler, IDays days, IReadOnlyDictionary<string, int>? carryDays = null)
{
    private const int Week = 7;
    private const int DefaultForecastDays = 14;
    private const int DefaultPolicyDays = 90;

    public SimulationSetup Setup => field ??= new(sampler.Model, sampler.Engines.Structure.Grid);

    public IReadOnlyList<Prediction> Predict(Cloud cloud, int day, RandomKey key)
    {
        // The day's own effort may read a new knot. The daily step draws it again, in the cloud itself.
        var predicting = NewKnots.AreDue(sampler.Parameters, day) ? cloud.Copy() : cloud;
        NewKnots.Draw(predicting, sampler.Parameters, day, key);
        return new NextDayChecks(Setup, day).Predict(predicting, key);
    }

    public IReadOnlyList<ResultTable> Results(Posterior posterior)
    {
        var futures = FuturesOf(posterior);
        var past = new PastTables(futures, days);
        var trees = new TransmissionTrees(futures);
        int week = ForecastHorizon.StepsIn(Week, days);
        var risk = RiskTable.Of(sampler, futures, week, days);
        var hindsight = Hindsight.Table(futures, days);

        // These draw nothing and exchange nothing with other processes, so any thread may make any of them.
        Func<ResultTable>[] summaries =
        [
            past.Epidemic,
            past.InfectionDays,
            past.Introduction,
            past.FirstCase,
            () => trees.Sources(days),
            trees.Routes,
            () => trees.Reproduction(days, week),
            () => new FittedCurves(futures, days).Table(),
        ];
        var tables = new ResultTable[summaries.Length];
        posterior.Workers.For(summaries.Length, (i, _) => tables[i] = summaries[i]());
        var occupancy = OccupancyTable.Tables(futures.Situation, days);
        return [risk, .. tables, hindsight, .. occupancy, .. PriorReliance.Tables(sampler.Model, posterior)];
    }

    public IReadOnlyList<ResultTable> Forecast(Posterior posterior, ForecastRequest request)
    {
        var policies = request.Policies is { } path
            ? new PolicyFile(sampler.Model, ForecastHorizon.StepOf(days)).Read(Section.Load(path))
            : null;
        var futures = FuturesOf(posterior);
        var horizon = ForecastHorizon.Of(days, posterior.Day, request, DefaultForecastDays);
        var forecast = UnitForecast.Table(futures, horizon);
        if (policies is null)
        {
            return [forecast];
        }

        var policyHorizon = ForecastHorizon.Of(days, posterior.Day, request, DefaultPolicyDays);
        return [forecast, .. PolicyTrial.Tables(sampler, futures, policyHorizon, policies)];
    }

    public IReadOnlyList<Assumption> Assumptions(Posterior posterior)
    {
        var futures = FuturesOf(posterior);
        var general = new UnitAssumptions(futures.Situation, futures.TypicalValues(), days).All();
        return [.. HiddenAssumptions.Of(futures, days), .. general];
    }

    private SimulatedFutures FuturesOf(Posterior posterior) =>
        new(Setup, posterior, CarrySteps, ForecastHorizon.StepOf(days));

    private int CarrySteps(string route)
    {
        int length = carryDays?.GetValueOrDefault(route, RecentContacts.DefaultDays) ?? RecentContacts.DefaultDays;
        return ForecastHorizon.StepsIn(length, days);
    }
}
