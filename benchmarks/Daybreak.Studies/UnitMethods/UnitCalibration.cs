using Daybreak.Benchmarks.Outbreaks;
using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Results;
using Daybreak.Studies.Harness;
using Daybreak.Units.Control;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;
using Daybreak.Units.Sampling;
using Daybreak.Units.Simulation;
using MathNet.Numerics.Statistics;

namespace Daybreak.Studies.UnitMethods;

/// <summary>
/// Draws parameters from the prior and an outbreak from them, follows it day by day as <c>update</c> does, and ranks the
/// truth among the particles. Outbreaks are kept and stopped by rules on their data alone, which leaves the ranks uniform.
/// </summary>
internal abstract class UnitCalibration(string name, string about, params UnitCalibration.Design[] designs) : IStudy
{
    private const int Particles = 128, LatestDay = 30;

    /// <summary>Farms lie at the same density in every design.</summary>
    private const double AreaEach = 2e6;

    private static readonly string[] Others = ["log-likelihood", "rate times range squared", "undetected", "culled and infected", "first infection day", "infection days of early cases"];
    private static readonly Policy RingCulls = new("culls") { Cull = new Ring(700, Delay: 1, Capacity: 1) };

    public string Name => name;

    public string About => about;

    private static string Model(bool fixedWait) => $"""
        [transmission]
        infectivity = "beta"
        susceptibility = "((sheep + 4 * cattle) / 400)^chi"
        kernel = "exp(-d / scale)"
        notified = "kappa"
        [periods]
        latent = 1
        to_notification = {(fixedWait ? "3" : "\"1 + poisson(a)\"")}
        to_removal = 2
        [parameters]
        {(fixedWait ? "" : "a = \"gamma(mean = 1.5, sd = 0.7)\"")}
        beta = "gamma(mean = 0.025, sd = 0.02)"
        chi = "gamma(mean = 0.5, sd = 0.3)"
        kappa = "beta(a = 2, b = 2)"
        scale = "gamma(mean = 1300, sd = 400)"
        """;

    public void Run(Study study)
    {
        var table = new ResultTable(Name, "sampler", "data_sets", "variable", "ranks_by_tenth", "p_value", "in_90_percent_interval", "posterior_sd_over_spread");
        foreach (var design in designs)
        {
            var model = Invented.Read(Model(design.FixedWait), Farmland.Draw(design.Farms, Math.Sqrt(design.Farms * AreaEach), Math.Sqrt(design.Farms * AreaEach), study.Key.With("farms")));
            model = design.Faulty ? model with { Parameters = WithoutJacobian.In(model.Parameters, "a", "beta", "chi", "scale") } : model;
            var land = Invented.Land(model);
            var trials = new Trial[study.Replicates(design.DataSets)];
            var clock = new CpuClock();
            study.Workers.For(trials.Length, (set, _) => trials[set] = Follow(land, design.Cases, study.Key.With(design.Farms).With(set)));
            Console.WriteLine($"{design.Name}: {clock.Seconds:F0} s of CPU, {trials.Average(trial => trial.Days):F1} daily steps each, {trials.Count(trial => trial.Troubled)} data sets with a capped or refitted day");
            Report(study, design, [.. model.Parameters.FreeNames, .. Others], trials, table);
        }

        study.Save(table);
    }

    private static Trial Follow(Landscape land, int cases, RandomKey key)
    {
        var (position, outbreak) = (from attempt in Enumerable.Range(0, 100_000)
                                    let drawn = land.Model.Parameters.Draw(key.With("truth").With(attempt).Stream())
                                    select (drawn, data: Invented.Draw(land, land.Model.Parameters.ToValues(drawn), key.With("data").With(attempt), RingCulls)))
            .First(one => one.data.Notifications.Length >= cases && one.data.Notifications[cases - 1] <= LatestDay);
        int today = outbreak.Notifications[cases - 1];
        var model = outbreak.Model with { Observed = outbreak.Model.Observed.AsOf(today) };
        var (method, workers) = (Fit.Method(model), new Workers(1));
        var sampler = (UnitSampler)method.Model;
        var (cloud, diagnostics) = Smc.FirstFit(sampler, sampler.FirstFitDay(today), Particles, workers, null, key);
        var first = new Fit(sampler, cloud.Local, diagnostics);
        Fit[] fits = [first, .. first.Follow(method, today, workers, key)];

        var knowledge = Knowledge.On(model, today);
        var cursor = sampler.Engines.Exact(knowledge, workers, withCare: true)[0];
        double[] truth = Variables(new UnitParticle(position, [.. outbreak.Truth.Where(infection => infection.Day <= today)]), model, cursor, knowledge, today / 2);
        double[][] draws = [.. fits[^1].Particles.Select(particle => Variables(particle, model, cursor, knowledge, today / 2))];
        double Rank(double value, int v) => (draws.Count(draw => draw[v] < value) + (key.With("rank").With(v).Uniform() * (1 + draws.Count(draw => draw[v] == value)))) / (Particles + 1);
        return new(truth, [.. truth.Select(Rank)], [.. truth.Select((_, v) => draws.Select(draw => draw[v]).Variance())], fits.Length - 1, fits.Any(fit => fit.Diagnostics.Capped || fit.Diagnostics.Refitted));
    }

