using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Likelihood;
using Daybreak.Models.Units.Moves;
using Daybreak.Numerics;
using Daybreak.Parallelism;
using Daybreak.Tests.Units.Oracle;

namespace Daybreak.Tests.Units.Sampler;

public class ParticleEditorTests
{
    private const int Today = 6;

    [Fact]
    public void ACallOutOfTurnThrows()
    {
        var outbreak = RandomOutbreak.Draw(1, Features.None, 20, Today, free: null);
        var target = new TargetDensity(ConditioningData.On(outbreak.Model, Today));
        var editor = new UnitEngines(outbreak.Model).Direct(target.Data, new Workers(1), inDouble: true)[0];
        var particle = new UnitParticle([], outbreak.TruthOn(Today));
        var rng = RandomKey.FromSeed(1).Stream();
        static void Refused(Action call) => Assert.Throws<InvalidOperationException>(call);

        Refused(editor.Prepare);
        Refused(() => editor.Store(particle));

        Assert.True(editor.OpenUnweighed(particle, target));
        Refused(() => editor.Propose());

        Assert.True(editor.Open(particle, target));
        Refused(() => editor.Conditional.Apply(null));
        Refused(() => editor.TryParameters(0, [], rng));

        editor.Propose();
        Refused(editor.Prepare);
        editor.TryParameters(0, [], rng);

        editor.Prepare();
        Refused(() => editor.Propose());
        editor.Store(particle);

        Assert.True(editor.BindPeriods([], target));
        Refused(() => editor.Store(particle));
    }

    [Fact]
    public void TheMovesKeepTheirColumnNames() =>
        Assert.Equal(
            ["independent", "nearby", "walk", "scale", "period", "day", "add", "remove", "regrow", "drift"],
            UnitMoves.Names
        );
}
