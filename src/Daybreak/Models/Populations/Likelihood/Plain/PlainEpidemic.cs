using Daybreak.Formulas;
using Daybreak.Models.Populations.Definition;
using MathNet.Numerics;

namespace Daybreak.Models.Populations.Likelihood.Plain;

/// <summary>
/// The transmission equations of docs/population-model.md at one set of parameter values, in scalar code that shares
/// nothing with <see cref="SeirEpidemic{TV}"/>, which it checks. A formula that leaves its range gives NaN, which
/// spreads to the likelihood. Matrices are stored row after row.
/// </summary>
internal sealed class PlainEpidemic
{
    private const int Bisections = 64;

    private readonly PopulationModel model;
    private readonly Transmission transmission;
    private readonly double[] values;
    private readonly int groups;

    /// <summary>The length of a step, in days.</summary>
    private readonly double h;

    private readonly double r0;
    private readonly double latentPeriod;
    private readonly double infectiousPeriod;

    /// <summary>The share of a latent stage that moves on in a step.</summary>
    private readonly double sigma;

    /// <summary>The share of an infectious stage that moves on in a step.</summary>
    private readonly double gamma;

    /// <summary>Runs the epidemic.</summary>
    /// <param name="model">The model.</param>
    /// <param name="values">One for every parameter.</param>
    /// <param name="lastDay">How far to run.</param>
    public PlainEpidemic(PopulationModel model, double[] values, int lastDay)
    {
        this.model = model;
        this.values = values;
        transmission = model.Transmission;
        groups = model.Groups.Count;
        h = 1.0 / transmission.StepsPerDay;
        r0 = NonNegative(transmission.R0, 1, 0);
        latentPeriod = NonNegative(transmission.LatentPeriod, 1, 0);
        infectiousPeriod = NonNegative(transmission.InfectiousPeriod, 1, 0);

        // sigma = 2h/dL and gamma = 2h/dI, or NaN where more than all of a stage would move on.
        sigma = 1 - NaNIfNegative(1 - (2 * h / latentPeriod));
        gamma = 1 - NaNIfNegative(1 - (2 * h / infectiousPeriod));
        Infections = [.. Enumerable.Range(0, groups).Select(_ => new double[lastDay * transmission.StepsPerDay])];
        Run(lastDay);
    }

    /// <summary>new(a), by group and then by step from 0.</summary>
    public double[][] Infections { get; }

    /// <summary>The value of a formula that makes no sense below 0.</summary>
    public double NonNegative(Expr formula, int day, int group) =>
        formula is Constant { Value: >= 0 } constant
            ? constant.Value
            : NaNIfNegative(formula.Evaluate(values, model.Groups.Columns(day, group)));

    /// <summary>The value of a formula that makes no sense outside 0 to 1.</summary>
    public double Share(Expr formula, int day, int group)
    {
        double share = NonNegative(formula, day, group);
        return share <= 1 ? share : double.NaN;
    }

    private static double NaNIfNegative(double value) => value >= 0 ? value : double.NaN;

    private void Run(int lastDay)
    {
        // rho and u belong to N_a C(a,b) on the first day.
        double[] scaled = [.. Contacts(1).Select((contact, cell) => model.Groups.Sizes[cell / groups] * contact)];
        var (rho, u) = PlainEigen.Leading(scaled, groups);
        var state = Seed(u);
        double[] contacts = [];
        double[] logEscapes = [];
        for (int day = 1; day <= lastDay; day++)
        {
            double[] today = Contacts(day);
            if (!today.AsSpan().SequenceEqual(contacts))
            {
                contacts = today;
                logEscapes = Array.ConvertAll(contacts, contact => LogEscape(contact, rho));
            }

            foreach (var immunisation in transmission.Immunisations.Where(one => Math.Max(1, one.Day) == day))
            {
                state.S[immunisation.Group] *= 1 - immunisation.Share;
            }

            for (int step = (day - 1) * transmission.StepsPerDay; step < day * transmission.StepsPerDay; step++)
            {
                Step(state, logEscapes, step);
            }
        }
    }

