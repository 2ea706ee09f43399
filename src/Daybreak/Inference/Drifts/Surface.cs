using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Inference.Drifts;

/// <summary>
/// Many responses as polynomials in a few standardised inputs, all with the same terms. It is fitted by least squares:
/// the constant and linear terms outright, and then whichever product explains most, for as long as one earns a place.
/// </summary>
internal sealed class Surface
{
    /// <summary>With more inputs than this, the only cubic terms on offer are the cubes.</summary>
    private const int MostForAllCubics = 7;

    private const int MostProducts = 16;
    private const int DrawsPerTerm = 6;

    /// <summary>A product must explain this much variance, summed over the responses.</summary>
    private const double LeastGain = 0.005;

    /// <summary>And this many times what a useless one would.</summary>
    private const double OverChance = 6;

    /// <summary>Products level off at this input, so that they do not run wild beyond the draws.</summary>
    private const double MostInput = 4;

    /// <summary>A term with less than this mean square left is a combination of those already taken.</summary>
    private const double Negligible = 1e-6;

    /// <summary>Marks a factor that a term does not have.</summary>
    private const int None = -1;

    private readonly Term[] terms;

    /// <summary>A row for each term.</summary>
    private readonly PaddedMatrix coefficients;

    /// <param name="inputs">By draw.</param>
    /// <param name="responses">A row for each draw, in units in which an error of 1 is large.</param>
    /// <param name="isCurved">False for no products.</param>
    [MethodImpl(Simd.Hot)]
    public Surface(double[][] inputs, PaddedMatrix responses, bool isCurved)
    {
        int draws = inputs.Length;
        int linear = 1 + inputs[0].Length;
        Term[] offered = [.. Offered(inputs[0].Length, isCurved)];
        var columns = new PaddedMatrix(offered.Length, draws);
        for (int draw = 0; draw < draws; draw++)
        {
            for (int term = 0; term < offered.Length; term++)
            {
                columns[term][draw] = offered[term].At(inputs[draw]);
            }
        }

        // Gram-Schmidt: each term taken is projected out of all columns, and out of their products with the responses.
        var products = columns.Times(responses);
        double unexplained = Enumerable.Range(0, draws).Sum(draw => Squares(responses[draw]));
        var taken = new List<(int Term, double[] Slopes, double[] Shares)>();
        double Gain(int term) =>
            Squares(columns[term]) is var size && size > Negligible * draws ? Squares(products[term]) / size : 0;
        int mostTerms = Math.Min(linear + (isCurved ? MostProducts : 0), Math.Max(1, draws / DrawsPerTerm));
        for (int turn = 0; turn < mostTerms; turn++)
        {
            int best = turn < linear ? turn : Enumerable.Range(0, offered.Length).MaxBy(Gain);
            double gain = Gain(best);
            if (turn >= linear && gain < Math.Max(LeastGain * draws, OverChance * unexplained / draws))
            {
                break;
            }

            if (gain > 0)
            {
                taken.Add(Take(best, columns, products));
                unexplained -= gain;
            }
        }

        Unexplained = Math.Max(0, unexplained) / draws;
        terms = [.. taken.Select(one => offered[one.Term])];
        coefficients = new PaddedMatrix(terms.Length, responses.Columns);
        for (int turn = terms.Length - 1; turn >= 0; turn--)
        {
            var row = coefficients[turn];
            taken[turn].Slopes.CopyTo(row);
            for (int later = turn + 1; later < terms.Length; later++)
            {
                TensorPrimitives.MultiplyAdd(coefficients[later], -taken[turn].Shares[taken[later].Term], row, row);
            }
        }
    }

    /// <summary>The variance of the residuals, summed over the responses.</summary>
    public double Unexplained { get; }

    /// <summary>Writes the responses, with the padding of a <see cref="PaddedMatrix"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public void Evaluate(ReadOnlySpan<double> inputs, Span<double> responses)
    {
        Span<double> values = stackalloc double[terms.Length];
        for (int term = 0; term < terms.Length; term++)
        {
            values[term] = terms[term].At(inputs);
        }

        responses.Clear();
        coefficients.AddRows(values, responses);
    }

    private static double Squares(ReadOnlySpan<double> values) => TensorPrimitives.Dot(values, values);

    /// <summary>The responses' slopes on what is left of a term, and how much of that each column held.</summary>
    private static (int Term, double[] Slopes, double[] Shares) Take(
        int term,
        PaddedMatrix columns,
        PaddedMatrix products
    )
    {
        double[] column = [.. columns[term]];
        double[] product = [.. products[term]];
        double size = Squares(column);
        var shares = new double[columns.Rows];
        for (int other = 0; other < columns.Rows; other++)
        {
            shares[other] = TensorPrimitives.Dot<double>(column, columns[other]) / size;
            TensorPrimitives.MultiplyAdd<double>(column, -shares[other], columns[other], columns[other]);
            TensorPrimitives.MultiplyAdd<double>(product, -shares[other], products[other], products[other]);
        }

        return (term, Array.ConvertAll(product, value => value / size), shares);
    }

    /// <summary>The constant, the linear terms, and then any products.</summary>
    private static IEnumerable<Term> Offered(int inputs, bool isCurved)
    {
        var linear = Enumerable.Range(None, inputs + 1).Select(a => new Term(a, None, None));
        var products =
            from a in Enumerable.Range(0, isCurved ? inputs : 0)
            from b in Enumerable.Range(0, a + 1)
            from c in Enumerable.Range(None, b + 2)
            where c == None || c == a || inputs <= MostForAllCubics
            select new Term(a, b, c);
        return linear.Concat(products);
    }

    /// <summary>The product of up to three inputs.</summary>
    private readonly record struct Term(int A, int B, int C)
    {
        [MethodImpl(Simd.Inline)]
        public double At(ReadOnlySpan<double> inputs)
        {
            if (B == None)
            {
                return A == None ? 1 : inputs[A];
            }

            return Bounded(inputs[A]) * Bounded(inputs[B]) * (C == None ? 1 : Bounded(inputs[C]));
        }

        [MethodImpl(Simd.Inline)]
        private static double Bounded(double input) => Math.Clamp(input, -MostInput, MostInput);
    }
}
