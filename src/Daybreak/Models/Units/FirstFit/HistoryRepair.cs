using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.FirstFit;

/// <summary>Searches for a history that the model allows. The cursor's penalty for infections without a source must be finite.</summary>
internal sealed class HistoryRepair(UnitModel model, ParticleEditor editor, TargetDensity target, Rng rng)
{
    private readonly ConditioningData data = target.Data;

    /// <summary>The most hidden cases that one attempt adds as sources.</summary>
    private const int Room = 64;

    /// <summary>The longest chain of hidden cases that one attempt builds towards a case.</summary>
    private const int Links = 8;

    private int Allowed => model.Start is null ? 1 : 0;

    /// <summary>The infections without a source, latest first, as of the cursor's last change.</summary>
    private List<Infection> SourcelessCases =>
        [
            .. editor
                .Likelihood.Infections.ToArray()
                .Where(infection => editor.Likelihood.PressureOn(infection.Unit) == 0)
                .OrderByDescending(infection => infection.Day),
        ];

    /// <summary>Gives each unit of which anything is known a history that agrees with it, and each infection a source where it can.</summary>
    public void Mend(UnitParticle particle)
    {
        if (model.FullyObserved || !editor.Open(particle, target, data.Known.Count + Room))
        {
            return;
        }

        editor.Prepare();
        foreach (var facts in data.Known.Where(facts => facts.Record.IsCase || facts.Tests.Length > 0))
        {
            int unit = facts.Record.Unit;
            if (editor.Weigh(unit, facts, editor.WholeWindow(unit, facts)))
            {
                editor.Conditional.Apply(
                    rng.NextDouble() < editor.Conditional.ChanceInfected ? editor.Conditional.Draw(rng) : null
                );
            }
        }

        int most = editor.Likelihood.Infections.Length + Room;
        for (int link = 0; link < Links && SourcelessCases.Count > Allowed && AddSources(most); link++) { }

        editor.Store(particle);
    }

    /// <summary>Why the model does not allow a particle, or null if it does.</summary>
    public DaybreakException? Fault(UnitParticle particle)
    {
        if (!editor.Open(particle, target) || !double.IsFinite(editor.LogLikelihood))
        {
            return Impossibility.NoDensity(model);
        }

        editor.Prepare();
        if (
            !model.FullyObserved
            && data.Known.FirstOrDefault(facts => !double.IsFinite(LogOwnFactors(facts))) is { } odd
        )
        {
            return Impossibility.OwnData(model, odd.Record);
        }

        var sourceless = SourcelessCases;
        if (sourceless.Count <= Allowed)
        {
            return null;
        }

        // A hidden case without a source stands in for the first known case that follows it.
        var blamed = editor
            .Likelihood.Infections.ToArray()
            .Where(infection => infection.Day >= sourceless[0].Day)
            .OrderBy(infection => (!data[infection.Unit].Record.IsCase, infection != sourceless[0], infection.Day))
            .First();
        return Impossibility.NoSource(model, data[blamed.Unit].Record with { Unit = blamed.Unit });
    }

    private double LogOwnFactors(UnitFacts facts) =>
        editor.InfectionOf(facts.Record.Unit) is not { } infection
            ? PeriodDensities.LogUninfected(facts)
            : editor.Periods.LogDensity([infection], data)
                + PeriodDensities.LogTests(facts, infection.Day, ofOnset: false)
                + PeriodDensities.LogTests(facts, infection.Onset, ofOnset: true);

    /// <summary>
    /// Infects every unit that lowers the number of infections without a source. Failing that, it infects one that is a
    /// source for another but has none itself, which may be a link of a longer chain. False if there is neither.
    /// </summary>
    private bool AddSources(int most)
    {
        int[] order = [.. Enumerable.Range(0, model.Units.Count).Where(unit => !editor.Likelihood.IsInfected(unit))];
        rng.Shuffle(order);
        Infection? link = null;
        int before = SourcelessCases.Count,
            sourceless = before;
        foreach (int unit in order.TakeWhile(_ => sourceless > Allowed && editor.Likelihood.Infections.Length < most))
        {
            if (!Weigh(unit))
            {
                continue;
            }

            if (editor.Conditional.LogInfected - editor.Conditional.LogUninfected > target.SourcelessPenalty / 4)
            {
                editor.Conditional.Apply(editor.Conditional.Draw(rng));
                sourceless = SourcelessCases.Count;
            }
            else if (
                link is null
                && Enumerable
                    .Range(0, editor.Conditional.Count)
                    .Select(i => editor.Conditional[i].Infection)
                    .Where(option => editor.Conditional.Rescues(option.Onset) > 0)
                    .ToArray()
                    is [_, ..] rescuers
            )
            {
                link = rescuers[rng.Next(rescuers.Length)];
            }
        }

        if (sourceless == before && link is { } forced && Weigh(forced.Unit))
        {
            editor.Conditional.Apply(forced);
            return true;
        }

        return sourceless < before;
    }

    private bool Weigh(int unit) => editor.Weigh(unit, data[unit], editor.Periods.WindowOf(data[unit], TailDepth.Full));
}
