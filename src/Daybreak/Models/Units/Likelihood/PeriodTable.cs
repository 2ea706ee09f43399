using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// The distribution of one period <c>X</c>, which is the latent period <c>L</c> or the time to notification <c>H</c>,
/// tabulated by whole days at one thread's current parameter values.
/// </summary>
/// <param name="period">The distribution.</param>
/// <param name="negligible">The tail that <see cref="TailDepth.Full"/> leaves out.</param>
/// <param name="covariates">Those of the units that it serves, if its formulas read any.</param>
internal sealed class PeriodTable(Period period, double negligible, double[]? covariates = null)
{
    /// <summary>The tail that <see cref="TailDepth.Usual"/> leaves out.</summary>
    private const double UsualTail = 0.004;

    /// <summary>A table starts with so many days, and doubles until it holds the distribution.</summary>
    private const int FirstLength = 40;

    /// <summary>Masses that add up to more than this are the whole distribution, but for rounding.</summary>
    private const double WholeMass = 1 - 1e-9;

    /// <summary>The last mass must be below this, so that tails far under the negligible one are still right.</summary>
    private const double VanishingMass = 1e-24;

    private readonly Expr[] formulas = [.. period.Formulas];

    // By number of days: Prob(X = days), Prob(X > days), their logs, and the log of Unnotified.
    private double[] mass = [];
    private double[] survival = [];
    private double[] logMass = [];
    private double[] logSurvival = [];
    private double[] logUnnotified = [];

    /// <summary>
    /// <see cref="LogGoesOn"/> by number of days. Only an effort needs it, so it is made when first wanted.
    /// </summary>
    private double[] logGoesOn = [];
    private bool hasLogGoesOn;

    // What the table was last made for. Most proposals leave these alone, and the table is then kept.
    private readonly double[] boundArguments = new double[period.Formulas.Count];
    private int boundLeastLength = -1;
    private double boundNonNotification;

    /// <summary>The table holds the periods from 0 to one day less than this.</summary>
    private int length;

    private int longestUsual;
    private int longestFull;

    /// <summary>Whether the last values defined a distribution. If not, every period is impossible.</summary>
    public bool IsValid { get; private set; }

    /// <summary>The shortest period that has any probability.</summary>
    public int Shortest { get; private set; }

    /// <summary><c>Prob(X = days)</c> by number of days.</summary>
    public ReadOnlySpan<double> Masses => mass.AsSpan(0, length);

    /// <summary><see cref="LogMass"/> by number of days, as far as any is finite.</summary>
    public ReadOnlySpan<double> LogMasses => logMass.AsSpan(0, length);

    /// <summary><see cref="LogSurvival"/> by number of days.</summary>
    public ReadOnlySpan<double> LogSurvivals => logSurvival.AsSpan(0, length);

    /// <summary><see cref="LogUnnotified"/> by number of days.</summary>
    public ReadOnlySpan<double> LogsUnnotified => logUnnotified.AsSpan(0, length);

    /// <summary>The longest period that is considered at a depth.</summary>
    public int Longest(TailDepth depth) => depth == TailDepth.Full ? longestFull : longestUsual;

    /// <summary>Takes new parameter values. False if they define no distribution.</summary>
    /// <param name="values">The parameters.</param>
    /// <param name="leastLength">The table must hold so many days, however small their probabilities.</param>
    /// <param name="nonNotification">The share for <see cref="LogUnnotified"/>.</param>
    public bool Bind(ReadOnlySpan<double> values, int leastLength, double nonNotification)
    {
        bool changed = leastLength != boundLeastLength;
        boundLeastLength = leastLength;
        for (int i = 0; i < formulas.Length; i++)
        {
            double argument = formulas[i].Evaluate(values, covariates);
            changed |= argument != boundArguments[i];
            boundArguments[i] = argument;
        }

        if (changed)
        {
            IsValid = Tabulate(values, leastLength);
            hasLogGoesOn = false;
        }

        if (IsValid && (changed || nonNotification != boundNonNotification))
        {
            TabulateUnnotified(nonNotification);
        }

        boundNonNotification = nonNotification;
        return IsValid;
    }

    /// <summary><c>log Prob(X = days)</c>.</summary>
    [MethodImpl(Simd.Inline)]
    public double LogMass(int days) => (uint)days < length ? logMass[days] : double.NegativeInfinity;

    /// <summary><c>log Prob(X > days)</c>.</summary>
    [MethodImpl(Simd.Inline)]
    public double LogSurvival(int days) => LogTail(logSurvival, days);

    /// <summary><c>Prob(X > days)</c>.</summary>
    [MethodImpl(Simd.Inline)]
    public double Survival(int days) => Unnotified(days, nonNotification: 0);

