using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Tests.Units.Oracle;
using MathNet.Numerics.Statistics;

namespace Daybreak.Tests.Units.Simulation;

public class EpidemicTests
{
    public static TheoryData<Features> Transmissions =>
        [
            Features.None,
            Features.ProbabilityForm | Features.Covariates | Features.NotifiedStage | Features.Spark,
            Features.SparkPerCase | Features.Covariates | Features.ByAge,
            Features.Groups | Features.ByDay | Features.CutOffKernel,
            Features.DatedNetwork | Features.Switch | Features.TableKernel,
            Features.Network | Features.Geographic | Features.ProbabilityForm,
            Features.NoCoordinates | Features.NotifiedStage,
            Features.NoCoordinates | Features.ProbabilityForm | Features.Groups,
        ];

    [Theory]
    [MemberData(nameof(Transmissions))]
    public void Every_unit_is_met_on_every_day_as_often_as_its_hazard_says(Features features)
    {
        const int Units = 120,
            Days = 5,
            Runs = 30_000;
        var (model, values) = new RandomModel(features, Units, RandomKey.FromSeed(1).Stream()).Draw(_ => true);
        var (plain, epidemic) = (new PlainTransmission(model, values), Open(model, values, 0));
        var events = new UnitRecord(7) { Notified = 3, Removed = Days };
        var source = new InfectionTimeline(7, 0, 1, events.Notified, events.Removed);
        int[,] hits = new int[Units, Days];
        List<Meeting> meetings = [];
        epidemic.Load([], default);
        for (int run = 0; run < Runs; run++)
        {
            meetings.Clear();
            epidemic.DrawMeetings(source, Days, RandomKey.FromSeed(run), meetings);
            epidemic.DrawMeetings(InfectionTimeline.Outside, Days, RandomKey.FromSeed(~run), meetings);
            var real = meetings.Where(meeting =>
                meeting.Threshold
                < epidemic
                    .Hazards[meeting.RouteIndex]
                    .Level(meeting.Source < 0 ? InfectionTimeline.Outside : source, meeting.Day)
            );
            foreach (var (target, day) in real.Select(meeting => (meeting.Target, meeting.Day)).Distinct())
            {
                hits[target, day]++;
            }
        }

        double seen = 0,
            expected = 0;
        foreach (
            var (target, day) in from target in Enumerable.Range(0, Units)
            from day in Enumerable.Range(0, Days)
            select (target, day)
        )
        {
            double mean =
                Runs
                * (
                    1
                    - Math.Exp(
                        -plain.Pressure([new Infection(7, 0, 1)], [.. Enumerable.Repeat(events, Units)], target, day)
                    )
                );
            Assert.True(
                Math.Abs(hits[target, day] - mean) <= (mean > 0 ? 3 + (4.8 * Math.Sqrt(mean)) : 0),
                $"unit {target}, day {day}: {hits[target, day]} for {mean}"
            );
            (seen, expected) = (seen + hits[target, day], expected + mean);
        }

        Assert.InRange(seen - expected, -4 * Math.Sqrt(expected), 4 * Math.Sqrt(expected));
    }

    [Theory]
    [MemberData(nameof(Transmissions))]
    public void The_field_is_the_plain_pressure_on_every_unit(Features features)
    {
        var outbreak = RandomOutbreak.Draw(2, features, units: 300, days: 4);
        var (density, epidemic) = (
            new PlainDensity(outbreak.Model, outbreak.Values, 4),
            Open(outbreak.Model, outbreak.Values, 4)
        );
        var setup = new SimulationSetup(outbreak.Model, new UnitGrid(outbreak.Model.Units));
        float[] pressures = new float[300];
        epidemic.Load(outbreak.Truth, default);
        Array.ForEach(epidemic.Hazards, link => new PressureField(setup).Add(link, epidemic.Infections, 3, pressures));
        foreach (int unit in Enumerable.Range(0, 300).Where(epidemic.IsSusceptible))
        {
            double plain = density.Transmission.Pressure(outbreak.Truth, density.Events, unit, 3);
            Assert.Equal(plain, pressures[setup.Grid.PlaceOf[unit]], (2e-5 * plain) + 1e-5);
        }
    }

