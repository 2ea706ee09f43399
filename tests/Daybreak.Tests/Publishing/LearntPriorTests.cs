using Daybreak.Input;
using Daybreak.Numerics;
using Daybreak.Parameters;
using Daybreak.Publishing;
using Daybreak.Results;
using Daybreak.Tests.Commands;
using static System.FormattableString;

namespace Daybreak.Tests.Publishing;

public sealed class LearntPriorTests : IDisposable
{
    private const string Learn = "priors ~/fit --out ~/priors.toml";
    private const string Standard = "normal(mean = 0, sd = 1)";

    private readonly Desk desk = new();
    private readonly Rng rng = RandomKey.FromSeed(1).Stream();

    public void Dispose() => desk.Dispose();

    [Theory]
    [InlineData("normal(mean = -3, sd = 0.00002)")]
    [InlineData("-1 + gamma(shape = 0.7, rate = 3)")]
    [InlineData("halfnormal(sd = 2)")]
    [InlineData("beta(a = 30, b = 0.8)")]
    [InlineData("uniform(-2, 5)")]
    [InlineData("beta(a = 2, b = 700, min = -0.00001, max = 9)")]
    public void Moments_agree_with_draws_and_give_back_a_prior_of_the_same_support(string text)
    {
        const int Draws = 20_000;
        var prior = Parse(Parse(text).Text);
        var moments = PriorMoments.Of(prior);
        var drawn = Estimate.Of([.. Enumerable.Range(0, Draws).Select(_ => prior.Draw(rng))]);
        Assert.Equal(drawn.Mean, moments.Mean, 4 * drawn.Sd / Math.Sqrt(Draws));
        Assert.Equal(drawn.Sd, moments.Sd, 0.04 * drawn.Sd);

        var again = Parse(PriorMoments.Text(moments, prior));
        Assert.Equal((prior.Lower, prior.Upper), (again.Lower, again.Upper));
        Assert.Equal(moments.Mean, PriorMoments.Of(again).Mean, 1e-4 * moments.Sd);
        Assert.Equal(moments.Sd, PriorMoments.Of(again).Sd, 1e-4 * moments.Sd);
    }

    [Fact]
    public void Predictions_agree_with_importance_sampling_of_the_hierarchy()
    {
        const int Draws = 300_000;
        Moments[][] estimates =
        [
            [new(1.5, 0.2), new(1.1, 0.3)],
            [new(-0.4, 0.2)],
        ];
        double[] logWeights = new double[Draws];
        var anywhere = new Moments[Draws];
        var inFirst = new Moments[Draws];
        for (int i = 0; i < Draws; i++)
        {
            double centre = Math.Sqrt(0.75) * rng.Normal();
            double spread = 0.5 * Math.Abs(rng.Normal());
            double share = rng.NextDouble();
            double within = (1 - share) * spread * spread;
            double[] places = [.. estimates.Select(_ => centre + (Math.Sqrt(share) * spread * rng.Normal()))];
            foreach (var (place, own) in places.Zip(estimates))
            {
                logWeights[i] -=
                    own.Sum(one =>
                        Math.Log(one.Variance + within) + (Math.Pow(one.Mean - place, 2) / (one.Variance + within))
                    ) / 2;
            }

            (anywhere[i], inFirst[i]) = (new(centre, spread * spread), new(places[0], within));
        }

        var effects = new RandomEffects(new(0, 1), estimates);
        double error = 4 / Math.Sqrt(LogSpace.EffectiveSize(logWeights));
        foreach (var (draws, found) in new[] { (anywhere, effects.Predict()), (inFirst, effects.Predict(0)) })
        {
            var expected = Moments.Of(draws, LogSpace.Normalise(logWeights));
            Assert.Equal(expected.Mean, found.Mean, error * expected.Sd);
            Assert.Equal(expected.Sd, found.Sd, error * expected.Sd);
        }
    }

    [Fact]
    public void Many_weak_analyses_reveal_the_values_that_their_prior_had_shrunk()
    {
        // Values are N(1, 0.5²), and each is seen with an error of sd 1. So the posteriors' means average only 0.5.
        Fits(400, _ => ((1 + (0.5 * rng.Normal()) + rng.Normal()) / 2, Math.Sqrt(0.5))).Run(Learn);
        var learnt = Learnt();
        Assert.Equal(1, learnt.Mean, 3 * Math.Sqrt(1.25 / 400));

        // The variance of the estimates, 1.25, has a standard error of 1.25 √(2 / 400).
        Assert.Equal(0.25, learnt.Variance, 0.24);
    }

