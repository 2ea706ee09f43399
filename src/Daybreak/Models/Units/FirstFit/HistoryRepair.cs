using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.FirstFit;

/// <summary>
/// Searches for a history that the model allows, and says what is wrong with one that it does not. It serves
/// <see cref="ChainSearch"/>, and is no MCMC move. The target's penalty for a sourceless case must be finite.
/// </summary>
internal sealed class HistoryRepair(UnitModel model, ParticleEditor editor, TargetDensity target, Rng rng)
{
    /// <summary>The most occult infections that one repair adds as sources.</summary>
    private const int MostSources = 64;

    /// <summary>The longest chain of occult infections that one repair builds towards a case.</summary>
    private const int MostLinks = 8;

    /// <summary>Log odds of infection above this share of the penalty can only come from saving that penalty.</summary>
    private const double TellingShareOfPenalty = 0.25;

    private readonly ConditioningData data = target.Data;

    /// <summary>In a model with no start, the first infection needs no source.</summary>
    private int AllowedSourceless => model.Start is null ? 1 : 0;

    /// <summary>Makes each unit agree with its own data, and gives each infection a source where it can.</summary>
    public void Mend(UnitParticle particle)
    {
        if (
            model.FullyObserved
            || !editor.Open(
                particle,
                target,
                room: data.Known.Count + MostSources + (model.HasImports ? model.Units.Count : 0)
            )
        )
        {
            return;
        }

        editor.Prepare();
        var withEvidence = data.Known.Where(facts => facts.Record.IsCase || facts.Tests.Length > 0);
        foreach (int unit in withEvidence.Select(facts => facts.Record.Unit).Union(SurelyImported()))
        {
            var facts = data[unit];
            if (editor.Weigh(unit, facts, editor.WholeWindow(unit, facts)))
            {
                editor.DrawFromConditional(rng);
            }
        }

        int mostInfections = editor.Infections.Length + MostSources;
        for (int link = 0; link < MostLinks; link++)
        {
            if (SourcelessCases().Length <= AllowedSourceless)
            {
                break;
            }

            bool madeProgress = AddSources(mostInfections);
            if (!madeProgress)
            {
                break;
            }
        }

        editor.Store(particle);
    }

    /// <summary>Why the model does not allow a particle, or null if it does.</summary>
    public DaybreakException? FindFault(UnitParticle particle)
    {
        if (!editor.Open(particle, target) || !double.IsFinite(editor.LogLikelihood))
        {
            return Impossibility.NoDensity(model);
        }

        editor.Prepare();
        var constrained = data.Known.Select(facts => facts.Record.Unit).Union(SurelyImported());
        if (constrained.Where(ContradictsOwnData).Cast<int?>().FirstOrDefault() is int contradicted)
        {
            return Impossibility.OwnData(model, data[contradicted].Record with { Unit = contradicted });
        }

        var sourceless = SourcelessCases();
        if (sourceless.Length <= AllowedSourceless)
        {
            return null;
        }

        int blamed = UnitToBlame(sourceless.MaxBy(infection => infection.Day));
        return Impossibility.NoSource(model, data[blamed].Record with { Unit = blamed });
    }

    /// <summary>The infections under no pressure, in the history as the editor now has it.</summary>
    private Infection[] SourcelessCases() =>
        Array.FindAll(editor.Infections.ToArray(), infection => editor.PressureOnInfected(infection.Unit) == 0);

    /// <summary>
    /// The unit to name for a sourceless infection. The analyst knows nothing of an occult one, so the first known case
    /// from its day on stands in for it, if there is any.
    /// </summary>
    private int UnitToBlame(Infection sourceless) =>
        editor
            .Infections.ToArray()
            .Where(infection => infection.Day >= sourceless.Day)
            .OrderByDescending(infection => data[infection.Unit].Record.IsCase)
            .ThenByDescending(infection => infection == sourceless)
            .ThenBy(infection => infection.Day)
            .First()
            .Unit;

    private IEnumerable<int> SurelyImported() =>
        Enumerable
            .Range(0, model.HasImports ? model.Units.Count : 0)
            .Where(unit => editor.Periods.Imports.ChanceOf(unit) == 1);

    /// <summary>Whether the factors for a unit's own arrival, periods and tests leave the history no density.</summary>
    private bool ContradictsOwnData(int unit)
    {
        var facts = data[unit];
        var periods = editor.Periods;
        var (logImported, logNotImported) = periods.Imports.LogFactors(unit, facts.Record);
        if (editor.InfectionOf(unit) is not { } infection)
        {
            return !double.IsFinite(logNotImported + periods.Tests.LogUninfected(facts));
        }

        double logArrival = infection.Day <= model.EntryOf(unit) ? logImported : logNotImported;
        double logPeriods = model.FullyObserved ? 0 : periods.LogPeriodsOf(infection, facts);
        return !double.IsFinite(logArrival + logPeriods + periods.Tests.LogOf(facts, infection));
    }

    /// <summary>
    /// Infects every unit that lowers the number of sourceless cases. Failing that, it infects one that is a source for
    /// such a case but has none itself, which may be a link of a longer chain. False if there is neither.
    /// </summary>
    private bool AddSources(int mostInfections)
    {
        int[] candidates = [.. Enumerable.Range(0, model.Units.Count).Where(unit => !editor.IsInfected(unit))];
        rng.Shuffle(candidates);

        int sourcelessBefore = SourcelessCases().Length;
        int sourceless = sourcelessBefore;
        Infection? link = null;
        foreach (int unit in candidates)
        {
            if (sourceless <= AllowedSourceless || editor.Infections.Length >= mostInfections)
            {
                break;
            }

            if (!Weigh(unit))
            {
                continue;
            }

            double logOdds = editor.Conditional.LogInfected - editor.Conditional.LogUninfected;
            if (logOdds > TellingShareOfPenalty * target.SourcelessPenalty)
            {
                var infection = editor.Conditional.Draw(rng);
                editor.Conditional.Apply(infection);
                sourceless = SourcelessCases().Length;
            }
            else
            {
                link ??= DrawLink();
            }
        }

        if (sourceless == sourcelessBefore && link is { } chosen && Weigh(chosen.Unit))
        {
            editor.Conditional.Apply(chosen);
            return true;
        }

        return sourceless < sourcelessBefore;
    }

    /// <summary>
    /// One of the weighed unit's possible infections that gives some case a source. Null if none does.
    /// </summary>
    private Infection? DrawLink()
    {
        var conditional = editor.Conditional;
        var possible = conditional.Possible().Select(option => option.Infection);
        Infection[] links = [.. possible.Where(infection => conditional.Rescues(infection.Onset) > 0)];
        if (links.Length == 0)
        {
            return null;
        }

        int index = rng.Next(links.Length);
        return links[index];
    }

    private bool Weigh(int unit) =>
        editor.Weigh(unit, data[unit], editor.Periods.WindowOf(unit, data[unit], TailDepth.Full));
}
