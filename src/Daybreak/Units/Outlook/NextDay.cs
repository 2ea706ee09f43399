using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Outbreaks;
using Daybreak.Units.Model;
using Daybreak.Units.Simulation;

namespace Daybreak.Units.Outlook;

/// <summary>Where a day's count of new cases fell in what the posterior of the day before expected.</summary>
internal static class NextDay
{
    /// <summary>Given a particle, its undetected units are notified independently, so the count's distribution is exact.</summary>
    public static Prediction Notifications(UnitModel model, Cloud cloud, int day)
    {
        int observed = model.Observed.Records.Count(record => record.Notified == day);
        bool[] seen = new bool[model.Units.Count];
        foreach (var record in model.Observed.Records)
        {
            seen[record.Unit] = Math.Min(record.Notified, record.Removed) < day;
        }

        var scratch = new (Waits Waits, double[] Mass)?[cloud.Workers.Count];
        double[] measured = cloud.Map(3, 1, default, (particles, _, worker, values) =>
        {
            var (waits, mass) = scratch[worker] ??= (new Waits(model, new FixedPeriod(0)), new double[observed + 1]);
            Array.Clear(mass);
            mass[0] = 1;
            foreach (var infection in waits.Bind(model.Parameters.ToValues(particles[0].Position)) ? ((UnitParticle)particles[0]).Infections : [])
            {
                double chance = seen[infection.Unit] ? 0 : waits.NotifiedWithin(1, infection.Onset, day - 1);
                values[0] += chance;
                for (int count = observed; count >= 0 && chance > 0; count--)
                {
                    mass[count] = ((1 - chance) * mass[count]) + (count > 0 ? chance * mass[count - 1] : 0);
                }
            }

            (values[1], values[2]) = (mass.Take(observed).Sum(), mass[observed]);
        });
        double[] weights = LogWeights.Normalise(cloud.Weights);
        double Mean(int column) => weights.Select((weight, i) => weight * measured[(3 * i) + column]).Sum();
        return new(UnitForecast.Notified, observed, Mean(0), Mean(1), Mean(2));
    }

    /// <summary>For data in which nothing is hidden, by a simulated day from each particle.</summary>
    public static Prediction Infections(Landscape land, Cloud cloud, int day, RandomKey key)
    {
        var model = land.Model;
        var situation = new Situation(land, model.Observed.AsOf(day - 1), day - 1, new FixedPeriod(Period.Longest - 1));
        var epidemics = new Epidemic?[cloud.Workers.Count];
        double[] draws = cloud.Map(1, 1, key, (particles, streams, worker, values) =>
        {
            var epidemic = epidemics[worker] ??= new Epidemic(situation);
            epidemic.Bind(model.Parameters.ToValues(particles[0].Position));
            var history = ((UnitParticle)particles[0]).Infections;
            epidemic.Run(history, 1, key.With(streams[0].Next()));
            values[0] = epidemic.Cases.Length - history.Length;
        });
        return Prediction.FromDraws(UnitForecast.Infections, model.Observed.Records.Count(record => record.IsCase && record.Latest == day), draws, cloud.Weights);
    }
}
