using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Hazards;

/// <summary>
/// A hazard term that links each unit to a few <see cref="Partners"/>, on a network or in groups. Every sum goes
/// contact by contact, so the cost grows with the contacts of the infected alone, and nothing is subtracted.
/// </summary>
/// <remarks>
/// In a unit's list of contacts, <see cref="Contact.To"/> is the partner, whichever way the infection would pass.
/// </remarks>
internal sealed unsafe class SparseHazard<TV, T> : SourceHazard<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Partners partners;

    // From FindTargets: one source's contacts, and link(k, l) × susceptibility(l) for each.
    private readonly Contact[] targets;
    private readonly Aligned<T> targetTerms;

    // From FindSources: one target's contacts with infected units, and link(k, l) for each.
    private readonly Contact[] sources;
    private readonly Aligned<T> sourceLinks;

    /// <summary>The partners' features and then the contacts' weights, gathered for a link's formula.</summary>
    private readonly Aligned<T> columns;

    private readonly int stride;

    /// <summary>The features that the links read. No others are gathered.</summary>
    private readonly int[] usedFeatures;

    /// <summary>For one source, at <c>d</c>: the sum of <c>w(s) × level</c> over its first <c>d</c> days.</summary>
    private double[] cumulativeLevels = [];

    /// <summary>How many of <see cref="targets"/> there are for the unit that was last surveyed.</summary>
    private int focalTargetCount;

    public SparseHazard(LikelihoodContext<TV, T> context, int index)
        : base(context, index)
    {
        var model = context.Model;
        partners = model.Structure.Partners[index]!;
        stride = Simd.Pad(partners.Most + 1);
        targets = new Contact[stride];
        targetTerms = new Aligned<T>(stride);
        sources = new Contact[stride];
        sourceLinks = new Aligned<T>(stride);
        columns = new Aligned<T>((model.Units.Width + 1) * stride);

        Expr[] links = [model.Link(Term, outgoing: true), model.Link(Term, outgoing: false)];
        var features = links
            .SelectMany(link => link.Variables())
            .Where(variable => variable.Scope == Scope.Column && variable.Index < model.Units.Width);
        usedFeatures = [.. features.Select(variable => variable.Index).Distinct()];
    }

    [MethodImpl(Simd.Hot)]
    public override double Evaluate(T* pressures)
    {
        double escaped = 0;
        foreach (var slot in InfectedUnits.Slots)
        {
            var (first, end, notified) = InfectiousDays(slot);
            var source = InfectedUnits[slot];
            bool hasAnyLevel = AccumulateLevels(first, end, source.Onset, notified);
            if (!hasAnyLevel)
            {
                continue;
            }

            int count = FindTargets(source.Unit);
            double infectivity = double.CreateTruncating(Infectivity[source.Unit]);
            for (int i = 0; i < count; i++)
            {
                ref readonly var contact = ref targets[i];
                double pair = infectivity * double.CreateTruncating(targetTerms[i]);

                // The source acts along this contact on the days from `from` to before `to`.
                int from = Math.Max(first, contact.FirstDay);
                int to = Math.Min(end, contact.LastDay + 1);
                int endOfEscape = EndOfEscape(contact.To);
                int escapedTo = Math.Min(to, endOfEscape);
                if (from < escapedTo)
                {
                    escaped += pair * (cumulativeLevels[escapedTo - first] - cumulativeLevels[from - first]);
                }

                // For an infected target, the end of its escape is its last susceptible day.
                var target = InfectedUnits.SlotOf(contact.To);
                if (target.Exists && endOfEscape >= from && endOfEscape < to)
                {
                    pressures[target.Index] += T.CreateTruncating(pair * Level(endOfEscape, source.Onset, notified));
                }
            }
        }

        return escaped;
    }

    public override void Survey(in FocalUnit focal, bool asSource) =>
        focalTargetCount = asSource && IsSourceOnOwnDays(focal) ? FindTargets(focal.Unit) : 0;

    [MethodImpl(Simd.Hot)]
    public override void AddPressure(in FocalUnit focal, int firstDay, int days, T* pressures)
    {
        int count = FindSources(focal.Unit);
        for (int i = 0; i < count; i++)
        {
            ref readonly var contact = ref sources[i];
            var slot = InfectedUnits.SlotOf(contact.To);
            var (first, end, notified) = InfectiousDays(slot);
            int onset = InfectedUnits[slot].Onset;
            int from = Math.Max(firstDay, Math.Max(first, contact.FirstDay));
            int to = Math.Min(firstDay + days, Math.Min(end, contact.LastDay + 1));
            double pair = double.CreateTruncating(
                sourceLinks[i] * Infectivity[contact.To] * Susceptibility[focal.Unit]
            );
            for (int day = from; day < to; day++)
            {
                pressures[day - firstDay] += T.CreateTruncating(pair * Level(day, onset, notified));
            }
        }
    }

    public override double PressureWithout(Slot target, Slot source)
    {
        int unit = InfectedUnits[target].Unit;
        int day = InfectedUnits.LastSusceptibleDayOf(target);
        int count = FindSources(unit);
        double sum = 0;
        for (int i = 0; i < count; i++)
        {
            var other = InfectedUnits.SlotOf(sources[i].To);
            if (other != source && IsOpen(sources[i], day))
            {
                sum += double.CreateTruncating(sourceLinks[i]) * Strength(other, day);
            }
        }

        return sum * double.CreateTruncating(Susceptibility[unit]);
    }

    [MethodImpl(Simd.Hot)]
    public override void AddHazards(in FocalUnit focal, int onset, T* hazards)
    {
        double infectivity = double.CreateTruncating(Infectivity[focal.Unit]);
        int firstDay = Math.Max(onset, focal.FirstDay);
        for (int i = 0; i < focalTargetCount; i++)
        {
            var target = InfectedUnits.SlotOf(targets[i].To);
            if (!target.Exists)
            {
                continue;
            }

            int day = InfectedUnits.LastSusceptibleDayOf(target);
            if (day >= firstDay && day < EndDayOf(focal) && IsOpen(targets[i], day))
            {
                double pair = infectivity * double.CreateTruncating(targetTerms[i]);
                hazards[target.Index] += T.CreateTruncating(pair * Level(day, onset, focal.Notified));
            }
        }
    }

    public override void DrawInfections(int day, double share, Rng rng, List<int> hits)
    {
        foreach (var slot in InfectedUnits.Slots)
        {
            double strength = share * Strength(slot, day);
            int count = strength > 0 ? FindTargets(InfectedUnits[slot].Unit) : 0;
            for (int i = 0; i < count; i++)
            {
                bool isExposed = IsOpen(targets[i], day) && day < EndOfEscape(targets[i].To);
                if (!isExposed)
                {
                    continue;
                }

                // An exponential draw is below the hazard with probability 1 - exp(-hazard).
                double threshold = rng.Exponential();
                if (threshold < strength * double.CreateTruncating(targetTerms[i]))
                {
                    hits.Add(targets[i].To);
                }
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    protected override void SumOverEscapers(in FocalUnit focal, Span<double> escaping)
    {
        escaping.Clear();
        for (int i = 0; i < focalTargetCount; i++)
        {
            ref readonly var contact = ref targets[i];
            double term = double.CreateTruncating(targetTerms[i]);
            int from = Math.Max(focal.FirstDay, contact.FirstDay);
            int to = Math.Min(Math.Min(focal.EndDay, contact.LastDay + 1), EndOfEscape(contact.To));
            for (int day = from; day < to; day++)
            {
                escaping[day - focal.FirstDay] += term;
            }
        }
    }

    private static bool IsOpen(Contact contact, int day) => day >= contact.FirstDay && day <= contact.LastDay;

    /// <summary>Fills <see cref="cumulativeLevels"/>. False if the source has no level on any day.</summary>
    [MethodImpl(Simd.Inline)]
    private bool AccumulateLevels(int first, int end, int onset, int notified)
    {
        if (cumulativeLevels.Length <= end - first)
        {
            cumulativeLevels = new double[2 * (end - first + 1)];
        }

        bool hasAnyLevel = false;
        for (int day = first; day < end; day++)
        {
            double level = Level(day, onset, notified);
            cumulativeLevels[day - first + 1] = cumulativeLevels[day - first] + (EscapePower(day) * level);
            hasAnyLevel |= level > 0;
        }

        return hasAnyLevel;
    }

    /// <summary>The first day on which a unit does not escape: its last susceptible day, or its removal.</summary>
    [MethodImpl(Simd.Inline)]
    private int EndOfEscape(int unit)
    {
        var slot = InfectedUnits.SlotOf(unit);
        return slot.Exists ? InfectedUnits.LastSusceptibleDayOf(slot) : Context.Data.ExposedUntil(Context.Data[unit]);
    }

    /// <summary>Fills <see cref="targets"/> and <see cref="targetTerms"/> for a unit, and returns how many.</summary>
    [MethodImpl(Simd.Hot)]
    private int FindTargets(int unit)
    {
        var contacts = partners.Of(unit, outgoing: true, targets);
        contacts.CopyTo(targets);
        FindLinks(Outgoing, unit, contacts, targetTerms);
        for (int i = 0; i < contacts.Length; i++)
        {
            targetTerms[i] *= Susceptibility[contacts[i].To];
        }

        return contacts.Length;
    }

    /// <summary>Fills <see cref="sources"/> and <see cref="sourceLinks"/> for a unit, and returns how many.</summary>
    private int FindSources(int unit)
    {
        int count = 0;
        foreach (var contact in partners.Of(unit, outgoing: false, sources))
        {
            if (InfectedUnits.SlotOf(contact.To).Exists)
            {
                sources[count] = contact;
                count++;
            }
        }

        FindLinks(Incoming, unit, sources.AsSpan(0, count), sourceLinks);
        return count;
    }

    /// <summary>Gathers the partners' features into columns, and runs a link's formula over them.</summary>
    [MethodImpl(Simd.Hot)]
    private void FindLinks(BoundFormula<T> link, int unit, ReadOnlySpan<Contact> contacts, T* output)
    {
        var units = Context.Model.Units;
        for (int i = 0; i < contacts.Length; i++)
        {
            T* features = units.Row(contacts[i].To);
            foreach (int feature in usedFeatures)
            {
                columns[(feature * stride) + i] = features[feature];
            }

            columns[(units.Width * stride) + i] = T.CreateTruncating(contacts[i].Weight);
        }

        link.Run(units.Row(unit), columns, stride, output, contacts.Length);
    }
}
