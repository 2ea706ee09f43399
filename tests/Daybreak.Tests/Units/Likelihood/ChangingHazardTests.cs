using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Numerics;
using static System.Math;

namespace Daybreak.Tests.Units.Likelihood;

/// <summary>
/// Formulas that use <c>t</c> in ways that are no product of a unit's part and a day's: the engine against the written
/// formula, in double precision with direct sums and in single precision with tables.
/// </summary>
public class ChangingHazardTests
{
    private static readonly Dictionary<string, ChangingHazard> Hazards = new()
    {
        ["a vaccine"] = new(
            """
            infectivity = "beta * size"
            susceptibility = "if(t >= vaccinated + 1, 3 * waning, 1)"
            kernel = "exp(-d / early)"
            """,
            (p, e) => p.Beta * e.Source.Size * (e.T >= e.Target.Vaccinated + 1 ? 3 * p.Waning : 1) * Exp(-e.D / p.Early)
        ),
        ["a vaccine that wanes, and a spark"] = new(
            """
            infectivity = "beta * exp(-waning * max(0, t - vaccinated))"
            susceptibility = "size * (1 - 0.8 * (t >= vaccinated) * exp(-waning * (t - vaccinated)))"
            kernel = "exp(-d / early)"
            spark = "late * if(t > vaccinated + tau / 4, 0.0005, 0.002)"
            """,
            (p, e) =>
                p.Beta
                * Exp(-p.Waning * Max(0, e.T - e.Source.Vaccinated))
                * e.Target.Size
                * (e.T >= e.Target.Vaccinated ? 1 - (0.8 * Exp(-p.Waning * (e.T - e.Target.Vaccinated))) : 1)
                * Exp(-e.D / p.Early)
        )
        {
            Spark = (p, farm, t) => p.Late * (t > farm.Vaccinated + (p.Tau / 4) ? 0.0005 : 0.002),
        },
        ["a range on a line, by age"] = new(
            """
            infectivity = "3 * beta"
            kernel = "exp(-d / linear(5, early, 18, late))"
            by_age = "exp(-waning * age)"
            """,
            (p, e) => 3 * p.Beta * Exp(-e.D / Line(p, e.T)) * Exp(-p.Waning * e.Age)
        ),
        ["a range that is held"] = new(
            """
            infectivity = "2 * beta"
            kernel = "exp(-d / linear(5, early, 18, late))"
            hold = 4
            """,
            // Within the line's days, the blocks are 5 to 7, 8 to 11, 12 to 15, and 16 to 17.
            (p, e) =>
                2
                * p.Beta
                * Exp(
                    -e.D
                        / Line(
                            p,
                            e.T switch
                            {
                                < 5 or >= 18 => e.T,
                                < 8 => 6,
                                < 12 => 9.5,
                                < 16 => 13.5,
                                _ => 16.5,
                            }
                        )
                )
        ),
        ["a range that shrinks, with no start"] = new(
            """
            infectivity = "3 * beta"
            kernel = "exp(-d / (early * exp(-waning * (t - 3) / 3)))"
            notified = "exp(-waning * t)"
            """,
            (p, e) =>
                3
                * p.Beta
                * Exp(-e.D / (p.Early * Exp(-p.Waning * (e.T - 3) / 3)))
                * (e.IsNotified ? Exp(-p.Waning * e.T) : 1)
        )
        {
            HasStart = false,
        },
        ["a change point"] = new(
            """
            infectivity = "2 * beta"
            kernel = "exp(-d / switch(early, tau, late))"
            """,
            (p, e) => 2 * p.Beta * Exp(-e.D / (e.T < p.Tau ? p.Early : p.Late))
        ),
        ["owners, and a spark per case"] = new(
            """
            spark_per_case = "beta * size^(t / 24) / 60"
            [routes.owner]
            infectivity = "if(t >= vaccinated, waning, 0.3)"
            kernel = "same(owner) * late^(t / 10)"
            """,
            (p, e) =>
                (p.Beta * Pow(e.Target.Size, e.T / 24.0) / 60)
                + (
                    e.Source.Owner != e.Target.Owner
                        ? 0
                        : (e.T >= e.Source.Vaccinated ? p.Waning : 0.3) * Pow(p.Late, e.T / 10.0)
                )
        ),
        ["the probability form"] = new(
            """
            form = "probability"
            infectivity = "3 * beta * exp(-waning * t / 4)"
            susceptibility = "if(t >= vaccinated, 0.5, 1)"
            kernel = "exp(-d / early)"
            notified = "t / 30"
            """,
            (p, e) =>
                -Log(
                    1
                        - (
                            3
                            * p.Beta
                            * Exp((-p.Waning * e.T / 4) - (e.D / p.Early))
                            * (e.T >= e.Target.Vaccinated ? 0.5 : 1)
                            * (e.IsNotified ? e.T / 30.0 : 1)
                        )
                )
        ),
    };