    [Fact]
    public void Posteriors_that_only_repeat_their_prior_teach_nothing()
    {
        (double, double) Repeat(int place)
        {
            var particles = Estimate.Of([.. Enumerable.Range(0, 50).Select(_ => rng.Normal())]);
            return (particles.Mean, particles.Sd);
        }

        Assert.Contains("x is left out", Fits(150, Repeat).Run(Learn).Errors);
        Assert.Empty(Section.Load(desk["priors.toml"]).Child("parameters").Entries);
    }

    [Fact]
    public void One_sharp_analysis_gives_a_wide_prior_and_says_so()
    {
        Assert.Contains("rests on one analysis", Fits(1, _ => (1, 0.01)).Run(Learn).Errors);
        var learnt = Learnt();
        Assert.InRange(learnt.Mean, 0.5, 1);
        Assert.InRange(learnt.Sd, 0.5, 1);

        desk.Run($"{Learn} --widen 2");
        Assert.Equal(2 * learnt.Sd, Learnt().Sd, 1e-4);
        Assert.Contains("'y'", desk.Refused(2, $"{Learn} --only y"));
        Assert.Contains("overwrite", desk.Write("priors.toml", "# mine").Refused(2, Learn));
    }

    [Fact]
    public void A_file_of_priors_gives_way_to_the_model_and_to_set()
    {
        Fits(3, place => (place, 0.1)).Run($"{Learn} --by-place");
        var model = ModelFile.FromText($"[parameters]\nx = \"{Standard}\"\nheld = 1");
        desk.Edit("priors.toml", "[parameters]", "[parameters]\nheld = 2\nother = 3");

        var file = new PriorsFile(desk["priors.toml"], model, new Dictionary<string, string>(), () => ["p0", "p2"]);
        double MeanIn(string place) => PriorMoments.Of(Parse(file.Overrides(place)["x"])).Mean;
        Assert.Equal(["x"], file.Overrides().Keys);
        Assert.True(
            MeanIn("p0") > 0 && MeanIn("p0") < MeanIn("new") && MeanIn("new") < MeanIn("p2") && MeanIn("p2") < 2
        );
        Assert.Collection(
            file.Notes,
            note => Assert.Contains("lacks other", note),
            note => Assert.Contains("fixes held", note),
            note => Assert.Contains("lacks: p1.", note)
        );

        var set = new Dictionary<string, string> { ["x"] = "7" };
        Assert.Equal("7", new PriorsFile(desk["priors.toml"], model, set, () => []).Overrides("p0")["x"]);
    }

    [Fact]
    public void A_backtests_total_is_not_learnt_from_as_a_place()
    {
        string places =
            "place,role,parameter,prior,unconstrained_mean,unconstrained_sd\n"
            + $"a,place,x,\"{Standard}\",1,0.1\nb,place,x,\"{Standard}\",0.5,0.1\n";
        desk.Write("fit/parameters.csv", places).Run(Learn);
        var alone = Learnt();

        desk.Write("fit/parameters.csv", $"{places}all,total,x,\"{Standard}\",-2,0.1\n").Run(Learn);
        Assert.Equal(alone, Learnt());
    }

    private static Prior Parse(string text) => PriorParser.Parse("x", new Setting("test", 0, "x", text)).Prior;

    private Moments Learnt() =>
        PriorMoments.Of(Parse(Section.Load(desk["priors.toml"]).Child("parameters")["x"].Text()));

    /// <summary>As a backtest of so many places writes them.</summary>
    private Desk Fits(int places, Func<int, (double Mean, double Sd)> posterior)
    {
        var rows =
            from place in Enumerable.Range(0, places)
            let own = posterior(place)
            select Invariant($"p{place},x,\"{Standard}\",{own.Mean},{own.Sd}\n");
        return desk.Write(
            "fit/parameters.csv",
            $"place,parameter,prior,unconstrained_mean,unconstrained_sd\n{string.Concat(rows)}"
        );
    }
}
