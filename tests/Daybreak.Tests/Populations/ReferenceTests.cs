using System.Globalization;
using Daybreak.Input;
using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Likelihood;
using Daybreak.Models.Populations.Outputs;
using Daybreak.Models.Populations.Reading;
using Daybreak.Models.Populations.Sampler;
using Daybreak.Numerics;

namespace Daybreak.Tests.Populations;

/// <summary>The two examples against the separate implementation that simulated their data.</summary>
public class ReferenceTests
{
    private const string Common =
        "psi=0.133 nu=-15.5 dI=3.47 phi=0.28 m1=0.3 m2=0.5 m3=0.06 m4=0.3 m5=0.42 eta1=3 eta2=2.15";

    private static readonly Dictionary<string, string> Truths = new()
    {
        ["flu-gp"] =
            $"{Common} p1=0.28 p2=0.16 p3=0.14 p4=0.44 b1=5.2 b2=5 b3=5.9 b4=7 b5=5.6 b6=6.2 b7=6 child1=0.6 "
            + "child2=0.4",
        ["flu-confirmed"] = $"{Common} p1=0.05 p2=0.03 p3=0.02 p4=0.025",
    };

    [Theory]
    [InlineData("flu-gp", -8888.441822)]
    [InlineData("flu-confirmed", -5401.878770)]
    public void The_log_likelihood_at_the_truth_is_the_reference(string example, double expected) =>
        Assert.Equal(expected, Outbreak.Load(PathOf(example)).LogLikelihood(Truth(example)), 1e-6);

    [Fact]
    public void R0_and_the_attack_rate_are_the_reference()
    {
        var truth = Outbreak
            .Load(PathOf("flu-gp"))
            .Simulate(Truth("flu-gp"))
            .Single(table => table.Name == "true-trajectory");
        double Last(string variable) =>
            truth.Rows.Last(row => row.Text("variable") == variable && row.Text("group") == "all").Number("value");
        Assert.Equal(1.7433362386, Last("R0"), 1e-10);
        Assert.Equal(0.24430833, Last("attack_rate"), 1e-8);
    }

    [Fact]
    public void Trajectories_match_the_reference()
    {
        string path = Checkout.Path("tests/cases/flu-simulated/trajectory.csv");
        var (gp, confirmed) = (AtTruth("flu-gp"), AtTruth("flu-confirmed"));
        DataStream[] streams =
        [
            gp.Streams[0] with
            {
                Background = 0,
            },
            gp.Streams[0] with
            {
                Share = 0,
            },
            confirmed.Streams[0],
            gp.Streams[1],
        ];
        string[][] lines = [.. File.ReadLines(path).Skip(1).Select(line => line.Split(','))];
        Assert.Equal(35 * 7, lines.Length);
        foreach (var (stream, model) in new[] { gp, gp, confirmed, gp }.Index())
        {
            Observation[] rows =
            [
                .. lines.Select(cells => new Observation(
                    0,
                    new((int)Number(cells[0]), (int)Number(cells[0])),
                    [model.Groups.Names.ToList().IndexOf(cells[1])],
                    0
                )
                {
                    Tested = streams[stream].IsCount ? 0 : 1,
                }),
            ];
            var course = TrajectoryDraw.Of(
                new PopulationPlan(model with { Streams = [streams[stream]], Rows = rows }),
                245,
                RandomKey.FromSeed(1)
            );
            foreach (var (index, cells) in lines.Index())
            {
                Assert.Equal(
                    1,
                    course.InfectionsOn(rows[index].Days.Last, rows[index].Groups) / Number(cells[2]),
                    1e-8
                );
                Assert.Equal(1, course.Expected[index] / Number(cells[3 + stream]), 1e-8);
            }
        }
    }

    [Fact]
    public void A_particle_gets_the_same_likelihood_in_any_lane_and_from_its_parts()
    {
        var sampler = new PopulationSampler(Read("flu-gp"));
        var (likelihood, space, rng, truth) = (
            sampler.Likelihood(90),
            sampler.Parameters,
            RandomKey.FromSeed(1).Stream(),
            Truth("flu-gp")
        );
        double[][] positions =
        [
            .. Enumerable
                .Range(0, likelihood.Lanes)
                .Select(_ =>
                    space
                        .Priors.Zip(space.FreeNames, (prior, name) =>
                            prior.ToPosition(truth[name]) + (0.05 * rng.Normal())
                        )
                        .ToArray()
                ),
        ];
        double[] earlier = new double[positions.Length],
            latest = [.. earlier],
            attackRates = [.. earlier];
        likelihood.Evaluate(0, positions, earlier, latest, attackRates);
        double[] whole = [.. earlier.Zip(latest, (a, b) => a + b)];
        Assert.Equal(whole, positions.Select(position => sampler.LogLikelihood(position, 90)));

        Assert.Equal(["b6", "b7"], space.FreeNames.Where((_, c) => !likelihood.Acts(c)));
        Assert.Equal(
            ["dI", "m1", "m2", "m3", "m4", "m5", "nu", "p1", "psi"],
            space.FreeNames.Where((_, c) => likelihood.PartCost(c) is null)
        );
        foreach (int c in Enumerable.Range(0, space.Dimension).Where(c => likelihood.PartCost(c) is not null))
        {
            double[] moved = [.. positions[0].Select((x, i) => i == c ? x + 0.3 : x)];
            likelihood.Hold(0, [positions[0], positions[0]]);
            likelihood.EvaluatePart(0, c, [positions[0], moved], earlier.AsSpan(0, 2), latest.AsSpan(0, 2));
            Assert.Equal(
                sampler.LogLikelihood(moved, 90) - whole[0],
                earlier[1] + latest[1] - earlier[0] - latest[0],
                1e-7
            );
        }
    }

    private static string PathOf(string example) => Checkout.Path($"examples/{example}/model.toml");

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static Dictionary<string, double> Truth(string example) =>
        Truths[example]
            .Split(' ')
            .Select(pair => pair.Split('='))
            .ToDictionary(pair => pair[0], pair => Number(pair[1]));

    private static PopulationModel Read(string example) => PopulationFile.Read(ModelFile.Load(PathOf(example))).Model;

    private static PopulationModel AtTruth(string example)
    {
        var (model, truth) = (Read(example), Truth(example));
        return model.FixedAt([
            .. model.Parameters.All.Select(parameter => truth.GetValueOrDefault(parameter.Name, parameter.Value)),
        ]);
    }
}
