using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Hazards;

/// <summary>
/// A hazard term that passes from infected units to others. This class holds the factors that belong to a source, and
/// its subclasses sum over the links.
/// </summary>
/// <remarks>
/// From a source <c>k</c> to a target <c>l</c> on day <c>s</c>:
/// <code>
/// hazard         = strength(k, s) × link(k, l) × susceptibility(l)
/// strength(k, s) = infectivity(k) × level(k, s)
/// level(k, s)    = by_day(s) × by_age(s - i) × (s &lt; n ? before : after)     if i ≤ s &lt; r, and otherwise 0
/// </code>
/// <para>
/// In the rate form, the link is the kernel, <c>before</c> is 1 and <c>after</c> is the route's <c>notified</c>. In the
/// probability form, the link is the whole of <c>-log(1 - pair)</c>, infectivity and susceptibility here are 1, and the
/// level is 0 or 1. If notification changes that form's chance, the route is two terms: one before it and one after.
/// </para>
/// <para>
/// <see cref="EditableHistory{TV, T}"/> calls <see cref="Prepare"/>, then <see cref="Erase"/> and <see cref="Write"/>
/// as the history changes. For each conditional, <see cref="UnitConditional{TV, T}"/> calls <see cref="Survey"/>, and
/// <see cref="SourceEffect{TV, T}"/> then calls <see cref="SubtractEscapes"/> and <see cref="AddHazards"/>. The focal
/// unit's days and slots are the ranges in <see cref="FocalUnit"/>.
/// </para>
/// </remarks>
internal abstract unsafe class SourceHazard<TV, T> : Hazard<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly KernelRange range;

    /// <summary>Whether the term's contacts may outlast a source's stay.</summary>
    private readonly bool isNetwork;

    /// <summary><c>by_age</c> for each number of days since onset, where it varies.</summary>
    private Aligned<T> byAge = new(0);

    /// <summary>Room for a sum on each of the focal unit's days.</summary>
    private double[] focalSums = [];

    protected SourceHazard(LikelihoodContext<TV, T> context, int index)
        : base(context, index)
    {
        var model = context.Model;
        range = model.Ranges[index];
        isNetwork = Term.Kind == HazardTermKind.Network;
        Infectivity = context.ValuesOf(Term.Route.Infectivity);
        Outgoing = model.Compile(model.Link(Term, outgoing: true));
        Incoming = Term.Chance is null ? Outgoing : model.Compile(model.Link(Term, outgoing: false));
        AgeProfile = Term.VariesWithAge ? model.Compile(Term.Route.ByAge) : null;
    }

    /// <summary>Whether the level depends on the days since onset.</summary>
    public bool VariesWithAge => AgeProfile is not null;

    protected UnitValues<TV, T> Infectivity { get; }

    /// <summary>The link from one unit to each of a column of others.</summary>
    protected BoundFormula<T> Outgoing { get; }

    /// <summary>The link from the others to one unit. In the rate form it is <see cref="Outgoing"/> itself.</summary>
    protected BoundFormula<T> Incoming { get; }

    /// <summary><c>by_age</c>, or null where it is a constant.</summary>
    protected BoundFormula<T>? AgeProfile { get; }

    /// <summary>The level's factor <c>before</c>, times a constant <c>by_age</c>.</summary>
    protected double BeforeNotification { get; private set; }

    /// <summary>The level's factor <c>after</c>, times a constant <c>by_age</c>.</summary>
    protected double AfterNotification { get; private set; }

    /// <summary>
    /// The greatest value of the <see cref="AgeProfile"/>, or 1 if there is none. It bounds a source's strength when
    /// judging whether a sum found by subtraction keeps enough digits.
    /// </summary>
    protected double PeakByAge { get; private set; } = 1;

    [MethodImpl(Simd.Hot)]
    public override bool Bind(ReadOnlySpan<double> values)
    {
        double constantByAge = Term.Route.ByAge is Constant constant ? constant.Value : 1;
        BeforeNotification = constantByAge * Term.Before.Evaluate(values);
        AfterNotification = constantByAge * Term.After.Evaluate(values);
        Outgoing.Bind(values);
        if (Incoming != Outgoing)
        {
            Incoming.Bind(values);
        }

        return base.Bind(values)
            && IsRate(BeforeNotification)
            && IsRate(AfterNotification)
            && Infectivity.Bind(values)
            && range.IsNonNegative(values)
            && (AgeProfile is null || BindAges(AgeProfile, values));
    }

    /// <summary>After <see cref="Bind"/>, readies the term for changes to the history.</summary>
    public virtual void Prepare() { }

    /// <summary>Forgets a source. Called before the infection in its slot changes or goes.</summary>
    public virtual void Erase(Slot slot) { }

    /// <summary>Takes in a source. Called after its slot has been given an infection.</summary>
    public virtual void Write(Slot slot) { }

    /// <summary>Finds the links of a new focal unit. It comes before any other question about that unit.</summary>
    /// <param name="focal">The unit.</param>
    /// <param name="asSource">If false, only the pressure on it will be asked for.</param>
    public abstract void Survey(in FocalUnit focal, bool asSource);

    /// <summary>
    /// Adds, by slot, the focal unit's hazard on each case on its last susceptible day, were this the focal unit's
    /// onset. Only the focal unit's own days and slots count.
    /// </summary>
    public abstract void AddHazards(in FocalUnit focal, int onset, T* hazards);

    /// <summary>
    /// For each onset <c>i</c>, subtracts from <c>byOnset[i - firstOnset]</c> the exposure to the focal unit that
    /// others would escape. That is the sum over its days <c>s ≥ i</c> of <c>strength(k, s)</c> times the day's
    /// <see cref="SumOverEscapers"/>.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void SubtractEscapes(in FocalUnit focal, int firstOnset, Span<double> byOnset)
    {
        var own = focal with { FirstDay = Math.Max(focal.FirstDay, FirstDay), EndDay = Math.Min(focal.EndDay, EndDay) };
        if (own.FirstDay >= own.EndDay)
        {
            return;
        }

        var escapedByDay = EscapedByDay(own);
        double escapedFromDayOn = 0;
        for (int day = own.EndDay - 1; day >= firstOnset; day--)
        {
            // An onset may be before the term's first day, or a given unit's before any day of exposure.
            if (day >= own.FirstDay)
            {
                escapedFromDayOn += escapedByDay[day - own.FirstDay];
            }

            if (day - firstOnset < byOnset.Length)
            {
                byOnset[day - firstOnset] -= VariesWithAge
                    ? SumWithAges(escapedByDay, own.FirstDay, onset: day)
                    : escapedFromDayOn;
            }
        }
    }

    /// <summary>
    /// Writes, for each of the focal unit's days, the sum of <c>link(k, l) × susceptibility(l)</c> over the units that
    /// are exposed on that day and escape.
    /// </summary>
    protected abstract void SumOverEscapers(in FocalUnit focal, Span<double> escaping);

    /// <summary><c>level(k, day)</c>, for a day on which the source is infectious.</summary>
    [MethodImpl(Simd.Inline)]
    protected double Level(int day, int onset, int notified)
    {
        double ageFactor = VariesWithAge ? double.CreateTruncating(byAge[day - onset]) : 1;
        return ByDay(day) * StageFactor(day, notified) * ageFactor;
    }

    /// <summary>
    /// The term's own days on which a source is infectious, up to but not including the end; and its day of
    /// notification.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    protected (int First, int End, int Notified) InfectiousDays(Slot slot)
    {
        var known = InfectedUnits.KnownDaysOf(slot);
        int first = Math.Max(InfectedUnits[slot].Onset, FirstDay);
        int end = Math.Min(isNetwork ? known.EndOfContacts : known.Removed, EndDay);
        return (first, end, known.Notified);
    }

    /// <summary>Whether any of the days on which the focal unit may be a source is the term's own.</summary>
    [MethodImpl(Simd.Inline)]
    protected bool IsSourceOnOwnDays(in FocalUnit focal) =>
        Math.Max(focal.FirstDay, FirstDay) < Math.Min(focal.EndDay, EndDay);

    /// <summary>The end of the focal unit's days on this term.</summary>
    [MethodImpl(Simd.Inline)]
    protected int EndDayOf(in FocalUnit focal) => isNetwork ? focal.EndDay : Math.Min(focal.EndDay, focal.Removed);

    /// <summary><c>strength(k, day)</c>, for any day.</summary>
    protected double Strength(Slot slot, int day)
    {
        var (first, end, notified) = InfectiousDays(slot);
        if (day < first || day >= end)
        {
            return 0;
        }

        var source = InfectedUnits[slot];
        return Level(day, source.Onset, notified) * double.CreateTruncating(Infectivity[source.Unit]);
    }

    [MethodImpl(Simd.Inline)]
    private double StageFactor(int day, int notified) => day < notified ? BeforeNotification : AfterNotification;

    /// <summary>
    /// For each of the focal unit's days, the exposure to it that others would escape if it were infectious then. The
    /// age profile is left out, since it depends on the onset.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private Span<double> EscapedByDay(in FocalUnit focal)
    {
        int days = focal.EndDay - focal.FirstDay;
        if (focalSums.Length < days)
        {
            focalSums = new double[2 * days];
        }

        var sums = focalSums.AsSpan(0, days);
        int ownDays = Math.Max(0, EndDayOf(focal) - focal.FirstDay);
        if (ownDays == days)
        {
            SumOverEscapers(focal, sums);
        }
        else
        {
            sums.Clear();
            if (ownDays > 0)
            {
                SumOverEscapers(focal with { EndDay = focal.FirstDay + ownDays }, sums[..ownDays]);
            }
        }

        if (focal.EndDay == Context.LastInfectionDay)
        {
            // The fixed-delay step tempers the escapes on the last day of exposure. Otherwise this power is 1.
            sums[^1] *= Context.Target.LastEscapePower;
        }

        double infectivity = double.CreateTruncating(Infectivity[focal.Unit]);
        for (int i = 0; i < sums.Length; i++)
        {
            // A sum that was found by subtraction may have been rounded to below 0.
            double sum = sums[i] > 0 ? sums[i] : 0;
            int day = focal.FirstDay + i;
            sums[i] = sum * infectivity * ByDay(day) * StageFactor(day, focal.Notified);
        }

        return sums;
    }

    /// <summary>The sum over the days <c>s ≥ onset</c> of each day's value times <c>by_age(s - onset)</c>.</summary>
    private double SumWithAges(ReadOnlySpan<double> valueByDay, int firstDay, int onset)
    {
        double total = 0;
        for (int i = Math.Max(0, onset - firstDay); i < valueByDay.Length; i++)
        {
            total += valueByDay[i] * double.CreateTruncating(byAge[firstDay + i - onset]);
        }

        return total;
    }

    /// <summary>Fills <see cref="byAge"/> for every age that can occur. False if some value is not a rate.</summary>
    private bool BindAges(BoundFormula<T> profile, ReadOnlySpan<double> values)
    {
        int ages = Math.Max(1, Context.Data.Today - Context.FirstOnset);
        byAge = byAge.AtLeast(ages);
        for (int age = 0; age < ages; age++)
        {
            byAge[age] = T.CreateTruncating(age);
        }

        // The formula replaces each age by its value.
        profile.Bind(values);
        profile.Run(null, byAge, 0, byAge, ages);
        VectorLoops<TV, T>.Seal(byAge.Pointer + ages);
        PeakByAge = double.CreateTruncating(TensorPrimitives.Max<T>(byAge.Span[..ages]));
        return VectorLoops<TV, T>.AreRates(byAge, ages);
    }
}
