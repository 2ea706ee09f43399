using Daybreak.Models.Units.DailyStep;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;
using MathNet.Numerics;

namespace Daybreak.Models.Units.WeldingNeal;

/// <summary>
/// What a particle does about a newly notified unit that it does not have among its occult infections.
/// </summary>
internal enum SwapKind
{
    /// <summary>
    /// The unit takes the days of an occult infection, chosen by its chance of being notified today (Welding 2020,
    /// 3.5).
    /// </summary>
    Hazard,

    /// <summary>The unit takes the days of any occult infection (3.4.4).</summary>
    Uniform,

    /// <summary>Nothing: the particle is lost (4.9).</summary>
    None,
}

/// <summary>
/// Makes a history of yesterday agree with today's notifications, by Welding and Neal's swaps, and weighs it.
/// <see cref="SwapBridge"/> keeps one for each thread. An index is an infection's index in the history.
/// </summary>
/// <remarks>
/// With t for today, an infection with onset i that was not notified by yesterday has the notification hazard
/// h = Prob(H = t - i) / Prob(H > t - 1 - i). The weight of an adjusted history is
/// <code>
///     Π over those notified today of h  ×  Π over the others of (1 - h)  ×  a correction for the swaps
/// </code>
/// A swap changes the pressures too, which this ignores. So the weight is exact only where all units mix alike.
/// </remarks>
internal sealed class Adjustment(SwapKind kind, DayNews news, ParticleEditor editor, int dimension)
{
    /// <summary>In place of a hazard, for an infection that was notified or removed by yesterday.</summary>
    private const double NotAwaited = -1;

    private readonly TargetDensity yesterday = new(news.Yesterday);
    private readonly UnitParticle adjusted = new(new double[dimension], []);

    /// <summary>The index of each of yesterday's occult infections that awaited notification, by its unit.</summary>
    private readonly Dictionary<int, int> occultIndexOf = [];

    /// <summary>The indices of the occult infections that could be swapped out.</summary>
    private readonly List<int> pool = [];

    /// <summary>The indices of today's cases that nobody knew of, in the order that they were dealt with.</summary>
    private readonly List<int> newCases = [];

    /// <summary>By index: the notification hazard h, or <see cref="NotAwaited"/>.</summary>
    private double[] hazards = [];

    /// <summary>The outcome of the last <see cref="Try"/>, if that had any weight.</summary>
    public ReadOnlySpan<Infection> History => adjusted.Infections;

    /// <summary>Adjusts a copy of a particle, and returns its log weight.</summary>
    public double Try(UnitParticle particle, Rng rng)
    {
        bool hasPeriods = editor.BindPeriods(particle.Position, yesterday);
        if (!hasPeriods)
        {
            return double.NegativeInfinity;
        }

        Copy(particle);
        FindHazardsAndPool();
        int occultCount = pool.Count;
        double totalHazard = pool.Sum(index => hazards[index]);

        // An occult infection that turns out to be one of today's cases keeps its own unit.
        pool.RemoveAll(index => news.Today[History[index].Unit].Record.IsCase);
        int? swaps = SwapInNewCases(rng);
        if (swaps is null)
        {
            return double.NegativeInfinity;
        }

        double logChance = LogChanceOfNews();
        if (!double.IsFinite(logChance))
        {
            return double.NegativeInfinity;
        }

        // Where a kernel ends, a swap can leave an infection without a source.
        if (swaps > 0)
        {
            bool opened = editor.Open(adjusted, yesterday);
            if (!opened || !double.IsFinite(editor.LogLikelihood))
            {
                return double.NegativeInfinity;
            }
        }

        return logChance + LogCorrection(occultCount, totalHazard);
    }

    private void Copy(UnitParticle particle)
    {
        particle.Position.CopyTo(adjusted.Position, 0);
        adjusted.Resize(particle.Infections.Length);
        particle.Infections.CopyTo(adjusted.Infections);
    }

