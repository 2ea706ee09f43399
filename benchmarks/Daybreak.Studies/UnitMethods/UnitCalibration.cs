using Daybreak.Benchmarks.Outbreaks;
using Daybreak.Models.Units.Control;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Models.Units.Sampler;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Results;
using Daybreak.Studies.Harness;
using MathNet.Numerics.Statistics;

namespace Daybreak.Studies.UnitMethods;

/// <summary>
/// Draws parameters from the prior and an outbreak from them, follows it day by day as <c>update</c> does, and ranks
/// the truth among the particles. Outbreaks are kept and stopped by rules on their data alone, which leaves the ranks
/// uniform.
/// </summary>
internal abstract class UnitCalibration(string name, string about, params UnitCalibration.Design[] designs) : IStudy
{
    private const int Particles = 128,
        LatestDay = 30;

    /// <summary>Farms lie at the same density in every design.</summary>
    private const double AreaEach = 2e6;

    /// <summary>Large enough for reach tables.</summary>
    public static readonly Design Large = new("default, large", 700, 50, 100);

    private static readonly string[] Others =
    [
        "log-likelihood",
        "rate times range squared",
        "undetected",
        "culled and infected",
        "first infection day",
        "infection days of early cases",
    ];
    private static readonly Policy RingCulls = new("culls") { Cull = new Ring(700, Delay: 1, Capacity: 1) };

    public string Name => name;

    public string About => about;

