using Daybreak.Models.Units.DailyStep;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;
using MathNet.Numerics;

namespace Daybreak.Models.Units.WeldingNeal;

/// <summary>What a particle does about a newly notified unit that it does not have among its hidden cases.</summary>
internal enum SwapKind
{
    /// <summary>The unit takes the days of a hidden case, chosen by its chance of being notified today (Welding 2020, 3.5).</summary>
    Hazard,

    /// <summary>The unit takes the days of any hidden case (3.4.4).</summary>
    Uniform,

    /// <summary>Nothing: the particle is lost (4.9).</summary>
    None,
}

/// <summary>One thread's means of making a history of yesterday agree with today's notifications, and of weighing it.</summary>
internal sealed class Adjustment(SwapKind kind, DayNews news, ParticleEditor editor, int dimension)
{
    private readonly TargetDensity yesterday = new(news.Yesterday);
    private readonly UnitParticle adjusted = new(new double[dimension], []);
    private readonly Dictionary<int, int> placeOf = [];

    /// <summary>The places in the history of the hidden cases that could be swapped out.</summary>
    private readonly List<int> pool = [];

    /// <summary>The places of today's cases that nobody knew of, in the order that they were dealt with.</summary>
    private readonly List<int> found = [];

    /// <summary>By place: the chance of notification today, given none before. Negative for a unit that is past that.</summary>
    private double[] hazards = [];

    /// <summary>The outcome of the last <see cref="Try"/>, if that had any weight.</summary>
    public ReadOnlySpan<Infection> History => adjusted.Infections;

    /// <summary>Adjusts a copy of a particle, and returns its log weight.</summary>
    public double Try(UnitParticle particle, Rng rng)
    {
        if (!editor.BindPeriods(particle.Position, yesterday))
        {
            return double.NegativeInfinity;
        }

        Copy(particle);
        int hidden = pool.Count;
        double totalHazard = pool.Sum(place => hazards[place]);
        pool.RemoveAll(place => news.Today[History[place].Unit].Record.IsCase);
        int[] order = [.. news.Notifications.Where(item => !item.Before.Record.IsCase).Select(item => item.Unit)];
        rng.Shuffle(order);
        found.Clear();
        bool swapped = false;
        foreach (int unit in order)
        {
            if (!placeOf.TryGetValue(unit, out int place))
            {
                if ((place = TakeFromPool(rng)) < 0)
                {
                    return double.NegativeInfinity;
                }

                adjusted.Infections[place] = History[place] with { Unit = unit };
                swapped = true;
            }

            found.Add(place);
        }

        // Where a kernel ends, a swap can leave an infection without a source.
        double logWeight = LogChanceOfNews();
        return
            double.IsFinite(logWeight)
            && (!swapped || (editor.Open(adjusted, yesterday) && double.IsFinite(editor.LogLikelihood)))
            ? logWeight + LogCorrection(hidden, totalHazard)
            : double.NegativeInfinity;
    }

    private void Copy(UnitParticle particle)
    {
        particle.Position.CopyTo(adjusted.Position, 0);
        adjusted.Resize(particle.Infections.Length);
        particle.Infections.CopyTo(adjusted.Infections);
        hazards = hazards.Length < History.Length ? new double[2 * History.Length] : hazards;
        placeOf.Clear();
        pool.Clear();
        var period = editor.Periods.Notification;
        for (int place = 0; place < History.Length; place++)
        {
            var facts = news.Yesterday[History[place].Unit];
            int age = news.Yesterday.LastInfectionDay - History[place].Onset;
            hazards[place] = news.Yesterday.AwaitsNotification(facts)
                ? Math.Exp(period.LogMass(age + 1) - period.LogSurvival(age))
                : -1;
            if (hazards[place] >= 0 && !facts.Record.IsCase)
            {
                placeOf[History[place].Unit] = place;
                pool.Add(place);
            }
        }
    }

    /// <summary>-1 if there is none to take.</summary>
    private int TakeFromPool(Rng rng)
    {
        double Share(int place) => kind == SwapKind.Hazard ? hazards[place] : 1;
        double left = kind == SwapKind.None ? 0 : pool.Sum(Share) * rng.NextDouble();
        if (!(left > 0))
        {
            return -1;
        }

        int index = 0;
        while (index < pool.Count - 1 && (left -= Share(pool[index])) > 0)
        {
            index++;
        }

        int taken = pool[index];
        pool.RemoveAt(index);
        return taken;
    }

    /// <summary>Equation 3.4.40: today's cases were notified, and no others. An infection day outside their bounds has no chance.</summary>
    private double LogChanceOfNews()
    {
        double sum = 0;
        for (int place = 0; place < History.Length; place++)
        {
            var (unit, day, _) = History[place];
            var record = news.Today[unit].Record;
            sum +=
                hazards[place] < 0 ? 0
                : record.Notified > news.Today.LastInfectionDay ? Math.Log(Math.Max(0, 1 - hazards[place]))
                : day >= record.Earliest && day <= record.Latest ? Math.Log(hazards[place])
                : double.NegativeInfinity;
        }

        return sum;
    }

    /// <summary>
    /// The binomial coefficient of equation 3.4.39, or the inverse of the probability in 3.5.12. That is the probability
    /// of swapping all of today's cases in, so it counts those that the particle already had.
    /// </summary>
    private double LogCorrection(int hidden, double totalHazard)
    {
        double sum = kind == SwapKind.Uniform ? SpecialFunctions.BinomialLn(hidden, found.Count) : 0;
        for (int i = 0; kind == SwapKind.Hazard && i < found.Count; totalHazard -= hazards[found[i++]])
        {
            sum += Math.Log(Math.Max(1, totalHazard / hazards[found[i]]));
        }

        return sum;
    }
}