    public static TheoryData<string> Names => [.. Hazards.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_likelihood_and_the_conditionals_are_those_of_the_written_formula(string name)
    {
        var outbreak = new ChangingOutbreak(Hazards[name]);
        var model = outbreak.Model;
        var data = ConditioningData.On(model, ChangingOutbreak.Today);
        var structure = new ModelStructure(model);
        var rates = ChangingOutbreak.True;
        var other = new Rates(Beta: 0.013, Early: 2.1, Late: 1.15, Waning: 0.075, Tau: 12.6);
        Assert.InRange(outbreak.Truth.Length, 40, 280);

        // Every prior is a lognormal, so a coordinate is a logarithm.
        var rng = RandomKey.FromSeed(2).Stream();
        double[] Nearby(int _) => [.. outbreak.Values(rates).Select(value => Log(value) + (0.08 * rng.Normal()))];
        double[][] cloud = [.. Enumerable.Range(0, 24).Select(Nearby)];
        foreach (bool isFast in (bool[])[false, true])
        {
            var likelihood = UnitEngine.For(structure, inDouble: !isFast).Likelihoods(data, isFast ? cloud : [])();
            likelihood.Load(outbreak.Truth, new TargetDensity(data), model.Units.Count);
            foreach (var tried in (Rates[])[other, rates])
            {
                // Tables may move a log-likelihood by 0.1, and direct sums neglect only a kernel's far tail.
                double found = likelihood.Evaluate(outbreak.Values(tried)).LogLikelihood();
                Assert.Equal(outbreak.LogLikelihood(tried, outbreak.Truth), found, isFast ? 0.1 : 1e-6);
            }

            Assert.True(!isFast || !likelihood.MissesTable);
            likelihood.Accept();
            likelihood.Prepare(outbreak.Values(rates));
            for (int step = 0; step < 16; step++)
            {
                int unit = step % 4 == 0 ? rng.Next(model.Units.Count) : outbreak.Truth[^(1 + rng.Next(35))].Unit;
                AssertConditional(outbreak, likelihood, data, unit, rng, isFast ? 2e-3 : 1e-6);
            }
        }
    }

    private static double Line(Rates p, double t) => double.Lerp(p.Early, p.Late, Clamp((t - 5) / 13, 0, 1));

    /// <summary>A draw is then applied, so that later units are weighed on a history that has been edited.</summary>
    private static void AssertConditional(
        ChangingOutbreak outbreak,
        IHistoryLikelihood likelihood,
        ConditioningData data,
        int unit,
        Rng rng,
        double tolerance
    )
    {
        var window = likelihood.Periods.WindowOf(unit, data[unit], TailDepth.Usual).Between(1, ChangingOutbreak.Today);
        window = likelihood.InfectionOf(unit) is { } present ? window.With(present) : window;
        Infection[] others = [.. likelihood.Infections.ToArray().Where(other => other.Unit != unit)];
        Infection[] options =
        [
            .. Enumerable
                .Range(window.FirstDay, window.LastDay - window.FirstDay + 1)
                .Select(day => new Infection(unit, day, day)),
        ];
        double LogWeight(Infection option) =>
            outbreak.LogLikelihood(ChangingOutbreak.True, [.. others, option]) + outbreak.LogNotification(option);
        double uninfected = data[unit].Record.IsCase
            ? double.NegativeInfinity
            : outbreak.LogLikelihood(ChangingOutbreak.True, others);
        double[] exact = LogSpace.Normalise([.. options.Select(LogWeight), uninfected]);

        var conditional = likelihood.Conditional;
        conditional.Survey(unit, window);
        conditional.Weigh(data[unit], window);
        var found = conditional.Possible().ToDictionary(one => one.Infection, one => one.Share);
        Assert.All(options.Zip(exact), option =>
            Assert.Equal(option.Second, found.GetValueOrDefault(option.First) * conditional.ChanceInfected, tolerance)
        );
        conditional.Apply(rng.NextDouble() < Sqrt(conditional.ChanceInfected) ? conditional.Draw(rng) : null);
    }
}
