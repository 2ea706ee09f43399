using Daybreak.Inference;
using Daybreak.Models;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Results;

namespace Daybreak.Updating;

/// <summary>The MCMC fit that an analysis begins with, on the first default day that is not too slow.</summary>
/// <remarks>
/// A try is the fit itself, so a day that passes costs nothing more. Today cannot be given up: its chains go on, and it
/// is marked as slow, so that tomorrow's run passes over it as a fresh run would. Every process of a cluster runs the
/// same chains, and so chooses the same day.
/// </remarks>
/// <param name="Day">The day that was fitted.</param>
/// <param name="Result">Its draws.</param>
/// <param name="SlowDay">The last day that was too slow to begin on. It may be that very day.</param>
internal sealed record FirstFit(int Day, McmcResult Result, int? SlowDay)
{
    /// <summary>
    /// Where a later day would be quicker, this is the <see cref="McmcSettings.MostEffort"/>. Four chains get 500
    /// effective draws from it, even at 250 sweeps for each.
    /// </summary>
    private const double MostEffort = 32_000;

    /// <param name="method">The sampler.</param>
    /// <param name="plan">Has the first day to try.</param>
    /// <param name="until">Today.</param>
    /// <param name="days">For the notes.</param>
    /// <param name="workers">For the chains.</param>
    /// <param name="notes">Told of each slow day.</param>
    /// <param name="progress">Told the day being tried, and how far its fit has come.</param>
    public static FirstFit Run(
        Method method,
        UpdatePlan plan,
        int until,
        IDays days,
        Workers workers,
        SlowFitNotes notes,
        Action<int, double> progress
    )
    {
        bool laterIsQuicker = method.LaterFirstDays.Count > 0;
        bool choosesDay = laterIsQuicker && plan.Settings.From is null;

        McmcResult Try(int day, bool mayMoveOn)
        {
            void Tell(Slowness slowness)
            {
                if (mayMoveOn)
                {
                    notes.MovesOn(days.InWords(day), days.InWords(method.FirstDayAfter(day, until)), slowness);
                }
                else
                {
                    notes.GoesOn(days.InWords(day), slowness, couldBeLater: day < until);
                }
            }

            var settings = new McmcSettings
            {
                Draws = plan.Settings.Particles,
                EffectiveSize = plan.Settings.Particles / 2.0,
                MostEffort = laterIsQuicker ? MostEffort : double.PositiveInfinity,
                StopsIfSlow = mayMoveOn,
                OnSlow = Tell,
                Progress = part => progress(day, part),
            };
            progress(day, 0);
            return Mcmc.Run(method.Model, day, settings, workers, RandomKey.FromSeed(plan.Settings.Seed));
        }

        int tried = plan.FirstDay;
        int? slowDay = plan.SlowDay;
        while (true)
        {
            bool mayMoveOn = choosesDay && tried < until;
            var result = Try(tried, mayMoveOn);
            slowDay = choosesDay && result.WasSlow ? tried : slowDay;
            if (!(mayMoveOn && result.WasSlow))
            {
                return new(tried, result, slowDay);
            }

            tried = method.FirstDayAfter(tried, until);
        }
    }
}
