using Daybreak.Formulas;
using Daybreak.Models.Populations.Definition;
using MathNet.Numerics;

namespace Daybreak.Models.Populations.Likelihood.Plain;

/// <summary>
/// The transmission equations of docs/population-model.md at one set of parameter values, in scalar code. A formula
/// that leaves its range gives NaN, which spreads to the likelihood.
/// </summary>
internal sealed class PlainEpidemic
{
    private readonly PopulationModel model;
    private readonly Transmission transmission;
    private readonly double[] values;
    private readonly int groups;

    public PlainEpidemic(PopulationModel model, double[] values, int lastDay)
    {
        (this.model, this.values, transmission, groups) = (model, values, model.Transmission, model.Groups.Count);
        Infections = [.. Enumerable.Range(0, groups).Select(_ => new double[lastDay * transmission.StepsPerDay])];
        Run(lastDay);
    }

    /// <summary>By group and step.</summary>
    public double[][] Infections { get; }

    /// <summary>A formula that makes no sense below 0.</summary>
    public double Amount(Expr formula, int day, int group) =>
        formula is Constant { Value: >= 0 } constant
            ? constant.Value
            : NotNegative(formula.Evaluate(values, model.Groups.Columns(day, group)));

    /// <summary>A formula that makes no sense outside 0 to 1.</summary>
    public double Share(Expr formula, int day, int group) =>
        Amount(formula, day, group) is <= 1 and var share ? share : double.NaN;

    private static double NotNegative(double value) => value >= 0 ? value : double.NaN;

    private void Run(int lastDay)
    {
        double h = 1.0 / transmission.StepsPerDay,
            r0 = Amount(transmission.R0, 1, 0);
        double latent = Amount(transmission.LatentPeriod, 1, 0),
            infectious = Amount(transmission.InfectiousPeriod, 1, 0);

        // Each of two stages passes on this share in a step, which cannot be more than all.
        double sigma = 1 - NotNegative(1 - (2 * h / latent)),
            gamma = 1 - NotNegative(1 - (2 * h / infectious));
        double growthRate = transmission.GrowthRate?.Evaluate(values, model.Groups.Columns(1, 0))
            ?? GrowthRate(r0, latent, infectious);
        double alpha = SpecialFunctions.Expm1(growthRate * h);
        alpha = -alpha < Math.Min(sigma, gamma) ? alpha : double.NaN;

        // The first infections are spread over groups and stages as steady growth would spread them.
        var (rho, mix) = LeadingEigen(Contacts(1));
        double seeds = Amount(transmission.InitialInfectious, 1, 0);
        double[] i1 = Array.ConvertAll(mix, share => seeds * share / (1 + (gamma / (alpha + gamma))));
        double[] i2 = Array.ConvertAll(i1, people => people * gamma / (alpha + gamma));
        double[] e2 = Array.ConvertAll(i1, people => people * (alpha + gamma) / sigma);
        double[] e1 = Array.ConvertAll(e2, people => people * (alpha + sigma) / sigma);
        double[] s = [.. model.Groups.Sizes.Select((size, group) => size * Share(transmission.Susceptible, 1, group))];

        double[] contacts = [],
            logEscapes = [],
            sources = new double[groups];
        for (int day = 1, step = 0; day <= lastDay; day++)
        {
            double[] today = Contacts(day);
            if (!today.AsSpan().SequenceEqual(contacts))
            {
                contacts = today;
                logEscapes = Array.ConvertAll(contacts, cell =>
                    cell * r0 / (rho * infectious) is < 1 and var chance ? SpecialFunctions.Log1p(-chance) : double.NaN
                );
            }

            foreach (var immunisation in transmission.Immunisations.Where(one => Math.Max(1, one.Day) == day))
            {
                s[immunisation.Group] *= 1 - immunisation.Share;
            }

            for (; step < day * transmission.StepsPerDay; step++)
            {
                for (int b = 0; b < groups; b++)
                {
                    sources[b] = i1[b] + i2[b];
                }

                for (int a = 0; a < groups; a++)
                {
                    double logEscape = 0;
                    for (int b = 0; b < groups; b++)
                    {
                        logEscape += logEscapes[(a * groups) + b] * sources[b];
                    }

                    double fresh = Infections[a][step] = s[a] * h * -SpecialFunctions.Expm1(logEscape);
                    s[a] -= fresh;
                    i2[a] = ((1 - gamma) * i2[a]) + (gamma * i1[a]);
                    i1[a] = ((1 - gamma) * i1[a]) + (sigma * e2[a]);
                    e2[a] = ((1 - sigma) * e2[a]) + (sigma * e1[a]);
                    e1[a] = ((1 - sigma) * e1[a]) + fresh;
                }
            }
        }
    }