    /// <summary><c>log Prob(X > days | X ≥ days)</c>, for at least 1 day. Past the last day the chance is 0.</summary>
    [MethodImpl(Simd.Inline)]
    public double LogGoesOn(int days)
    {
        if (!hasLogGoesOn)
        {
            TabulateGoingOn();
        }

        return days < length ? logGoesOn[days] : double.NegativeInfinity;
    }

    /// <summary>The log of <see cref="Unnotified"/>, at the share that was given to <see cref="Bind"/>.</summary>
    [MethodImpl(Simd.Inline)]
    public double LogUnnotified(int days) => LogTail(logUnnotified, days);

    /// <summary>
    /// <c>(1 - a) Prob(X > days) + a Prob(X > days + 1)</c>: the factor for a unit that is still not notified
    /// <paramref name="days"/> after its onset, when a share <c>a</c> of the next day's non-notification is in.
    /// </summary>
    public double Unnotified(int days, double nonNotification)
    {
        if (days < 0)
        {
            return 1;
        }

        return days < length ? ((1 - nonNotification) * survival[days]) + (nonNotification * survival[days + 1]) : 0;
    }

    /// <summary>
    /// <c>-d log(Unnotified) / da</c>: the hazard of notification as the share of non-notification rises.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public double Hazard(int days, double nonNotification) =>
        (uint)days < length && survival[days] > survival[days + 1]
            ? (survival[days] - survival[days + 1]) / Unnotified(days, nonNotification)
            : 0;

    /// <summary>Draws a period by inversion. One that has a single value uses no random number.</summary>
    public int Draw(Rng rng)
    {
        double tail = Shortest == longestFull ? 1 : rng.NextDouble();
        int days = Shortest;
        while (days < length - 1 && survival[days] > tail)
        {
            days++;
        }

        return days;
    }

    [MethodImpl(Simd.Inline)]
    private double LogTail(double[] table, int days)
    {
        if (days < 0)
        {
            return 0;
        }

        return days < length ? table[days] : double.NegativeInfinity;
    }

    private bool Tabulate(ReadOnlySpan<double> values, int leastLength)
    {
        if (!TryFindMasses(values, leastLength, out double total))
        {
            (length, Shortest, longestUsual, longestFull) = (0, 0, 0, 0);
            return false;
        }

        // Survival is summed from the far end, so that small tails keep their digits.
        int last = length - 1;
        double beyondTable = total > WholeMass ? 0 : 1 - total;
        survival[length] = beyondTable;
        Shortest = last;
        longestUsual = last;
        longestFull = last;
        for (int days = last; days >= 0; days--)
        {
            survival[days] = days == last ? beyondTable : survival[days + 1] + mass[days + 1];
            logMass[days] = Math.Log(mass[days]);
            logSurvival[days] = Math.Log(survival[days]);
            Shortest = mass[days] > 0 ? days : Shortest;
            longestUsual = survival[days] < UsualTail ? days : longestUsual;
            longestFull = survival[days] < negligible ? days : longestFull;
        }

        return true;
    }

    /// <summary>Sets <see cref="length"/>, and fills so many masses. False if there is no distribution.</summary>
    private bool TryFindMasses(ReadOnlySpan<double> values, int leastLength, out double total)
    {
        length = Math.Min(Period.Longest, Math.Max(FirstLength, leastLength));
        while (true)
        {
            total = 0;
            Reserve();
            var masses = mass.AsSpan(0, length);
            if (!period.Mass(values, masses, covariates))
            {
                return false;
            }

            foreach (double probability in masses)
            {
                total += probability;
            }

            bool isWhole = total > WholeMass && masses[^1] < VanishingMass;
            if (isWhole || length == Period.Longest)
            {
                return true;
            }

            length = Math.Min(Period.Longest, 2 * length);
        }
    }

    private void Reserve()
    {
        if (mass.Length < length)
        {
            mass = new double[length];
            survival = new double[length + 1];
            logMass = new double[length];
            logSurvival = new double[length];
            logUnnotified = new double[length];
            logGoesOn = new double[length];
        }
    }

    private void TabulateGoingOn()
    {
        for (int days = 1; days < length; days++)
        {
            // A small hazard would be lost in the difference of two logs.
            double hazard = survival[days] > 0 ? mass[days] / survival[days - 1] : 1;
            logGoesOn[days] = hazard is < 0.5 or 1
                ? Apply.Compute(Op.Log1P, -hazard, 0)
                : logSurvival[days] - logSurvival[days - 1];
        }

        hasLogGoesOn = true;
    }

    private void TabulateUnnotified(double nonNotification)
    {
        for (int days = 0; days < length; days++)
        {
            logUnnotified[days] =
                nonNotification == 0 ? logSurvival[days] : Math.Log(Unnotified(days, nonNotification));
        }
    }
}