    private static string Model(bool fixedWait) =>
        $"""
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
        var table = new ResultTable(
            Name,
            "sampler",
            "data_sets",
            "variable",
            "ranks_by_tenth",
            "p_value",
            "in_90_percent_interval",
            "posterior_sd_over_spread"
        );
        foreach (var design in designs)
        {
            Report(study, design, Trials(study, design), table);
        }

        study.Save(table);
    }

    /// <summary>Simulates and fits the data sets of a design.</summary>
    public static Trial[] Trials(Study study, Design design)
    {
        double side = Math.Sqrt(design.Farms * AreaEach);
        var farms = Farmland.Draw(design.Farms, side, side, study.Key.With("farms"));
        var model = Invented.Read(Model(design.FixedWait), farms);
        if (design.Faulty)
        {
            model = model with { Parameters = WithoutJacobian.In(model.Parameters, "a", "beta", "chi", "scale") };
        }

        var setup = Invented.Land(model);
        var key = study.Key.With(design.Farms);
        int count = study.Replicates(design.DataSets);
        return Trial.RunAll(study, design.Name, count, set =>
            Follow(setup, design.Cases, key.With(design.First + set))
        );
    }

    private static Trial Follow(SimulationSetup setup, int cases, RandomKey key)
    {
        var (position, outbreak) = (
            from attempt in Enumerable.Range(0, 100_000)
            let drawn = setup.Model.Parameters.Draw(key.With("truth").With(attempt).Stream())
            select (
                drawn,
                data: Invented.Draw(
                    setup,
                    setup.Model.Parameters.ToValues(drawn),
                    key.With("data").With(attempt),
                    RingCulls
                )
            )
        ).First(one => one.data.Notifications.Length >= cases && one.data.Notifications[cases - 1] <= LatestDay);
        int today = outbreak.Notifications[cases - 1];
        var model = outbreak.Model with { Observed = outbreak.Model.Observed.AsOf(today) };
        var sampler = new UnitSampler(model);
        var fits = Fit.Daily(sampler, sampler.FirstFitDay(today), today, Particles, key);

        var conditioning = ConditioningData.On(model, today);
        var editor = sampler.Engines.Direct(conditioning, new Workers(1), inDouble: true)[0];
        double[] truth = Variables(
            new UnitParticle(position, [.. outbreak.Truth.Where(infection => infection.Day <= today)]),
            model,
            editor,
            conditioning,
            today / 2
        );
        double[][] draws =
        [
            .. fits[^1].Particles.Select(particle => Variables(particle, model, editor, conditioning, today / 2)),
        ];
        return Trial.Of(model.Parameters, Others, truth, draws, fits, key);
    }

    /// <summary>The position, then <see cref="Others"/>.</summary>
    private static double[] Variables(
        UnitParticle particle,
        UnitModel model,
        ParticleEditor editor,
        ConditioningData conditioning,
        int early
    )
    {
        var history = particle
            .Infections.ToArray()
            .Select(infection => (infection.Day, conditioning[infection.Unit].Record))
            .ToArray();
        double Log(string parameter) => particle.Position[model.Parameters.FreeNames.ToList().IndexOf(parameter)];
        return
        [
            .. particle.Position,
            editor.Open(particle, new TargetDensity(conditioning))
                ? editor.LogLikelihood
                : throw new InvalidOperationException("A draw has no density."),
            Log("beta") + (2 * Log("scale")),
            history.Count(one => !one.Record.IsCase && !one.Record.Culled),
            history.Count(one => one.Record.Culled),
            history.Min(one => one.Day),
            history.Where(one => one.Record.Notified <= early).Sum(one => one.Day - one.Record.Notified),
        ];
    }

    private static void Report(Study study, Design design, Trial[] trials, ResultTable table)
    {
        var figure = new Figure(
            $"Ranks of the truth: {design.Name}, {trials.Length} data sets",
            "Tenth",
            "Share of data sets"
        );
        double even = 0.1,
            margin = 2.576 * Math.Sqrt(even * (1 - even) / trials.Length),
            least = 1;
        figure.Band("99% of bins, if uniform", [(1, even - margin, even + margin), (10, even - margin, even + margin)]);

        // A fixed wait leaves no doubt about the cases' days.
        var uncertain = trials
            .SelectMany(trial => trial.Variables)
            .GroupBy(one => one.Name)
            .Where(sets => sets.Any(one => one.Draws.Variance() > 0))
            .ToArray();
        foreach (var sets in uncertain)
        {
            string variable = sets.Key;
            var test = new RankTest([.. sets.Select(one => one.Rank)]);
            least = Math.Min(least, test.PValue);
            double narrowing = Ranked.SdOverSpread(sets);
            table.Add(
                design.Name,
                trials.Length,
                variable,
                string.Join(' ', test.ByTenth),
                test.PValue,
                test.Coverage,
                narrowing
            );
            figure.Line(
                variable == Others[0] ? variable
                    : Array.IndexOf(Others, variable) >= 2 ? "hidden history"
                    : "parameters",
                test.Shares
            );
        }

        study.Save($"sbc-units-{design.Name.Replace(", ", "-", StringComparison.Ordinal).Replace(' ', '-')}", figure);
        study.Check(
            least > 0.01 / uncertain.Length != design.Faulty,
            $"{design.Name}: the ranks {(design.Faulty ? "fail" : "pass")} the test of uniformity "
                + $"at 1% overall (least p {least:G2})"
        );
    }

    /// <summary>
    /// Outbreaks among so many farms, each followed until the day on which it has so many notified cases.
    /// </summary>
    internal sealed record Design(string Name, int Farms, int Cases, int DataSets)
    {
        public bool Faulty { get; init; }

        public bool FixedWait { get; init; }

        /// <summary>The number of the first data set. Each number has a random stream of its own.</summary>
        public int First { get; init; }
    }
}

/// <summary>The second design is large enough for reach tables, and the third has the step for fixed delays.</summary>
internal sealed class DefaultCalibration()
    : UnitCalibration(
        "sbc-units",
        "Simulation-based calibration of the unit model's default sampler.",
        new("default", 150, 30, 500),
        Large,
        new("default, fixed delays", 150, 30, 300) { FixedWait = true }
    );

internal sealed class FaultyCalibration()
    : UnitCalibration(
        "sbc-units-wrong",
        "The same calibration with a wrong acceptance ratio, which must fail it.",
        new Design("wrong ratio", 150, 30, 200) { Faulty = true }
    );
