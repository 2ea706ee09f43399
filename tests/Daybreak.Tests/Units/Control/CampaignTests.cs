using Daybreak.Formulas;
using Daybreak.Models.Units.Control;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Parameters;

namespace Daybreak.Tests.Units.Control;

/// <summary>
/// Units stand a metre apart on a line. The first was notified today, day 0, and is removed on day 6.
/// </summary>
public class CampaignTests
{
    private const int Units = 21,
        Runs = 4000;
    private const double Hazard = 0.01;

    private static readonly Infection First = new(0, -3, -3);

    private static readonly UnitModel Line = new()
    {
        Parameters = new ParameterSpace([]),
        Units = new UnitPopulation([.. Enumerable.Range(10, Units).Select(number => $"u{number}")])
        {
            X = [.. Enumerable.Range(0, Units).Select(x => (double)x)],
            Y = new double[Units],
        },
        Observed = new Observations([new UnitRecord(0) { Notified = 0 }], []),
        Routes = [new Route("air") { Infectivity = Hazard }],
        Latent = new FixedPeriod(20),
        ToNotification = new FixedPeriod(3),
        ToRemoval = new FixedPeriod(6),
    };

    [Fact]
    public void A_ring_is_culled_nearest_first_after_its_delay_and_within_its_capacity()
    {
        var (epidemic, campaign) = Open(Line, new Policy("") { Cull = new Ring(5, Delay: 2, Capacity: 2) });
        epidemic.Run([First], 10, default, campaign);
        Assert.Equal(
            [(1, 2), (2, 2), (3, 3), (4, 3), (5, 4)],
            campaign.Culled.Select(unit => (unit, epidemic.RemovalOf(unit)))
        );
    }

    [Fact]
    public void Each_measure_takes_away_the_exposure_that_it_should()
    {
        static double Risk(double days) => 1 - Math.Exp(-Hazard * days);
        AssertCases(20 * Risk(6), new Policy(""));
        AssertCases((10 * Risk(2)) + (10 * Risk(6)), new Policy("") { Cull = new Ring(10, Delay: 2) });
        AssertCases(20 * Risk(2), new Policy("") { Remove = new Removal(2) });
        AssertCases(20 * Risk(6), new Policy("") { Remove = new Removal(2, Capacity: 0) });
        AssertCases(
            20 * ((0.7 * Risk(3)) + (0.3 * Risk(6))),
            new Policy("") { Vaccinate = new Vaccination(new Ring(20), 0.7, ProtectsAfter: 2) }
        );
        AssertCases(
            (4 * Risk(6)) + (16 * Risk(3 + (3 * 0.2))),
            new Policy("")
            {
                Restrict = new Restriction(new Ring(double.PositiveInfinity, Delay: 2), 0.2, null, Beyond: 5, Lasts: 3),
            }
        );
        AssertCases(
            20 * Risk(1 + (5 * 0.5)),
            new Policy("") { Restrict = new Restriction(new Ring(0), 0.5, ["air"], 0, Lasts: 100) }
        );
        AssertCases(
            20 * Risk(6),
            new Policy("") { Restrict = new Restriction(new Ring(20), 0, ["road"], 0, Lasts: 100) }
        );
    }

    [Fact]
    public void On_common_random_numbers_a_measure_only_ever_spares_units()
    {
        var (epidemic, campaign) = Open(Line, new Policy("") { Remove = new Removal(3) });
        int spared = 0;
        for (int run = 0; run < 200; run++)
        {
            epidemic.Run([First], 10, RandomKey.FromSeed(run));
            InfectionTimeline[] without = [.. epidemic.Infections[1..]];
            epidemic.Run([First], 10, RandomKey.FromSeed(run), campaign);
            Assert.Equal(without.Where(one => one.Day <= 3), epidemic.Infections[1..].ToArray());
            spared += without.Count(one => one.Day > 3);
        }

        Assert.InRange(spared, 60, 180);
    }

    [Fact]
    public void Visits_go_by_what_is_believed_and_not_by_the_truth()
    {
        var model = Line with
        {
            Routes =
            [
                new Route("air") { Infectivity = 1e-9, Kernel = 1 / new Variable("d", Scope.Column, Route.Distance) },
            ],
            ToNotification = new FixedPeriod(9),
        };
        double[] believed = new double[Units];
        (believed[5], believed[10], believed[15]) = (0.9, 0.5, 0.1);
        var (epidemic, campaign) = Open(
            model,
            new Policy("") { Visit = new Visits(1, 1) },
            new TodaysEstimates(believed, [])
        );
        epidemic.Run(
            [First, new Infection(10, 0, 0), new Infection(11, 0, 0), new Infection(15, 0, 7), new Infection(20, 0, 0)],
            5,
            default,
            campaign
        );

        // Unit 5 is clean and 10 is found. Unit 15 is not yet infectious. Then 10's neighbours come, and 20 is never
        // suspected enough.
        Assert.Equal((2, 8), (epidemic.Infections[1].Notified, epidemic.Infections[1].Removed));
        Assert.InRange(epidemic.Infections[2].Notified, 4, 5);
        Assert.Equal((16, 9), (epidemic.Infections[3].Notified, epidemic.Infections[4].Notified));
    }

    private static (Epidemic, Campaign) Open(UnitModel model, Policy policy, TodaysEstimates estimates = null)
    {
        var situation = new KnownSituation(new SimulationSetup(model, new UnitGrid(model.Units)), model.Observed, 0);
        var epidemic = new Epidemic(situation);
        epidemic.Bind([]);
        return (epidemic, new Campaign(situation, policy, estimates));
    }

    private static void AssertCases(double expected, Policy policy)
    {
        var (epidemic, campaign) = Open(Line, policy);
        double mean = Enumerable
            .Range(0, Runs)
            .Average(run =>
            {
                epidemic.Run([First], 10, RandomKey.FromSeed(run), campaign);
                return epidemic.Infections.Length - 1;
            });
        Assert.Equal(expected, mean, 4 * Math.Sqrt(expected / Runs));
    }
}
