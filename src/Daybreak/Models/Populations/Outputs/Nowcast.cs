using Daybreak.Models.Populations.Definition;
using Daybreak.Models.Populations.Likelihood;
using Daybreak.Models.Populations.Reading;
using Daybreak.Numerics;
using Daybreak.Results;
using MathNet.Numerics.Distributions;

namespace Daybreak.Models.Populations.Outputs;

/// <summary>
/// The table <c>nowcast</c>: the final count of each row that is still filling in, given what has arrived.
/// </summary>
internal static class Nowcast
{
    /// <summary>Below this dispersion a row's rate is as good as known.</summary>
    private const double LeastDispersion = 1e-4;

    /// <summary>The table, or nothing if no stream allows for late reports.</summary>
    public static IEnumerable<ResultTable> Of(PopulationFile file, Posterior posterior, int draws)
    {
        var model = file.Model;
        if (!model.Streams.Any(stream => stream.History is not null || stream.Arrived.Count > 0))
        {
            return [];
        }

        bool IsFillingIn(Observation row) =>
            row.Learnt is not null || model.Streams[row.Stream].ArrivedShare(row, row.Days.Last) < 1;
        Observation[] rows =
        [
            .. model.Rows.Where(row => model.DayOf(row) <= posterior.Day && !row.IsCensored && IsFillingIn(row)),
        ];
        var soFar = new PopulationPlan(model with { Rows = rows });
        var whole = new PopulationPlan(model with { Rows = Array.ConvertAll(rows, row => row.Unseen()) });
        var expectedSoFar = Expectations(soFar, posterior, draws);
        var expectedWhole = Expectations(whole, posterior, draws);

        var table = new ResultTable(
            "nowcast",
            ["day", "days", "stream", "group", "reported", "complete", .. Estimate.Columns]
        );
        foreach (var (index, row) in soFar.Rows.Observations.Index())
        {
            var stream = model.Streams[row.Stream];
            var rng = posterior.Key.With("nowcast").With(index).Stream();
            double[] finals =
            [
                .. expectedSoFar[index]
                    .Zip(expectedWhole[index], (part, all) => DrawFinal(row, part.Mean / all.Mean, all, rng)),
            ];
            table.Add([
                file.Days.Label(row.Days.Last),
                row.Days.Length,
                stream.Name,
                file.Labels.Of(row.Groups),
                row.Count,
                row.Learnt?.Share ?? row.Days.Each().Average(day => stream.ArrivedShare(row, day)),
                .. Estimate.Of(finals).Cells,
            ]);
        }

        return [table];
    }

    /// <summary>
    /// The row's rate is gamma, with shape mu / eta and scale eta, and a share c of its reports has arrived. Given x of
    /// them, the rate has shape mu / eta + x and rate 1 / eta + c, and the rest are Poisson. Where c is above 1, the
    /// count is scaled down.
    /// </summary>
    /// <param name="row">With the count x so far.</param>
    /// <param name="share">The mean of c.</param>
    /// <param name="whole">What is expected of the final count, before x is seen.</param>
    /// <param name="rng">The source of randomness.</param>
    public static double DrawFinal(Observation row, double share, Expectation whole, Rng rng)
    {
        var (mean, eta) = whole;
        if (!(mean > 0))
        {
            return row.Count;
        }

        if (row.Learnt is { Variance: > 0 and var variance })
        {
            share = DrawShare(row.Count, share, variance, whole, rng);
        }

        if (share >= 1)
        {
            return Math.Round(row.Count / share);
        }

        double rate = eta < LeastDispersion ? mean : Gamma.Sample(rng, (mean / eta) + row.Count, (1 / eta) + share);
        return row.Count + CountDistribution.Draw(row, new Expectation((1 - share) * rate, 0), rng);
    }

    /// <summary>
    /// The row's own share, given its count. On the log scale, the count's surprise is the sum of the share's and the
    /// reports' own, which are taken as normal. So it is divided in proportion to their variances.
    /// </summary>
    private static double DrawShare(int count, double share, double variance, Expectation whole, Rng rng)
    {
        const double Half = 0.5;
        double expected = share * whole.Mean;
        double ofShare = Math.Log(1 + variance);
        double ofReports = Math.Log(1 + ((1 + (share * whole.Dispersion)) / expected));
        double weight = ofShare / (ofShare + ofReports);
        double surprise = Math.Log((count + Half) / (expected + Half)) + (ofShare / 2);
        return share * Math.Exp((weight * surprise) - (ofShare / 2) + (Math.Sqrt(weight * ofReports) * rng.Normal()));
    }

    /// <summary>By row and then by draw, from evenly spaced particles.</summary>
    private static Expectation[][] Expectations(PopulationPlan plan, Posterior posterior, int draws)
    {
        var evaluator = PopulationEvaluator.For(plan);
        var scope = plan.AllRows(plan.LastDay);
        var expected = Array.ConvertAll(plan.Rows.Observations, _ => new Expectation[draws]);
        double[] PositionOf(int draw) =>
            posterior.Continued(
                plan.Model.Parameters,
                draw,
                posterior.Particles[(int)((long)draw * posterior.Particles.Count / draws)]
            );
        foreach (int[] batch in Enumerable.Range(0, draws).Chunk(PopulationEvaluator.Lanes))
        {
            evaluator.Run(Array.ConvertAll(batch, PositionOf), scope);
            for (int row = 0; row < expected.Length; row++)
            {
                evaluator.Expect(row, expected[row].AsSpan(batch[0], batch.Length));
            }
        }

        return expected;
    }
}