    /// <summary>Inverts <see cref="Transmission.R0From"/> by bisection.</summary>
    private static double GrowthRate(double r0, double latent, double infectious)
    {
        double low = -2 / Math.Max(latent, infectious),
            high = 2 * Math.Sqrt(r0) / latent;
        for (int halving = 0; halving < 64; halving++)
        {
            double middle = (low + high) / 2;
            (low, high) =
                Transmission.R0From(middle, latent, infectious).Evaluate([]) < r0 ? (middle, high) : (low, middle);
        }

        return high;
    }

    /// <summary>C(a, b), row after row: the day's contacts of a person in a with group b, over the size of b.</summary>
    private double[] Contacts(int day)
    {
        double[] contacts = [.. transmission.Contacts],
            multipliers = new double[contacts.Length];
        Array.Fill(multipliers, 1);
        foreach (var rule in transmission.Rules.Where(rule => rule.AppliesOn(day)))
        {
            for (int a = 0; a < groups; a++)
            {
                double multiplier = Amount(rule.Multiplier, day, a);
                for (int cell = a * groups; cell < (a + 1) * groups; cell++)
                {
                    multipliers[cell] *= rule.Cells[cell] ? multiplier : 1;
                    contacts[cell] = rule is { Matrix: { } matrix } && rule.Cells[cell] ? matrix[cell] : contacts[cell];
                }
            }
        }

        for (int cell = 0; cell < contacts.Length; cell++)
        {
            contacts[cell] *= contacts[cell] == 0 ? 0 : multipliers[cell] / model.Groups.Sizes[cell % groups];
        }

        return contacts;
    }

    /// <summary>The leading eigenvalue of N(a) C(a, b), and its eigenvector summing to 1, by squaring the matrix.</summary>
    private (double Value, double[] Vector) LeadingEigen(double[] contacts)
    {
        double[] matrix = [.. contacts.Select((contact, cell) => model.Groups.Sizes[cell / groups] * contact)];

        // Adding to the diagonal changes no eigenvector, and keeps a matrix with none from cycling for ever.
        double total = matrix.Sum(),
            change = 1;
        double[] power =
        [
            .. matrix.Select(
                (value, cell) => (total > 0 ? value / total : value) + (cell % (groups + 1) == 0 ? 0.1 / groups : 0)
            ),
        ];
        for (int round = 0; round < 40 && change > 1e-8; round++)
        {
            var square = new double[power.Length];
            for (int cell = 0; cell < square.Length; cell++)
            {
                for (int k = 0; k < groups; k++)
                {
                    square[cell] += power[(cell / groups * groups) + k] * power[(k * groups) + (cell % groups)];
                }
            }

            double sum = square.Sum();
            double[] next = Array.ConvertAll(square, value => value / sum);
            change = next.Zip(power, (after, before) => Math.Abs(after - before)).Sum();
            power = next;
        }

        double[] vector = [.. power.Chunk(groups).Select(row => row.Sum())];
        return (matrix.Select((value, cell) => value * vector[cell % groups]).Sum(), vector);
    }
}
