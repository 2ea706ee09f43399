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

    /// <summary>
    /// A posterior that keeps more of its prior's variance than this has learnt too little to tell from the Monte Carlo
    /// error of a few hundred particles.
    /// </summary>
    private const double MostVariance = 0.7;

    /// <summary>Whether this is the fit to the total of some places, which repeats their data.</summary>
    public bool IsTotal { get; private init; }

    /// <summary>
    /// What the data alone said: the normal likelihood that turns the prior's moments into the posterior's. Null if it
    /// said too little. Otherwise many analyses that only repeat one prior would seem to confirm it.
    /// </summary>
    public Moments? Evidence
    {
        get
        {
            var prior = PriorMoments.Of(Prior!);
            if (Posterior.Variance > MostVariance * prior.Variance)
            {
                return null;
            }

            double gain = prior.Variance / (prior.Variance - Posterior.Variance);
            return new(prior.Mean + (gain * (Posterior.Mean - prior.Mean)), gain * Posterior.Variance);
        }
    }

    /// <summary>Every analysis in a folder of results or of places, or at the last origin of a backtest.</summary>
    public static EarlierFit[] In(string folder)
    {
        (string Place, string Folder)[] places = [.. ForecastFolder.PlacesIn(folder, FileName)];
        if (places.Length == 0 && !File.Exists(Path.Combine(folder, FileName)))
        {
            throw new DaybreakException(
                Fault.Input,
                $"{folder} has no {FileName}. Wanted the results of a fit or of a backtest. "
                    + $"For results from an earlier release, run {Mention.Update.Name()} again to write it."
            );
        }

        EarlierFit[] fits =
            places.Length == 0
                ? [.. Read(folder, folder, place: null)]
                : [.. places.SelectMany(place => Read(folder, place.Folder, place.Place))];

        // What places share is free only in the fit to their total, so that has parameters which no place has.
        string?[] holders =
        [
            .. fits.GroupBy(fit => fit.Name)
                .Where(all => all.Count() == 1)
                .Select(only => only.First().Place)
                .Distinct(),
        ];
        bool hasTotal = holders.Length == 1 && fits.DistinctBy(fit => fit.Place).Count() > 1;
        return hasTotal ? [.. fits.Select(fit => fit with { IsTotal = fit.Place == holders[0] })] : fits;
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
            );
        }
    }
}
