using System.Numerics.Tensors;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Studies.UnitMethods;

/// <summary>
/// Deardon et al.'s (2010, section 5) linearised likelihood of <see cref="Formulas"/>, for one fixed history. The
/// powers in the susceptibility and the kernel are Taylor series of second order, so the sums over the population are
/// done once.
/// </summary>
internal sealed class TaylorLikelihood
{
    /// <summary>Distances enter in kilometres, which keeps their logarithms small and so favours the series.</summary>
    public const string Formulas = """
        [transmission]
        infectivity = "t_sheep * (sheep^psi_t + 2 * cattle^psi_t)"
        susceptibility = "sheep^psi_sheep + s_cattle * cattle^psi_cattle"
        kernel = "if(d <= 700, k0, if(d <= 30000, (d / 1000)^-b, 0))"
        """;

    private const double Near = 700,
        Far = 30_000;

    /// <summary>Three terms for each species; and for the kernel, three terms and the near level.</summary>
    private const int UnitTerms = 6,
        KernelTerms = 4;

    private readonly UnitModel model;
    private readonly double[] centre,
        sheep,
        cattle;
    private readonly int[] cases;
    private readonly Dictionary<string, int> places;

    /// <summary>By unit.</summary>
    private readonly double[][] unitTerms;

    /// <summary>
    /// By source: its summed days of exposure of others, for each pair of terms. These are the paper's zetas.
    /// </summary>
    private readonly double[][] escapes;

    /// <summary>
    /// For each infection that needs a source: its unit, and by kernel term a run of values over the cases from
    /// <c>First</c> on.
    /// </summary>
    private readonly List<(int Unit, int First, double[][] Terms)> infections = [];

    /// <param name="model">With nothing hidden.</param>
    /// <param name="history">Its infections up to <paramref name="today"/>.</param>
    /// <param name="today">The last day.</param>
    /// <param name="centre">The values about which the series are taken.</param>
    public TaylorLikelihood(UnitModel model, Infection[] history, int today, double[] centre)
    {
        (this.model, this.centre) = (model, centre);
        places = model
            .Parameters.All.Index()
            .ToDictionary(parameter => parameter.Item.Name, parameter => parameter.Index);
        double[] Herds(string name) => model.Units.Covariates.Single(covariate => covariate.Name == name).Values;
        (sheep, cattle) = (Herds("sheep"), Herds("cattle"));
        unitTerms =
        [
            .. sheep.Select(
                (_, unit) =>
                    (double[])
                        [
                            .. Series(sheep[unit], centre[places["psi_sheep"]]),
                            .. Series(cattle[unit], centre[places["psi_cattle"]]),
                        ]
            ),
        ];
        history = [.. history.OrderBy(infection => infection.Day)];
        cases = [.. history.Select(infection => infection.Unit)];
        var removed = model.Observed.Records.ToDictionary(
            record => record.Unit,
            record => Math.Min(today, record.Removed)
        );
        int[] exposedUntil = [.. sheep.Select(_ => today)];
        Array.ForEach(history, infection => exposedUntil[infection.Unit] = infection.Day - 1);
        escapes = [.. history.Select(source => Escapes(source, removed[source.Unit], exposedUntil))];
        foreach (var target in history.Where(infection => infection.Day > model.Start))
        {
            bool Acts(Infection source) => source.Onset < target.Day && target.Day <= removed[source.Unit];
            int first = Array.FindIndex(history, Acts);
            double[][] bySource =
            [
                .. history[first..(Array.FindLastIndex(history, Acts) + 1)]
                    .Select(source => Acts(source) ? KernelAt(source.Unit, target.Unit) : new double[KernelTerms]),
            ];
            infections.Add(
                (
                    target.Unit,
                    first,
                    [
                        .. Enumerable
                            .Range(0, KernelTerms)
                            .Select(term => Array.ConvertAll(bySource, terms => terms[term])),
                    ]
                )
            );
        }
    }

    public double At(double[] values)
    {
        double Step(string name) => values[places[name]] - centre[places[name]];
        double forSheep = Step("psi_sheep"),
            forCattle = Step("psi_cattle"),
            slope = -Step("b"),
            share = values[places["s_cattle"]],
            power = values[places["psi_t"]],
            scale = values[places["t_sheep"]];
        double[] byUnit = [1, forSheep, forSheep * forSheep, share, share * forCattle, share * forCattle * forCattle],
            byKernel = [1, slope, slope * slope, values[places["k0"]]];
        double[] products = [.. byUnit.SelectMany(one => byKernel.Select(other => one * other))];
        double[] infectivity = Array.ConvertAll(cases, unit =>
            scale * (Math.Pow(sheep[unit], power) + (2 * Math.Pow(cattle[unit], power)))
        );
        double sum = 0;
        for (int source = 0; source < cases.Length; source++)
        {
            sum -= infectivity[source] * TensorPrimitives.Dot<double>(escapes[source], products);
        }

        foreach (var (unit, first, terms) in infections)
        {
            double pressure = 0;
            for (int term = 0; term < KernelTerms; term++)
            {
                pressure +=
                    byKernel[term]
                    * TensorPrimitives.Dot<double>(terms[term], infectivity.AsSpan(first, terms[term].Length));
            }

            sum += Math.Log(1 - Math.Exp(-pressure * TensorPrimitives.Dot<double>(unitTerms[unit], byUnit)));
        }

        return sum;
    }

    /// <summary>The coefficients of <c>x^(power + step)</c> in the step.</summary>
    private static double[] Series(double x, double power) =>
        x == 0
            ? new double[3]
            :
            [
                Math.Pow(x, power),
                Math.Pow(x, power) * Math.Log(x),
                Math.Pow(x, power) * Math.Log(x) * Math.Log(x) / 2,
            ];

    private double[] KernelAt(int source, int target) =>
        model.Units.Distance(source, target) switch
        {
            <= Near => [0, 0, 0, 1],
            <= Far and var distance => [.. Series(distance / 1000, -centre[places["b"]]), 0],
            _ => new double[KernelTerms],
        };

    private double[] Escapes(Infection source, int end, int[] exposedUntil)
    {
        var sums = new double[UnitTerms * KernelTerms];
        for (int target = 0; target < exposedUntil.Length; target++)
        {
            if (Math.Min(end, exposedUntil[target]) - source.Onset is > 0 and var days)
            {
                double[] kernel = KernelAt(source.Unit, target);
                for (int term = 0; term < sums.Length; term++)
                {
                    sums[term] += days * unitTerms[target][term / KernelTerms] * kernel[term % KernelTerms];
                }
            }
        }

        return sums;
    }
}
