using Daybreak.Models.Units.Definition;

namespace Daybreak.Tests.Units.Oracle;

/// <summary>The exact posterior of a tiny population on one day, by a sum over every history.</summary>
internal sealed class Enumeration
{
    /// <summary>
    /// Without a start, an unbounded period reaches back for ever. A unit's histories are then left out where their own
    /// factors are below this share of its likeliest's.
    /// </summary>
    private const double Negligible = 1e-7;

    private readonly List<(double[] Values, Infection[] History, double Density)> terms = [];
    private PlainDensity density;

    private Enumeration() { }

    /// <summary>
    /// The log probability of the data. Its rise from one day to the next is the log predictive probability.
    /// </summary>
    public double LogEvidence => Math.Log(Total);

    public double Undetected => Mean((_, history) => history.Count(density.IsUndetected));

    /// <summary>The density at one of the parameters' values, for the questions that do not depend on them.</summary>
    public PlainDensity Density => density;

    /// <summary>
    /// Every history of positive density, with its posterior probability. An onset after the day or the unit's removal
    /// stands for all such.
    /// </summary>
    public IEnumerable<(double[] Values, Infection[] History, double Probability)> Terms =>
        terms.Select(term => (term.Values, term.History, term.Density / Total));

    private double Total { get; set; }

    /// <summary>At one value of all the parameters.</summary>
    public static Enumeration At(UnitModel model, double[] values, int day)
    {
        var result = new Enumeration();
        result.Add(model, values, day, 1);
        return result;
    }

    /// <summary>
    /// Over the prior of the model's one free parameter, by the midpoint rule on its unconstrained scale.
    /// </summary>
    public static Enumeration OverPrior(UnitModel model, int day, int nodes = 24)
    {
        var prior = model.Parameters.Priors.Single();
        double low = prior.ToPosition(prior.Quantile(1e-7)),
            step = (prior.ToPosition(prior.Quantile(1 - 1e-7)) - low) / nodes;
        var result = new Enumeration();
        for (int node = 0; node < nodes; node++)
        {
            double position = low + ((node + 0.5) * step);
            result.Add(model, model.Parameters.ToValues([position]), day, step * Math.Exp(prior.LogDensity(position)));
        }

        return result;
    }

    /// <summary>Over the priors of any number of free parameters, by a Gauss rule for each.</summary>
    public static Enumeration OverPriors(UnitModel model, int day, int nodes)
    {
        (double[] Position, double Weight)[] grid = [([], 1)];
        foreach (var rule in model.Parameters.Priors.Select(prior => GaussRule.For(prior, nodes)))
        {
            grid =
            [
                .. from point in grid
                from node in rule
                select (point.Position.Append(node.Position).ToArray(), point.Weight * node.Weight),
            ];
        }

        var result = new Enumeration();
        foreach (var (position, weight) in grid)
        {
            result.Add(model, model.Parameters.ToValues(position), day, weight);
        }

        return result;
    }

    /// <summary>How many histories one value of the parameters costs.</summary>
    public static double Size(UnitModel model, double[] values, int day) =>
        Choices(model, new PlainDensity(model, values, day)).Aggregate(1.0, (size, choices) => size * choices.Length);

    /// <summary>The posterior mean of a function of the parameters' values and the history.</summary>
    public double Mean(Func<double[], Infection[], double> quantity) =>
        terms.Sum(term => term.Density * quantity(term.Values, term.History)) / Total;

    public double Sd(Func<double[], Infection[], double> quantity)
    {
        double mean = Mean(quantity);
        return Math.Sqrt(Mean((values, history) => Math.Pow(quantity(values, history) - mean, 2)));
    }

    public double Infected(int unit) => Mean((_, history) => history.Any(infection => infection.Unit == unit) ? 1 : 0);

    private static (Infection? Infection, double Own)[][] Choices(UnitModel model, PlainDensity density) =>
        [
            .. Enumerable
                .Range(0, model.Units.Count)
                .Select(unit =>
                {
                    var (last, lastOnset) = (density.LastDayOf(unit), density.LastOnsetOf(unit));
                    int first = (density.IsGiven(unit) ? null : density.EntryOf(unit)) ?? last - 100;
                    List<(Infection? Infection, double Own)> choices = [(null, density.Own(unit, null))];
                    for (int infected = first; infected <= last; infected++)
                    {
                        for (int onset = infected; onset <= lastOnset + 1; onset++)
                        {
                            var infection = new Infection(unit, infected, onset);
                            choices.Add((infection, density.Own(unit, infection, orLater: onset > lastOnset)));
                        }
                    }

                    double least = model.Start is null ? Negligible * choices.Max(choice => choice.Own) : 0;
                    return choices.Where(choice => choice.Own > least).ToArray();
                }),
        ];

    private void Add(UnitModel model, double[] values, int day, double weight)
    {
        density = new PlainDensity(model, values, day);
        var choices = Choices(model, density);
        var history = new Infection[choices.Length];
        Extend(0, 0, weight);

        void Extend(int unit, int count, double product)
        {
            if (unit < choices.Length)
            {
                foreach (var (infection, own) in choices[unit])
                {
                    history[count] = infection.GetValueOrDefault();
                    Extend(unit + 1, infection is null ? count : count + 1, product * own);
                }
            }
            else if (product * Math.Exp(density.LogExposure(history.AsSpan(0, count))) is > 0 and var term)
            {
                terms.Add((values, history[..count], term));
                Total += term;
            }
        }
    }
}