    /// <summary>The position, then <see cref="Others"/>.</summary>
    private static double[] Variables(UnitParticle particle, UnitModel model, Cursor cursor, Knowledge knowledge, int early)
    {
        var history = particle.Infections.ToArray().Select(infection => (infection.Day, knowledge[infection.Unit].Record)).ToArray();
        double Log(string parameter) => particle.Position[model.Parameters.FreeNames.ToList().IndexOf(parameter)];
        return
        [
            .. particle.Position,
            cursor.Open(particle, knowledge) ? cursor.LogLikelihood : throw new InvalidOperationException("A draw has no density."),
            Log("beta") + (2 * Log("scale")),
            history.Count(one => !one.Record.IsCase && !one.Record.Culled),
            history.Count(one => one.Record.Culled),
            history.Min(one => one.Day),
            history.Where(one => one.Record.Notified <= early).Sum(one => one.Day - one.Record.Notified),
        ];
    }

    private static void Report(Study study, Design design, string[] names, Trial[] trials, ResultTable table)
    {
        var figure = new Figure($"Ranks of the truth: {design.Name}, {trials.Length} data sets", "Tenth", "Share of data sets");
        double even = 0.1, margin = 2.576 * Math.Sqrt(even * (1 - even) / trials.Length), least = 1;
        figure.Band("99% of bins, if uniform", [(1, even - margin, even + margin), (10, even - margin, even + margin)]);

        // A fixed wait leaves no doubt about the cases' days.
        var uncertain = names.Index().Where(variable => trials.Any(trial => trial.Variances[variable.Index] > 0)).ToArray();
        foreach (var (v, variable) in uncertain)
        {
            var test = new RankTest([.. trials.Select(trial => trial.Ranks[v])]);
            least = Math.Min(least, test.PValue);
            double narrowing = Math.Sqrt(trials.Average(trial => trial.Variances[v]) / trials.Select(trial => trial.Truth[v]).Variance());
            table.Add(design.Name, trials.Length, variable, string.Join(' ', test.ByTenth), test.PValue, trials.Average(trial => Math.Abs(trial.Ranks[v] - 0.5) < 0.45 ? 1.0 : 0), narrowing);
            figure.Line(variable == Others[0] ? variable : Array.IndexOf(Others, variable) >= 2 ? "hidden history" : "parameters", test.Shares);
        }

        study.Save($"sbc-units-{design.Name.Replace(", ", "-", StringComparison.Ordinal).Replace(' ', '-')}", figure);
        study.Check(least > 0.01 / uncertain.Length != design.Faulty, $"{design.Name}: the ranks {(design.Faulty ? "fail" : "pass")} the test of uniformity at 1% overall (least p {least:G2})");
    }

    /// <summary>Outbreaks among so many farms, each followed until the day on which it has so many notified cases.</summary>
    internal sealed record Design(string Name, int Farms, int Cases, int DataSets)
    {
        public bool Faulty { get; init; }

        public bool FixedWait { get; init; }
    }

    private sealed record Trial(double[] Truth, double[] Ranks, double[] Variances, int Days, bool Troubled);
}

/// <summary>The second design is large enough for reach tables, and the third has the step for fixed delays.</summary>
internal sealed class DefaultCalibration() : UnitCalibration(
    "sbc-units", "Simulation-based calibration of the unit model's default sampler.", new("default", 150, 30, 500), new("default, large", 700, 50, 100), new("default, fixed delays", 150, 30, 300) { FixedWait = true });

internal sealed class FaultyCalibration() : UnitCalibration(
    "sbc-units-wrong", "The same calibration with a wrong acceptance ratio, which must fail it.", new Design("wrong ratio", 150, 30, 200) { Faulty = true });