    private void FindHazardsAndPool()
    {
        if (hazards.Length < History.Length)
        {
            hazards = new double[2 * History.Length];
        }

        occultIndexOf.Clear();
        pool.Clear();
        var period = editor.Periods.Notification;
        for (int index = 0; index < History.Length; index++)
        {
            var infection = History[index];
            var facts = news.Yesterday[infection.Unit];
            int age = news.Yesterday.LastInfectionDay - infection.Onset;
            hazards[index] = news.Yesterday.AwaitsNotification(facts)
                ? Math.Exp(period.LogMass(age + 1) - period.LogSurvival(age))
                : NotAwaited;
            if (hazards[index] >= 0 && !facts.Record.IsCase)
            {
                occultIndexOf[infection.Unit] = index;
                pool.Add(index);
            }
        }
    }

    /// <summary>
    /// Finds an infection for each of today's new cases, in a random order: its own, or one from the pool.
    /// </summary>
    /// <returns>The number of swaps, or null if some case could not be given an infection.</returns>
    private int? SwapInNewCases(Rng rng)
    {
        int[] units = [.. news.Notifications.Where(item => !item.Before.Record.IsCase).Select(item => item.Unit)];
        rng.Shuffle(units);
        newCases.Clear();
        int swaps = 0;
        foreach (int unit in units)
        {
            if (occultIndexOf.TryGetValue(unit, out int own))
            {
                newCases.Add(own);
                continue;
            }

            int? taken = TakeFromPool(rng);
            if (taken is not int index)
            {
                return null;
            }

            adjusted.Infections[index] = History[index] with { Unit = unit };
            newCases.Add(index);
            swaps++;
        }

        return swaps;
    }

    /// <summary>Draws an infection to swap out, by its hazard or uniformly. Null if there is none to take.</summary>
    private int? TakeFromPool(Rng rng)
    {
        if (kind == SwapKind.None)
        {
            return null;
        }

        double Weight(int index) => kind == SwapKind.Hazard ? hazards[index] : 1;
        double remaining = pool.Sum(Weight) * rng.NextDouble();
        if (!(remaining > 0))
        {
            return null;
        }

        int chosen = 0;
        while (chosen < pool.Count - 1)
        {
            remaining -= Weight(pool[chosen]);
            if (!(remaining > 0))
            {
                break;
            }

            chosen++;
        }

        int taken = pool[chosen];
        pool.RemoveAt(chosen);
        return taken;
    }

    /// <summary>Equation 3.4.40: the log chance that today's cases were notified, and no others.</summary>
    private double LogChanceOfNews()
    {
        double sum = 0;
        for (int index = 0; index < History.Length; index++)
        {
            sum += LogChanceOfNews(History[index], hazards[index]);
        }

        return sum;
    }

    private double LogChanceOfNews(Infection infection, double hazard)
    {
        if (hazard == NotAwaited)
        {
            return 0;
        }

        var record = news.Today[infection.Unit].Record;
        bool isNotified = record.Notified <= news.Today.LastInfectionDay;
        if (!isNotified)
        {
            return Math.Log(Math.Max(0, 1 - hazard));
        }

        // A notification may bring bounds on the infection day.
        bool isWithinBounds = infection.Day >= record.Earliest && infection.Day <= record.Latest;
        return isWithinBounds ? Math.Log(hazard) : double.NegativeInfinity;
    }

    /// <summary>
    /// The log of the inverse of the probability of swapping all of today's new cases in, which also counts those that
    /// the particle already had. That inverse is
    /// <code>
    ///     uniform (equation 3.4.39):  C(occult infections, new cases)
    ///     by hazard (3.5.12):         Π over new cases, in turn, of (the sum of h over infections not yet used) / h
    /// </code>
    /// </summary>
    private double LogCorrection(int occultCount, double totalHazard)
    {
        if (kind != SwapKind.Hazard)
        {
            return kind == SwapKind.Uniform ? SpecialFunctions.BinomialLn(occultCount, newCases.Count) : 0;
        }

        double sum = 0;
        double unusedHazard = totalHazard;
        foreach (int index in newCases)
        {
            // The ratio is below 1 only by rounding.
            sum += Math.Log(Math.Max(1, unusedHazard / hazards[index]));
            unusedHazard -= hazards[index];
        }

        return sum;
    }
}