    [Theory]
    [InlineData(Features.RandomLatent | Features.NotifiedStage | Features.Groups | Features.ByAge)]
    [InlineData(Features.GammaPeriod | Features.ProbabilityForm | Features.Network | Features.Spark)]
    [InlineData(Features.NegativeBinomialPeriod | Features.FixedLatent | Features.Switch | Features.Covariates)]
    public void Whole_outbreaks_match_those_of_a_coin_for_every_unit_and_day(Features features)
    {
        const int Units = 10,
            Days = 7,
            Runs = 4000;
        var rng = RandomKey.FromSeed(3).Stream();
        var (model, values) = new RandomModel(features, Units, rng).Draw(_ => false);
        var (plain, epidemic) = (new PlainSimulator(model, values), Open(model, values, 0));
        static double[] Summary(InfectionTimeline[] cases) =>
            [
                cases.Length,
                cases.Count(one => one.Onset <= 4),
                cases.Count(one => one.Notified <= Days),
                cases.Count(one => one.Removed <= Days),
                cases.Sum(one => one.Unit * one.Day),
            ];
        double[][] slow =
        [
            .. Enumerable
                .Range(0, Runs)
                .Select(_ => plain.Run(0, [.. Enumerable.Repeat(Observations.Never, Units)], Days, rng))
                .Select(run =>
                    Summary([
                        .. run.History.Select(one => new InfectionTimeline(
                            one.Unit,
                            one.Day,
                            one.Onset,
                            run.Events[one.Unit].Notified,
                            run.Events[one.Unit].Removed
                        )),
                    ])
                ),
        ];
        double[][] fast =
        [
            .. Enumerable
                .Range(0, Runs)
                .Select(run =>
                {
                    epidemic.Run(
                        [new Infection(0, 0, epidemic.Periods.DrawNew(0, 0, RandomKey.FromSeed(~run)).Onset)],
                        Days,
                        RandomKey.FromSeed(run)
                    );
                    return Summary(epidemic.Infections.ToArray());
                }),
        ];
        for (int i = 0; i < slow[0].Length; i++)
        {
            var (a, b) = (slow.Select(run => run[i]).MeanVariance(), fast.Select(run => run[i]).MeanVariance());
            Assert.Equal(a.Mean, b.Mean, 4 * Math.Sqrt((a.Variance + b.Variance) / Runs));
        }
    }

    [Fact]
    public void Units_still_waiting_count_as_long_removal_delays()
    {
        var (model, _) = new RandomModel(Features.None, 4, RandomKey.FromSeed(1).Stream()).Draw(_ => false);
        UnitRecord[] records =
        [
            new(0) { Notified = 1, Removed = 2 },
            new(1) { Notified = 2, Removed = 4 },
            new(2) { Notified = 3 },
            new(3) { Notified = 5 },
        ];
        var situation = new KnownSituation(
            new SimulationSetup(model with { ToRemoval = null }, new UnitGrid(model.Units)),
            new Observations(records, []),
            5
        );
        double[] mass = new double[4];
        situation.ToRemoval.Mass([], mass);

        // One of three goes after a day and one of two after two. Then 2 removals in 9 days of waiting set the rate.
        Assert.Equal([0, 0.333333, 0.333333, 0.074074], mass.Select(probability => Math.Round(probability, 6)));
    }

    internal static Epidemic Open(UnitModel model, double[] values, int today)
    {
        var epidemic = new Epidemic(
            new KnownSituation(new SimulationSetup(model, new UnitGrid(model.Units)), model.Observed.AsOf(today), today)
        );
        epidemic.Bind(values);
        return epidemic;
    }
}
