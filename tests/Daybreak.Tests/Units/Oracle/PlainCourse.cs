using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;

namespace Daybreak.Tests.Units.Oracle;

/// <summary>How one unit arrives, becomes infectious and is found, at one value of the parameters.</summary>
/// <param name="Latent">From infection to onset.</param>
/// <param name="Wait">From onset to notification, under an effort of 1.</param>
/// <param name="Imported">The chance of arriving infected.</param>
/// <param name="Share">The chance that an infection can be notified.</param>
/// <param name="Effort">By day. Null where it is always 1.</param>
internal sealed record PlainCourse(
    PlainPeriod Latent,
    PlainPeriod Wait,
    double Imported,
    double Share,
    Func<int, double> Effort
)
{
    /// <summary>A simulated infection that is not notified within so many days never is.</summary>
    private const int LongestWait = 200;

    public bool Defined => Latent.Defined && Wait.Defined && Imported is >= 0 and <= 1 && Share is >= 0 and <= 1;

    /// <summary>By unit.</summary>
    public static PlainCourse[] OfEach(UnitModel model, double[] values, Period wait)
    {
        Dictionary<(Period, string), PlainPeriod> made = [];
        PlainPeriod Table(Period period, double[] columns)
        {
            var key = (period, string.Join(' ', period.Formulas.Select(formula => formula.Evaluate(values, columns))));
            return made.TryGetValue(key, out var table) ? table : made[key] = new PlainPeriod(period, values, columns);
        }

        PlainCourse Of(double[] columns) =>
            new(
                Table(model.Latent, columns),
                Table(wait, columns),
                model.Imported.Evaluate(values, columns),
                model.Share.Evaluate(values, columns),
                model.Effort is Constant { Value: 1 } ? null : day => model.Effort.Evaluate(values, columns, [day])
            );
        return [.. Enumerable.Range(0, model.Units.Count).Select(model.Units.CovariatesOf).Select(Of)];
    }

    /// <summary><c>Q(n - 1) g(n)</c>, for an infection that can be notified.</summary>
    public double NotifiedOn(int onset, int day) =>
        Effort is null ? Wait.Exactly(day - onset)
        : day <= onset ? 0
        : SilentUntil(onset, day - 1) * (1 - Missed(onset, day));

    /// <summary><c>Q(m)</c>: the chance that such an infection is not notified up to a day.</summary>
    public double SilentUntil(int onset, int day)
    {
        if (Effort is null)
        {
            return Wait.MoreThan(day - onset);
        }

        double product = 1;
        for (int m = onset + 1; m <= day && product > 0; m++)
        {
            product *= Missed(onset, m);
        }

        return product;
    }

    /// <summary>The day on which such an infection would be notified, or never.</summary>
    public int DrawNotification(int onset, Random rng) =>
        Effort is null
            ? onset + Wait.Draw(rng)
            : Enumerable
                .Range(onset + 1, LongestWait)
                .FirstOrDefault(day => rng.NextDouble() >= Missed(onset, day), Observations.Never);

    /// <summary><c>1 - g(m) = (1 - h)^effort</c>, where <c>h</c> is 1 beyond the period's last day.</summary>
    private double Missed(int onset, int day)
    {
        double atLeast = Wait.MoreThan(day - onset - 1);
        return Math.Pow(atLeast > 0 ? Wait.MoreThan(day - onset) / atLeast : 0, Effort(day));
    }
}
