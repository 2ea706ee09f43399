using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.DailyStep;

/// <summary>What is known of one unit before and after a piece of news.</summary>
internal readonly record struct UnitNews(UnitFacts Before, UnitFacts After)
{
    public int Unit => After.Record.Unit;

    /// <summary>
    /// The log probability of the news given the rest of the editor's history, with the unit's own infection summed
    /// out. The editor is left with the unit's conditional after the news.
    /// </summary>
    /// <returns>
    /// That, and the unit's possible infections before the news. They are null if it has none either before or after,
    /// and there is then no conditional.
    /// </returns>
    [MethodImpl(Simd.Hot)]
    public (double LogWeight, InfectionWindow? Before) Weigh(ParticleEditor editor)
    {
        var before = editor.WholeWindow(Unit, Before);
        var after = After.KnownUnnotified ? before : editor.Periods.WindowOf(Unit, After, TailDepth.Full);
        var both = before.With(after);
        if (both.IsEmpty)
        {
            var tests = editor.Periods.Tests;
            return (tests.LogUninfected(After) - tests.LogUninfected(Before), null);
        }

        var conditional = editor.Conditional;
        conditional.Survey(Unit, both);
        conditional.Weigh(Before, before);
        double logSumBefore = LogSpace.LogSumExp([conditional.LogUninfected, conditional.LogInfected]);
        conditional.Weigh(After, after);
        double logSumAfter = LogSpace.LogSumExp([conditional.LogUninfected, conditional.LogInfected]);
        return (logSumAfter - logSumBefore, before);
    }
}