    /// <summary>Divides the first infectious people among groups and stages as steady growth would.</summary>
    private Compartments Seed(double[] u)
    {
        double psi = transmission.GrowthRate?.Evaluate(values, model.Groups.Columns(1, 0)) ?? SolveGrowthRate();
        double growthInStep = SpecialFunctions.Expm1(psi * h);

        // An epidemic cannot shrink faster than its stages empty.
        double alpha = -growthInStep < Math.Min(sigma, gamma) ? growthInStep : double.NaN;
        double i0 = NonNegative(transmission.InitialInfectious, 1, 0);
        double[] i1 = Array.ConvertAll(u, share => i0 * share / (1 + (gamma / (alpha + gamma))));
        double[] i2 = Array.ConvertAll(i1, people => people * gamma / (alpha + gamma));
        double[] e2 = Array.ConvertAll(i1, people => people * (alpha + gamma) / sigma);
        double[] e1 = Array.ConvertAll(e2, people => people * (alpha + sigma) / sigma);
        double[] s = [.. model.Groups.Sizes.Select((size, group) => size * Share(transmission.Susceptible, 1, group))];
        return new Compartments(s, e1, e2, i1, i2);
    }

    /// <summary>log(1 - M(a,b) R0/dI), with M = C / rho.</summary>
    private double LogEscape(double contact, double rho)
    {
        double risk = contact * r0 / (rho * infectiousPeriod);
        return risk < 1 ? SpecialFunctions.Log1p(-risk) : double.NaN;
    }

    /// <summary>new(a) = S(a) h (1 - prod_b (1 - M(a,b) R0/dI) ^ (I1(b) + I2(b))), and each stage moves on.</summary>
    private void Step(Compartments state, double[] logEscapes, int step)
    {
        var (s, e1, e2, i1, i2) = state;
        Span<double> infectious = stackalloc double[groups];
        for (int b = 0; b < groups; b++)
        {
            infectious[b] = i1[b] + i2[b];
        }

        for (int a = 0; a < groups; a++)
        {
            double logEscape = 0;
            for (int b = 0; b < groups; b++)
            {
                logEscape += logEscapes[(a * groups) + b] * infectious[b];
            }

            double infected = s[a] * h * -SpecialFunctions.Expm1(logEscape);
            Infections[a][step] = infected;
            s[a] -= infected;
            i2[a] = ((1 - gamma) * i2[a]) + (gamma * i1[a]);
            i1[a] = ((1 - gamma) * i1[a]) + (sigma * e2[a]);
            e2[a] = ((1 - sigma) * e2[a]) + (sigma * e1[a]);
            e1[a] = ((1 - sigma) * e1[a]) + infected;
        }
    }

    /// <summary>Inverts <see cref="Transmission.R0From"/> by bisection.</summary>
    private double SolveGrowthRate()
    {
        double low = -2 / Math.Max(latentPeriod, infectiousPeriod);
        double high = 2 * Math.Sqrt(r0) / latentPeriod;
        for (int bisection = 0; bisection < Bisections; bisection++)
        {
            double psi = (low + high) / 2;
            if (Transmission.R0From(psi, latentPeriod, infectiousPeriod).Evaluate([]) < r0)
            {
                low = psi;
            }
            else
            {
                high = psi;
            }
        }

        return high;
    }

    /// <summary>C(a,b): the day's contacts of a person in a with group b, times their multipliers, over N_b.</summary>
    private double[] Contacts(int day)
    {
        double[] contacts = [.. transmission.Contacts];
        var multipliers = new double[contacts.Length];
        Array.Fill(multipliers, 1);
        foreach (var rule in transmission.Rules.Where(rule => rule.AppliesOn(day)))
        {
            for (int a = 0; a < groups; a++)
            {
                double multiplier = NonNegative(rule.Multiplier, day, a);
                for (int cell = a * groups; cell < (a + 1) * groups; cell++)
                {
                    if (rule.Cells[cell])
                    {
                        multipliers[cell] *= multiplier;
                        contacts[cell] = rule.Matrix?[cell] ?? contacts[cell];
                    }
                }
            }
        }

        // No contacts stay none, even where their multiplier is NaN.
        for (int cell = 0; cell < contacts.Length; cell++)
        {
            if (contacts[cell] != 0)
            {
                contacts[cell] *= multipliers[cell] / model.Groups.Sizes[cell % groups];
            }
        }

        return contacts;
    }

    /// <summary>The people in each compartment, by group.</summary>
    private sealed record Compartments(double[] S, double[] E1, double[] E2, double[] I1, double[] I2);
}
