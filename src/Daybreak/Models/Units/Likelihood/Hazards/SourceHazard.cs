using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Hazards;

/// <summary>A channel from infected units to others. This class holds the sources' levels; subclasses hold the links.</summary>
internal abstract unsafe class SourceHazard<TV, T> : Hazard<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly KernelRange range;
    private Aligned<T> byAge = new(0);
    private double[] escaping = [];

    protected SourceHazard(LikelihoodContext<TV, T> context, int index)
        : base(context, index)
    {
        var model = context.Model;
        range = model.Ranges[index];
        Infectivity = context.ValuesOf(Term.Route.Infectivity);
        Outgoing = model.Compile(model.Link(Term, outgoing: true));
        Incoming = Term.Chance is null ? Outgoing : model.Compile(model.Link(Term, outgoing: false));
        Profile = Term.VariesWithAge ? model.Compile(Term.Route.ByAge) : null;
    }

    public bool VariesWithAge => Profile is not null;

    protected UnitValues<TV, T> Infectivity { get; }

    /// <summary>The link from the focal unit to others.</summary>
    protected BoundFormula<T> Outgoing { get; }

    protected BoundFormula<T> Incoming { get; }

    /// <summary>Infectivity by age of infection, where that varies.</summary>
    protected BoundFormula<T>? Profile { get; }

    protected double Before { get; private set; }

    protected double After { get; private set; }

    /// <summary>The greatest infectivity by age, or 1 where that does not vary.</summary>
    protected double PeakProfile { get; private set; } = 1;

    [MethodImpl(Simd.Hot)]
    public override bool Bind(ReadOnlySpan<double> values)
    {
        double constant = Term.Route.ByAge is Constant level ? level.Value : 1;
        (Before, After) = (constant * Term.Before.Evaluate(values), constant * Term.After.Evaluate(values));
        Outgoing.Bind(values);
        if (Incoming != Outgoing)
        {
            Incoming.Bind(values);
        }

        return base.Bind(values)
            && IsRate(Before)
            && IsRate(After)
            && Infectivity.Bind(values)
            && range.IsNonNegative(values)
            && (Profile is null || BindProfile(Profile, values));
    }

    /// <summary>Readies the channel for changes to the history, after <see cref="Bind"/>.</summary>
    public virtual void Prepare() { }

    /// <summary>Called before a slot's infection changes or goes.</summary>
    public virtual void Erase(int slot) { }

    /// <summary>Called after a slot has been given an infection.</summary>
    public virtual void Write(int slot) { }

    /// <summary>Finds the links of a new focal unit, before any other question about it.</summary>
    public abstract void Survey(in FocalUnit focal, bool asSource);

    /// <summary>Adds the hazard from the focal unit, were this its onset, on each of the focus's slots on its day of exit.</summary>
    public abstract void AddHazards(in FocalUnit focal, int onset, T* hazards);

    /// <summary>Subtracts, for each onset from <paramref name="firstOnset"/>, the exposure from the focal unit that others would escape.</summary>
    [MethodImpl(Simd.Hot)]
    public void SubtractEscapes(in FocalUnit focal, int firstOnset, Span<double> byOnset)
    {
        int days = focal.EndDay - focal.FirstDay;
        escaping = escaping.Length < days ? new double[2 * days] : escaping;
        var sums = escaping.AsSpan(0, days);
        Escaping(focal, sums);
        sums[^1] *= focal.EndDay == Context.LastInfectionDay ? Context.Target.LastEscapePower : 1;
        double infectivity = double.CreateTruncating(Infectivity[focal.Unit]),
            later = 0;
        for (int day = focal.EndDay - 1; day >= firstOnset; day--)
        {
            if (day >= focal.FirstDay)
            {
                ref double sum = ref sums[day - focal.FirstDay];
                later += sum = (sum > 0 ? sum : 0) * infectivity * ByDay(day) * (day < focal.Notified ? Before : After);
            }

            if (day - firstOnset < byOnset.Length)
            {
                byOnset[day - firstOnset] -= Profile is null ? later : Aged(sums, focal.FirstDay, day);
            }
        }
    }

    /// <summary>For each of the focus's days, the sum of link times susceptibility over the units that are exposed and escape.</summary>
    protected abstract void Escaping(in FocalUnit focal, Span<double> sums);

    /// <summary>A source's level on a day from its onset until its removal.</summary>
    [MethodImpl(Simd.Inline)]
    protected double Level(int day, int onset, int notified) =>
        ByDay(day)
        * (day < notified ? Before : After)
        * (Profile is null ? 1 : double.CreateTruncating(byAge[day - onset]));

    /// <summary>The days of exposure on which a slot is infectious, and its day of notification.</summary>
    [MethodImpl(Simd.Inline)]
    protected (int First, int End, int Notified) Span(int slot)
    {
        var (notified, removed, _) = InfectedUnits.Events[slot];
        return (
            Math.Max(InfectedUnits[slot].Onset, Context.FirstDay),
            Math.Min(removed, Context.LastInfectionDay),
            notified
        );
    }

    /// <summary>A slot's level times its infectivity, on any day.</summary>
    protected double Strength(int slot, int day) =>
        Span(slot) is var (first, end, notified) && day >= first && day < end
            ? Level(day, InfectedUnits[slot].Onset, notified)
                * double.CreateTruncating(Infectivity[InfectedUnits[slot].Unit])
            : 0;

    private double Aged(ReadOnlySpan<double> sums, int firstDay, int onset)
    {
        double total = 0;
        for (int day = Math.Max(0, onset - firstDay); day < sums.Length; day++)
        {
            total += sums[day] * double.CreateTruncating(byAge[firstDay + day - onset]);
        }

        return total;
    }

    private bool BindProfile(BoundFormula<T> profile, ReadOnlySpan<double> values)
    {
        int ages = Math.Max(1, Context.Data.Today - Context.FirstOnset);
        byAge = byAge.AtLeast(ages);
        for (int age = 0; age < ages; age++)
        {
            byAge[age] = T.CreateTruncating(age);
        }

        profile.Bind(values);
        profile.Run(null, byAge, 0, byAge, ages);
        VectorLoops<TV, T>.Seal(byAge.Pointer + ages);
        PeakProfile = double.CreateTruncating(TensorPrimitives.Max<T>(byAge.Span[..ages]));
        return VectorLoops<TV, T>.AreRates(byAge, ages);
    }
}
