using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>How far into the tails of the periods a move looks.</summary>
internal enum TailDepth
{
    /// <summary>Where nearly all of the probability is. Cheaper, and exact as a move within that window.</summary>
    Usual,

    /// <summary>Until what is left is negligible.</summary>
    Full,
}

/// <summary>One period's probabilities at one set of parameter values.</summary>
/// <param name="period">The distribution.</param>
/// <param name="negligible">The tail that <see cref="TailDepth.Full"/> leaves out.</param>
internal sealed class PeriodTable(Period period, double negligible)
{
    private const double UsualTail = 0.004;

    /// <summary>The table ends where the mass falls below this, so that tails far smaller than the negligible one are still right.</summary>
    private const double Vanishing = 1e-24;

    private readonly Expr[] formulas = [.. period.Formulas];
    private readonly double[] arguments = new double[period.Formulas.Count];
    private readonly double[] mass = new double[Period.Longest],
        survival = new double[Period.Longest + 1];
    private readonly double[] logMass = new double[Period.Longest],
        logSurvival = new double[Period.Longest],
        logSilence = new double[Period.Longest];
    private int length,
        boundLength = -1,
        usual,
        full;
    private double boundSilence;
    private bool valid;

    public int Shortest { get; private set; }

    public int Longest(TailDepth depth) => depth == TailDepth.Full ? full : usual;

    /// <summary>False if the values define no distribution.</summary>
    /// <param name="values">The parameters.</param>
    /// <param name="leastLength">A number of days that must have its probability, however small.</param>
    /// <param name="nonNotification">See <see cref="TargetDensity.NonNotificationShare"/>.</param>
    public bool Bind(ReadOnlySpan<double> values, int leastLength, double nonNotification)
    {
        bool same = leastLength == boundLength;
        for (int i = 0; i < formulas.Length; i++)
        {
            double argument = formulas[i].Evaluate(values);
            same &= argument == arguments[i];
            arguments[i] = argument;
        }

        valid = same ? valid : Tabulate(values, boundLength = leastLength);
        for (int days = 0; valid && !(same && nonNotification == boundSilence) && days < length; days++)
        {
            logSilence[days] = nonNotification == 0 ? logSurvival[days] : Math.Log(Unnotified(days, nonNotification));
        }

        boundSilence = nonNotification;
        return valid;
    }

    [MethodImpl(Simd.Inline)]
    public double LogMass(int days) => (uint)days < length ? logMass[days] : double.NegativeInfinity;

    /// <summary>log Prob(period > days).</summary>
    [MethodImpl(Simd.Inline)]
    public double LogSurvival(int days) =>
        days < 0 ? 0
        : days < length ? logSurvival[days]
        : double.NegativeInfinity;

    /// <summary>The log of <see cref="Unnotified"/> at the silence that was bound.</summary>
    [MethodImpl(Simd.Inline)]
    public double LogUnnotified(int days) =>
        days < 0 ? 0
        : days < length ? logSilence[days]
        : double.NegativeInfinity;

    /// <summary>(1 - silence) Prob(period > days) + silence Prob(period > days + 1).</summary>
    public double Unnotified(int days, double nonNotification) =>
        days < 0 ? 1
        : days < length ? ((1 - nonNotification) * survival[days]) + (nonNotification * survival[days + 1])
        : 0;

    /// <summary>How fast <see cref="Unnotified"/> falls as the silence rises, as a share of itself.</summary>
    [MethodImpl(Simd.Inline)]
    public double Hazard(int days, double nonNotification) =>
        (uint)days < length && survival[days] > survival[days + 1]
            ? (survival[days] - survival[days + 1]) / Unnotified(days, nonNotification)
            : 0;

    public int Draw(Rng rng)
    {
        int days = Shortest;
        for (double left = Shortest == full ? 1 : rng.NextDouble(); days < length - 1 && survival[days] > left; )
        {
            days++;
        }

        return days;
    }

    private bool Tabulate(ReadOnlySpan<double> values, int leastLength)
    {
        double total;
        for (
            length = Math.Min(Period.Longest, Math.Max(40, leastLength));
            ;
            length = Math.Min(Period.Longest, 2 * length)
        )
        {
            if (!period.Mass(values, mass.AsSpan(0, length)))
            {
                return false;
            }

            total = 0;
            foreach (double probability in mass.AsSpan(0, length))
            {
                total += probability;
            }

            if (length == Period.Longest || (total > 1 - 1e-9 && mass[length - 1] < Vanishing))
            {
                break;
            }
        }

        survival[length] = survival[length - 1] = total > 1 - 1e-9 ? 0 : 1 - total;
        (Shortest, usual, full) = (length - 1, length - 1, length - 1);
        for (int days = length - 1; days >= 0; days--)
        {
            survival[days] = days == length - 1 ? survival[days] : survival[days + 1] + mass[days + 1];
            (logMass[days], logSurvival[days]) = (Math.Log(mass[days]), Math.Log(survival[days]));
            Shortest = mass[days] > 0 ? days : Shortest;
            usual = survival[days] < UsualTail ? days : usual;
            full = survival[days] < negligible ? days : full;
        }

        return true;
    }
}
