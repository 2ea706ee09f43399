using Daybreak.Numerics;
using Daybreak.Units.Engine;
using Daybreak.Units.Model;

namespace Daybreak.Units.Sampling;

/// <summary>Searches for a history that the model allows. The cursor's penalty for infections without a source must be finite.</summary>
internal sealed class HistoryRepair(UnitModel model, Cursor cursor, Knowledge knowledge, Rng rng)
{
    /// <summary>The most hidden cases that one attempt adds as sources.</summary>
    private const int Room = 64;

    /// <summary>The longest chain of hidden cases that one attempt builds towards a case.</summary>
    private const int Links = 8;

    private int Allowed => model.Start is null ? 1 : 0;

    /// <summary>The infections without a source, latest first, as of the cursor's last change.</summary>
    private List<Infection> Orphans => [.. cursor.Space.Infections.ToArray().Where((_, slot) => cursor.Space.PressureOn(slot) == 0).OrderByDescending(infection => infection.Day)];

    /// <summary>Gives each unit of which anything is known a history that agrees with it, and each infection a source where it can.</summary>
    public void Mend(UnitParticle particle)
    {
        if (model.NothingHidden || !cursor.Open(particle, knowledge, knowledge.Known.Count + Room))
        {
            return;
        }

        cursor.Prepare();
        foreach (var facts in knowledge.Known.Where(facts => facts.Record.IsCase || facts.Tests.Length > 0))
        {
            int unit = facts.Record.Unit;
            if (cursor.Weigh(unit, facts, cursor.WholeWindow(unit, facts)))
            {
                cursor.Options.Apply(rng.NextDouble() < cursor.Options.ChanceInfected ? cursor.Options.Draw(rng) : null);
            }
        }

        int most = cursor.Space.Infections.Length + Room;
        for (int link = 0; link < Links && Orphans.Count > Allowed && AddSources(most); link++)
        {
        }

        cursor.Store(particle);
    }

    /// <summary>Why the model does not allow a particle, or null if it does.</summary>
    public DaybreakException? Fault(UnitParticle particle)
    {
        if (!cursor.Open(particle, knowledge) || !double.IsFinite(cursor.LogLikelihood))
        {
            return Impossibility.NoDensity(model);
        }

        cursor.Prepare();
        if (!model.NothingHidden && knowledge.Known.FirstOrDefault(facts => !double.IsFinite(LogOwnFactors(facts))) is { } odd)
        {
            return Impossibility.OwnData(model, odd.Record);
        }

        var orphans = Orphans;
        if (orphans.Count <= Allowed)
        {
            return null;
        }

        // A hidden case without a source stands in for the first known case that follows it.
        var blamed = cursor.Space.Infections.ToArray().Where(infection => infection.Day >= orphans[0].Day).OrderBy(infection => (!knowledge[infection.Unit].Record.IsCase, infection != orphans[0], infection.Day)).First();
        return Impossibility.NoSource(model, knowledge[blamed.Unit].Record with { Unit = blamed.Unit });
    }

    private double LogOwnFactors(UnitFacts facts) => cursor.InfectionOf(facts.Record.Unit) is not { } infection ? Periods.LogUninfected(facts)
        : cursor.Periods.LogDensity([infection], knowledge) + Periods.LogTests(facts, infection.Day, ofOnset: false) + Periods.LogTests(facts, infection.Onset, ofOnset: true);

    /// <summary>
    /// Infects every unit that lowers the number of infections without a source. Failing that, it infects one that is a
    /// source for another but has none itself, which may be a link of a longer chain. False if there is neither.
    /// </summary>
    private bool AddSources(int most)
    {
        int[] order = [.. Enumerable.Range(0, model.Units.Count).Where(unit => cursor.Space.SlotOf(unit) < 0)];
        rng.Shuffle(order);
        Infection? link = null;
        int before = Orphans.Count, orphans = before;
        foreach (int unit in order.TakeWhile(_ => orphans > Allowed && cursor.Space.Infections.Length < most))
        {
            if (!Weigh(unit))
            {
                continue;
            }

            if (cursor.Options.LogInfected - cursor.Options.LogUninfected > cursor.Space.OrphanPenalty / 4)
            {
                cursor.Options.Apply(cursor.Options.Draw(rng));
                orphans = Orphans.Count;
            }
            else if (link is null && Enumerable.Range(0, cursor.Options.Count).Select(i => cursor.Options[i].Infection).Where(option => cursor.Options.Rescues(option.Onset) > 0).ToArray() is [_, ..] rescuers)
            {
                link = rescuers[rng.Next(rescuers.Length)];
            }
        }

        if (orphans == before && link is { } forced && Weigh(forced.Unit))
        {
            cursor.Options.Apply(forced);
            return true;
        }

        return orphans < before;
    }

    private bool Weigh(int unit) => cursor.Weigh(unit, knowledge[unit], cursor.Periods.WindowOf(knowledge[unit], Depth.Full));
}
