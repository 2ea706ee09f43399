using Daybreak.Formulas;
using Daybreak.Input;

namespace Daybreak.Models.Units.Reading;

/// <summary>Reads <c>transmission.imported</c> and <c>[detection]</c>, with the fixed parameters put in.</summary>
internal sealed class OwnFormulas
{
    /// <summary>The calendar day in the effort as it is read, and the model day in the model's.</summary>
    private static readonly Variable Time = new(FormulaScope.Time, Scope.Focal, 0);

    private readonly ModelFile file;
    private readonly UnitTraits traits;
    private readonly ModelCalendar calendar;

    public OwnFormulas(ModelFile file, UnitTraits traits, ModelCalendar calendar)
    {
        this.file = file;
        this.traits = traits;
        this.calendar = calendar;
        var steady = new FormulaScope { Calendar = calendar };

        var detection = file.Root.Child("detection");
        ImportedAt = file.Root.Child("transmission")["imported"];
        ShareAt = detection["share"];
        EffortAt = detection["effort"];
        Imported = Read(ImportedAt, steady, otherwise: 0);
        Share = Read(ShareAt, steady, otherwise: 1);

        if (file.Root.Child("periods")["to_notification"] is null)
        {
            const string Advice = "Add that period, as in to_notification = \"1 + poisson(5)\"";
            if (ShareAt is not null && Share is not Constant { Value: 0 })
            {
                throw ShareAt.Error($"only a share of 0 can do without periods.to_notification. {Advice}.");
            }

            if (EffortAt is not null)
            {
                throw EffortAt.Error($"effort hastens or delays periods.to_notification, and there is none. {Advice}.");
            }
        }

        if (file.Data["start"] is null && HasImports)
        {
            throw ImportedAt!.Error("imported infection needs data.start, the first day on which units are exposed.");
        }

        if (file.Data["start"] is null && Share is not Constant { Value: 1 })
        {
            throw ShareAt!.Error(
                "a share below 1 needs data.start, since an outbreak that is never notified could be of any age."
            );
        }
    }

    public Expr Imported { get; }

    public Expr Share { get; }

    public Setting? ImportedAt { get; }

    public Setting? ShareAt { get; }

    public Setting? EffortAt { get; }

    public bool HasImports => Imported is not Constant { Value: 0 };

    public static void AllowKeys(Section root) => root.Child("detection").Allow("share", "effort");

    /// <summary>It is read apart, since a drift's first knot depends on the events, and they on the imports.</summary>
    public Expr ReadEffort(UnitDrifts drifts) =>
        Read(EffortAt, new FormulaScope { Calendar = calendar, Names = drifts.Names(Time) }, otherwise: 1)
            .Rewrite(Phases.Guarded)
            .Rewrite(node => node == Time ? calendar.Time(Time) : node);

    private Expr Read(Setting? at, FormulaScope scope, double otherwise) =>
        at is null ? otherwise : file.Formula(at, traits.OfUnit(scope, at)).Fold(file.Parameters);
}
