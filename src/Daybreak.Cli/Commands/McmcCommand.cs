using System.CommandLine;

namespace Daybreak.Cli.Commands;

/// <summary><c>daybreak mcmc</c>: fits one day from scratch, as a check on the daily updates.</summary>
internal sealed class McmcCommand : FitVerb
{
    private readonly Option<int?> draws = Shared.Whole<int>("--particles", "How many draws to keep [default: 2000]");
    private readonly Option<int?> chains = Shared.Whole<int>("--chains", "The fewest chains [default: 4]");
    private readonly Option<int?> effectiveSize = Shared.Whole<int>(
        "--ess",
        "Run until every parameter has this many effective draws [default: 40% of the draws]"
    );

    public McmcCommand(Terminal terminal)
        : base(
            terminal,
            "mcmc",
            "Fit one day from scratch with several chains, and report R-hat and effective sample sizes"
        ) =>
        Takes(
            Shared.Model,
            [
                Shared.Until,
                Shared.Out,
                draws,
                chains,
                effectiveSize,
                Shared.Seed,
                Shared.Threads,
                Shared.Set,
                .. ForecastChoices,
                .. SamplerChoices,
            ]
        );

    public override string[] Examples =>
        ["model.toml --out results-mcmc", "model.toml --until 40 --particles 4000 --ess 2000"];

    protected override void Run(ParseResult given)
    {
        var options = new McmcOptions
        {
            Until = given.GetValue(Shared.Until),
            Particles = given.GetValue(draws),
            Chains = given.GetValue(chains) ?? McmcOptions.DefaultChains,
            EffectiveSize = given.GetValue(effectiveSize),
            Seed = given.GetValue(Shared.Seed),
            Threads = given.GetValue(Shared.Threads),
            Sampler = Sampler(given),
            Forecast = Forecast(given),
        };
        Fit(
            given,
            (analysis, outbreak, progress) => analysis.Mcmc(outbreak, options, progress, Terminal.Interruption),
            places => places.Mcmc(options)
        );
    }
}
