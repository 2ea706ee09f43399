namespace Daybreak.Inference;

/// <summary>The particles that a resampling made from one parent, and how alike they still are.</summary>
/// <remarks>
/// With z for a value less the cloud's mean, the estimate over the families of n ≥ 2 is
/// <code>
/// ρ = Σ over families of (Σ over ordered pairs in it of z z') / (n - 1)  /  Σ over their members of z²
/// </code>
/// which weighs each member alike (Karlin, Cameron and Williams 1981). The analysis of variance in
/// <see cref="Convergence.IntraClassCorrelation"/> compares siblings with the whole cloud, whose only children come from
/// the tails. Its noise grows with those tails, and the moves would go on for the sake of that noise.
/// </remarks>
internal sealed class Siblings
{
    private readonly int count;

    /// <summary>The families of two or more.</summary>
    private readonly (int First, int Size)[] families;

    /// <param name="parents">For the whole cloud, in ascending order.</param>
    public Siblings(int[] parents)
    {
        count = parents.Length;
        families =
        [
            .. Enumerable
                .Range(0, count)
                .GroupBy(particle => parents[particle])
                .Select(family => (First: family.First(), Size: family.Count()))
                .Where(family => family.Size > 1),
        ];
    }

    /// <summary>The mean number of siblings that a particle has.</summary>
    public double PerParticle => families.Sum(family => family.Size * (family.Size - 1.0)) / count;

    /// <summary>
    /// The standard error of <see cref="Correlation"/> near 0, whatever the tails: √(2 Σ n / (n - 1)) / Σ n.
    /// </summary>
    public double Noise =>
        families.Length == 0
            ? 1
            : Math.Sqrt(2 * families.Sum(family => family.Size / (family.Size - 1.0)))
                / families.Sum(family => family.Size);

    /// <summary>ρ. It is 0 for a constant, or where no two share a parent.</summary>
    /// <param name="value">A particle's value.</param>
    public double Correlation(Func<int, double> value)
    {
        // Measuring from one of the values makes a constant exactly 0.
        double origin = value(0);
        double mean = Enumerable.Range(0, count).Average(particle => value(particle) - origin);
        double products = 0;
        double squares = 0;
        foreach (var (first, size) in families)
        {
            double familySum = 0;
            double familySquares = 0;
            for (int particle = first; particle < first + size; particle++)
            {
                double z = value(particle) - origin - mean;
                familySum += z;
                familySquares += z * z;
            }

            products += ((familySum * familySum) - familySquares) / (size - 1);
            squares += familySquares;
        }

        return squares == 0 ? 0 : products / squares;
    }
}
