using MathNet.Numerics.Distributions;
using static System.FormattableString;

namespace Daybreak.Studies.Differential;

/// <summary>A formula twice over: as the model file has it, and as plain code.</summary>
/// <param name="Text">For the model file.</param>
/// <param name="At">Its value, from the free parameter and a distance or a herd size.</param>
internal sealed record Formula(string Text, Func<double, double, double> At);

/// <summary>The free parameter that is not the rate.</summary>
internal sealed record FreeParameter(string Name, double Truth, PlainPrior Prior);

/// <summary>How infection passes between two units, apart from the rate. No kernel rises with distance.</summary>
internal sealed record Spread(FreeParameter Free, Formula Kernel)
{
    public Formula Infectivity { get; init; } = new("1", (_, _) => 1);

    public Formula Susceptibility { get; init; } = new("size^0.5", (_, size) => Math.Sqrt(size));

    /// <summary>Whether the kernel is multiplied by <c>same(plot)</c>.</summary>
    public bool WithinPlots { get; init; }

    /// <summary>The rows of the kernel's table, if it is read from one.</summary>
    public (double Distance, double Value)[]? Table { get; init; }

    public static Spread Of(Recipe recipe, double spacing)
    {
        var random = recipe.Stream("spread");
        var spread = OfKernel(recipe, spacing, random);

        // With equal sources, the probability form's limit is set by each unit's nearest neighbour.
        bool bySize = random.Next(2) == 0 && !recipe.ProbabilityForm;
        return bySize ? spread with { Infectivity = new("size^0.3", (_, size) => Math.Pow(size, 0.3)) } : spread;
    }

    public bool Connects(Sites sites, int a, int b) => a != b && (!WithinPlots || sites.Plot[a] == sites.Plot[b]);

    /// <summary>Infectivity × susceptibility × kernel, from one source to each unit.</summary>
    public double[] Pairs(Sites sites, int source, double free)
    {
        double infectivity = Infectivity.At(free, sites.Size[source]);
        double Pair(int target) =>
            infectivity * Susceptibility.At(free, sites.Size[target]) * Kernel.At(free, sites.Distance(source, target));
        return [.. Enumerable.Range(0, sites.Count).Select(unit => Connects(sites, source, unit) ? Pair(unit) : 0)];
    }

    private static Spread OfKernel(Recipe recipe, double spacing, Random random)
    {
        double Between(double low, double high) => ContinuousUniform.Sample(random, low, high);
        bool wide = recipe.WidePriors;
        var scalePrior = PlainPrior.LogNormal(Math.Log(spacing), wide ? 2 : 0.7);
        var scale = new FreeParameter("scale", spacing * Between(0.7, 2), scalePrior);
        var shape = new FreeParameter("shape", Between(2, 3.5), PlainPrior.Uniform(wide ? 0.5 : 1, wide ? 8 : 5));
        var radius = new FreeParameter("radius", spacing * Between(2, 4), PlainPrior.Uniform(spacing, 6 * spacing));
        var exponent = new FreeParameter("chi", Between(0.2, 0.8), PlainPrior.Uniform(0, wide ? 3 : 1.5));
        var threshold = new FreeParameter("threshold", Between(12, 30), PlainPrior.Uniform(2, wide ? 200 : 60));
        var sizeToExponent = new Formula("size^chi", (chi, size) => Math.Pow(size, chi));
        double tiny = spacing * Math.Pow(10, Between(-4, -2));

        // Five spacings is a lattice distance along the axes, and across them as in a 3-4-5 triangle.
        double tie = spacing * random.GetItems([2, 3, 5], 1)[0];
        (double, double)[] table =
        [
            (0.2 * spacing, 1),
            (0.9 * spacing, 0.4),
            (2.1 * spacing, 0.06),
            (4.3 * spacing, 0.02),
        ];
        return recipe.Kernel switch
        {
            KernelKind.Exponential => new(scale, new("exp(-d / scale)", (s, d) => Math.Exp(-d / s))),
            KernelKind.PowerLaw => new(shape, new("d^-shape", (a, d) => Math.Pow(d, -a))),
            KernelKind.OffsetPowerLaw => new(
                shape,
                new(Invariant($"(d + {tiny})^-shape"), (a, d) => Math.Pow(d + tiny, -a))
            ),
            KernelKind.FixedPowerLaw => new(
                exponent,
                new(Invariant($"(d + {tiny})^-2.5"), (_, d) => Math.Pow(d + tiny, -2.5))
            )
            {
                Susceptibility = sizeToExponent,
            },
            KernelKind.PowerTail => new(
                shape,
                new(Invariant($"1 / (1 + (d / {spacing})^shape)"), (a, d) => 1 / (1 + Math.Pow(d / spacing, a)))
            ),
            KernelKind.CutOff => new(radius, new("d < radius", (r, d) => d < r ? 1 : 0)),
            KernelKind.TiedCutOff => new(
                scale with
                {
                    Truth = 2 * scale.Truth,
                },
                new(Invariant($"(d <= {tie}) * exp(-d / scale)"), (s, d) => d <= tie ? Math.Exp(-d / s) : 0)
            ),
            KernelKind.Table => new(exponent, new("", (_, d) => Interpolate(table, d)))
            {
                Susceptibility = sizeToExponent,
                Table = table,
            },
            KernelKind.SamePlot => new(scale, new("same(plot) * exp(-d / scale)", (s, d) => Math.Exp(-d / s)))
            {
                WithinPlots = true,
            },
            KernelKind.SizeThreshold => new(
                threshold,
                new(Invariant($"exp(-d / {spacing})"), (_, d) => Math.Exp(-d / spacing))
            )
            {
                Susceptibility = new("if(size > threshold, 1, 0.2)", (least, size) => size > least ? 1 : 0.2),
            },
            _ => throw new ArgumentOutOfRangeException(nameof(recipe)),
        };
    }

    /// <summary>Straight lines, level below the first distance and 0 beyond the last.</summary>
    private static double Interpolate((double Distance, double Value)[] table, double distance)
    {
        int next = 0;
        while (next < table.Length && table[next].Distance < distance)
        {
            next++;
        }

        if (next == 0 || next == table.Length)
        {
            return next == 0 ? table[0].Value : 0;
        }

        var (near, far) = (table[next - 1], table[next]);
        return double.Lerp(near.Value, far.Value, (distance - near.Distance) / (far.Distance - near.Distance));
    }
}
