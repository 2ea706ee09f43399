using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using static System.FormattableString;

namespace Daybreak.Studies.Differential;

/// <summary>How the units lie. <see cref="Layouts"/> draws each.</summary>
internal enum Layout
{
    Grid,
    Rows,
    Scatter,
    Villages,
    SharedAddresses,
    Twins,
    River,
    Town,
    Globe,
}

/// <summary>The kernel, and the parameter that is free beside the rate. <see cref="Spread"/> has formulas.</summary>
internal enum KernelKind
{
    Exponential,
    PowerLaw,
    OffsetPowerLaw,
    FixedPowerLaw,
    PowerTail,
    CutOff,
    TiedCutOff,
    Table,
    SamePlot,
    SizeThreshold,
}

/// <summary>What lies between an infection and the news of it. Only random waits leave no exact posterior.</summary>
internal enum Delays
{
    NothingHidden,
    Fixed,
    Random,
}

/// <summary>The kind of outbreak to simulate. A test may change any part of what a seed gives.</summary>
internal sealed record Recipe(int Seed, Layout Layout, KernelKind Kernel)
{
    public int Units { get; init; }

    /// <summary>The unit of the coordinates: m, km or cm. The globe is always in km.</summary>
    public string Length { get; init; } = "m";

    /// <summary>Whether the coordinates lie thousands of kilometres from their origin.</summary>
    public bool NationalGrid { get; init; }

    public bool ProbabilityForm { get; init; }

    public Delays Delays { get; init; }

    public bool SkewedHerds { get; init; }

    public bool WidePriors { get; init; }

    public bool Culls { get; init; }

    public bool Spark { get; init; }

    /// <summary>There are 9 layouts and 10 kernels, so any 90 seeds in a row give every pairing.</summary>
    public static Recipe Of(int seed) => Of(seed, InTurn<Layout>(seed), InTurn<KernelKind>(seed));

    public static Recipe Of(int seed, Layout layout, KernelKind kernel)
    {
        // A bare power law is infinite between two units at one address.
        bool infinite = layout == Layout.SharedAddresses && kernel == KernelKind.PowerLaw;
        var recipe = new Recipe(seed, layout, infinite ? KernelKind.OffsetPowerLaw : kernel);
        var random = recipe.Stream("recipe");

        // The probability form holds the closest pair below 1, which under a power law leaves no spread to the rest.
        bool powerLaw = kernel is KernelKind.PowerLaw or KernelKind.OffsetPowerLaw or KernelKind.FixedPowerLaw;
        bool suitsProbabilities = !powerLaw || layout is Layout.Grid or Layout.Rows;
        bool probabilityForm = random.Next(4) == 0 && suitsProbabilities;

        // Reach tables start at 256 units. The probability form sums over all pairs, so it is kept small.
        int fewest = random.Next(6) == 0 ? 80 : 256;
        int most =
            fewest < 256 ? 255
            : probabilityForm ? 400
            : 1500;
        return recipe with
        {
            Units = (int)Math.Round(fewest * Math.Pow((double)most / fewest, random.NextDouble())),
            Length = random.GetItems(["m", "km", "cm"], 1)[0],
            NationalGrid = random.Next(3) == 0,
            ProbabilityForm = probabilityForm,
            Delays = random.Next(2) == 0 ? Delays.NothingHidden : Delays.Fixed,
            SkewedHerds = random.Next(2) == 0,
            WidePriors = random.Next(3) == 0,
            Culls = random.Next(2) == 0,
            Spark = random.Next(2) == 0,
        };
    }

    /// <summary>Random numbers for one purpose. The seed is hashed, since close seeds give like streams.</summary>
    public Random Stream(string purpose)
    {
        byte[] hash = SHA256.HashData(Encoding.UTF8.GetBytes(Invariant($"{Seed} {purpose}")));
        return new Random(BinaryPrimitives.ReadInt32LittleEndian(hash));
    }

    public override string ToString()
    {
        bool flat = Layout != Layout.Globe;
        (bool Holds, string Text)[] traits =
        [
            (flat, Length),
            (flat && NationalGrid, "national grid"),
            (ProbabilityForm, "probability form"),
            (Delays == Delays.Fixed, "fixed delays"),
            (Delays == Delays.Random, "random waits"),
            (SkewedHerds, "skewed herds"),
            (WidePriors, "wide priors"),
            (Culls, "culls"),
            (Spark, "spark"),
        ];
        var held = traits.Where(trait => trait.Holds).Select(trait => trait.Text);
        return string.Join(", ", [Invariant($"seed {Seed}: {Layout}, {Kernel}, {Units} units"), .. held]);
    }

    private static T InTurn<T>(int seed)
        where T : struct, Enum
    {
        var kinds = Enum.GetValues<T>();
        return kinds[(uint)seed % kinds.Length];
    }
}
