using Daybreak.Input;
using Daybreak.Parameters;
using Daybreak.Results;

namespace Daybreak.Publishing;

/// <summary>What one earlier analysis made of one parameter.</summary>
/// <param name="Source">The folder that the user named.</param>
/// <param name="Place">Null for an analysis without places.</param>
/// <param name="Name">The parameter's.</param>
/// <param name="Prior">Null if it used other parameters.</param>
/// <param name="Posterior">On the unconstrained scale.</param>
internal sealed record EarlierFit(string Source, string? Place, string Name, Prior? Prior, Moments Posterior)
{
    private const string FileName = ParameterTable.Name + ".csv";

    /// <summary>No Monte Carlo error makes a posterior keep less of its prior's variance than this.</summary>
    private const double ClearlyLearnt = 0.35;

    /// <summary>
    /// The share of the variance that k other posteriors must lose on average, before that is put down to their data,
    /// is Bias + Noise / √k. It allows for a hundred effective particles, whose variance has a relative error of 0.14.
    /// </summary>
    private const double Bias = 0.1;
    private const double Noise = 0.3;

    /// <summary>The Monte Carlo variance of a posterior's mean, as a share of the posterior's.</summary>
    private const double ErrorOfMean = 0.01;

    /// <summary>Whether this is the fit to the total of some places, which repeats their data.</summary>
    public bool IsTotal { get; private init; }

    /// <summary>The share of its prior's variance that the posterior keeps.</summary>
    private double Kept => Posterior.Variance / PriorMoments.Of(Prior!).Variance;

    /// <summary>
    /// What each one's data alone said: the normal likelihood that turns the prior's moments into the posterior's.
    /// Otherwise many analyses that only repeat one prior would seem to confirm it.
    /// </summary>
    /// <remarks>
    /// Slight narrowing is mostly Monte Carlo error, so those analyses are judged together, by their mean narrowing.
    /// They all count or none does: to pick the narrowest would be to pick noise.
    /// </remarks>
    public static (EarlierFit Fit, Moments Estimate)[] Evidence(EarlierFit[] fits)
    {
        double[] slight = [.. fits.Select(fit => fit.Kept).Where(kept => kept > ClearlyLearnt)];
        double usual = slight.Length > 0 ? slight.Average() : 1;
        bool slightCount = slight.Length > 0 && 1 - usual > Bias + (Noise / Math.Sqrt(slight.Length));
        return
        [
            .. from fit in fits
            where fit.Kept <= ClearlyLearnt || slightCount
            let kept = fit.Kept <= ClearlyLearnt ? fit.Kept : usual
            let prior = PriorMoments.Of(fit.Prior!)
            let gain = 1 / (1 - kept)
            let mean = prior.Mean + (gain * (fit.Posterior.Mean - prior.Mean))
            select (fit, new Moments(mean, gain * kept * prior.Variance * (1 + (gain * ErrorOfMean)))),
        ];
    }

    /// <summary>Every analysis in a folder of results or of places, or at the last origin of a backtest.</summary>
    public static EarlierFit[] In(string folder)
    {
        var places = ForecastFolder.PlacesIn(folder, FileName);
        if (places.Length == 0 && !File.Exists(Path.Combine(folder, FileName)))
        {
            throw new DaybreakException(
                Fault.Input,
                $"{folder} has no {FileName}. Wanted the results of a fit or of a backtest. "
                    + $"For results from an earlier release, run {Mention.Update.Name()} again to write it."
            );
        }

        if (places.Length > 0)
        {
            return
            [
                .. from place in places
                from fit in Read(folder, place.Folder, place.Id)
                select fit with
                {
                    IsTotal = place.IsTotal,
                },
            ];
        }

        return [.. Read(folder, folder, place: null)];
    }

    private static IEnumerable<EarlierFit> Read(string source, string folder, string? place)
    {
        string path = Path.Combine(folder, FileName);
        var file = new ResultCsv(path);
        int sdColumn = file.Column("unconstrained_sd");
        int priorColumn = file.Column("prior");
        foreach (int row in file.Rows)
        {
            string name = file.Text(row, file.Column("parameter"));
            var prior = PriorParser.Parse(name, new Setting(path, row + 1, name, file.Text(row, priorColumn))).Prior
                ?? throw file.Unwanted(row, priorColumn, "a prior");
            double sd = file.Number(row, sdColumn);
            if (sd <= 0)
            {
                throw file.Unwanted(row, sdColumn, "a number above 0. The fit has collapsed, so use more particles");
            }

            string? own = file.Has("place") ? file.Text(row, file.Column("place")) : place;
            var posterior = new Moments(file.Number(row, file.Column("unconstrained_mean")), sd * sd);
            yield return new(
                source,
                own == ResultTable.Everyone ? null : own,
                name,
                prior is UnlinkedPrior ? null : prior,
                posterior
            )
            {
                IsTotal = file.Has("role") && file.Text(row, file.Column("role")) == "total",
            };
        }
    }
}
