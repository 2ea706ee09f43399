using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Hazards;

/// <summary>A channel that links each unit to a few <see cref="Partners"/>. Its cost grows with those alone.</summary>
internal sealed unsafe class SparseHazard<TV, T> : SourceHazard<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Partners partners;
    private readonly Contact[] outgoingRoom,
        incomingRoom;
    private readonly Aligned<T> columns,
        outgoingLinks,
        incomingLinks;
    private readonly int stride;

    /// <summary>The columns that the links read.</summary>
    private readonly int[] used;

    /// <summary>For one source, the sum of its levels before each of its days.</summary>
    private double[] levelsBefore = [];

    /// <summary>How many targets the focal unit has.</summary>
    private int surveyed;

    public SparseHazard(LikelihoodContext<TV, T> context, int index)
        : base(context, index)
    {
        partners = context.Model.Structure.Partners[index]!;
        stride = Simd.Pad(partners.Most + 1);
        (outgoingRoom, incomingRoom) = (new Contact[stride], new Contact[stride]);
        (outgoingLinks, incomingLinks) = (new Aligned<T>(stride), new Aligned<T>(stride));
        used =
        [
            .. context
                .Model.Link(Term, true)
                .Variables()
                .Concat(context.Model.Link(Term, false).Variables())
                .Where(variable => variable.Scope == Scope.Column && variable.Index < context.Model.Units.Width)
                .Select(variable => variable.Index)
                .Distinct(),
        ];
        columns = new Aligned<T>((context.Model.Units.Width + 1) * stride);
    }

    [MethodImpl(Simd.Hot)]
    public override double Evaluate(T* pressures)
    {
        double escaped = 0;
        for (int slot = 0; slot < InfectedUnits.Count; slot++)
        {
            var (first, end, notified) = Span(slot);
            var targets =
                first < end && AddUpLevels(first, end, InfectedUnits[slot].Onset, notified)
                    ? Targets(InfectedUnits[slot].Unit)
                    : [];
            double infectivity = double.CreateTruncating(Infectivity[InfectedUnits[slot].Unit]);
            for (int i = 0; i < targets.Length; i++)
            {
                double pair = infectivity * double.CreateTruncating(outgoingLinks[i]);
                int target = InfectedUnits.SlotOf(targets[i].To),
                    lastSusceptible = ExitOf(targets[i].To);
                int from = Math.Max(first, targets[i].FirstDay),
                    to = Math.Min(end, targets[i].LastDay + 1);
                escaped +=
                    from < Math.Min(to, lastSusceptible)
                        ? pair * (levelsBefore[Math.Min(to, lastSusceptible) - first] - levelsBefore[from - first])
                        : 0;
                if (target >= 0 && lastSusceptible >= from && lastSusceptible < to)
                {
                    pressures[target] += T.CreateTruncating(
                        pair * Level(lastSusceptible, InfectedUnits[slot].Onset, notified)
                    );
                }
            }
        }

        return escaped;
    }

    public override void Survey(in FocalUnit focal, bool asSource) =>
        surveyed = asSource ? Targets(focal.Unit).Length : 0;

    [MethodImpl(Simd.Hot)]
    public override void AddPressure(in FocalUnit focal, int firstDay, int days, T* pressures)
    {
        var sources = Sources(focal.Unit);
        for (int i = 0; i < sources.Length; i++)
        {
            int slot = InfectedUnits.SlotOf(sources[i].To);
            var (first, end, notified) = Span(slot);
            double pair = double.CreateTruncating(
                incomingLinks[i] * Infectivity[sources[i].To] * Susceptibility[focal.Unit]
            );
            for (
                int day = Math.Max(firstDay, Math.Max(first, sources[i].FirstDay));
                day < Math.Min(firstDay + days, Math.Min(end, sources[i].LastDay + 1));
                day++
            )
            {
                pressures[day - firstDay] += T.CreateTruncating(pair * Level(day, InfectedUnits[slot].Onset, notified));
            }
        }
    }

    public override double PressureWithout(int slot, int source)
    {
        var sources = Sources(InfectedUnits[slot].Unit);
        int day = InfectedUnits[slot].Day - 1;
        double sum = 0;
        for (int i = 0; i < sources.Length; i++)
        {
            int other = InfectedUnits.SlotOf(sources[i].To);
            sum +=
                other != source && IsOpen(sources[i], day)
                    ? double.CreateTruncating(incomingLinks[i]) * Strength(other, day)
                    : 0;
        }

        return sum * double.CreateTruncating(Susceptibility[InfectedUnits[slot].Unit]);
    }

    [MethodImpl(Simd.Hot)]
    public override void AddHazards(in FocalUnit focal, int onset, T* hazards)
    {
        double infectivity = double.CreateTruncating(Infectivity[focal.Unit]);
        for (int i = 0; i < surveyed; i++)
        {
            int slot = InfectedUnits.SlotOf(outgoingRoom[i].To),
                lastSusceptible = slot < 0 ? Observations.Never : InfectedUnits[slot].Day - 1;
            if (
                lastSusceptible >= Math.Max(onset, focal.FirstDay)
                && lastSusceptible < focal.EndDay
                && IsOpen(outgoingRoom[i], lastSusceptible)
            )
            {
                hazards[slot] += T.CreateTruncating(
                    infectivity
                        * double.CreateTruncating(outgoingLinks[i])
                        * Level(lastSusceptible, onset, focal.Notified)
                );
            }
        }
    }

    public override void DrawInfections(int day, double share, Rng rng, List<int> hits)
    {
        for (int slot = 0; slot < InfectedUnits.Count; slot++)
        {
            double strength = share * Strength(slot, day);
            var targets = strength > 0 ? Targets(InfectedUnits[slot].Unit) : [];
            for (int i = 0; i < targets.Length; i++)
            {
                if (
                    IsOpen(targets[i], day)
                    && day < ExitOf(targets[i].To)
                    && rng.Exponential() < strength * double.CreateTruncating(outgoingLinks[i])
                )
                {
                    hits.Add(targets[i].To);
                }
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    protected override void Escaping(in FocalUnit focal, Span<double> sums)
    {
        sums.Clear();
        for (int i = 0; i < surveyed; i++)
        {
            var contact = outgoingRoom[i];
            double term = double.CreateTruncating(outgoingLinks[i]);
            for (
                int day = Math.Max(focal.FirstDay, contact.FirstDay),
                    end = Math.Min(Math.Min(focal.EndDay, contact.LastDay + 1), ExitOf(contact.To));
                day < end;
                day++
            )
            {
                sums[day - focal.FirstDay] += term;
            }
        }
    }

    private static bool IsOpen(Contact contact, int day) => day >= contact.FirstDay && day <= contact.LastDay;

    /// <summary>Fills <see cref="levelsBefore"/>. False if the source has no level on any day.</summary>
    [MethodImpl(Simd.Inline)]
    private bool AddUpLevels(int first, int end, int onset, int notified)
    {
        levelsBefore = levelsBefore.Length <= end - first ? new double[2 * (end - first + 1)] : levelsBefore;
        bool acts = false;
        for (int day = first; day < end; day++)
        {
            double level = Level(day, onset, notified);
            levelsBefore[day - first + 1] = levelsBefore[day - first] + (EscapePower(day) * level);
            acts |= level > 0;
        }

        return acts;
    }

    /// <summary>The first day on which a unit does not escape, because it is infected then or has been culled.</summary>
    [MethodImpl(Simd.Inline)]
    private int ExitOf(int unit) =>
        InfectedUnits.SlotOf(unit) is >= 0 and var slot
            ? InfectedUnits[slot].Day - 1
            : Context.Data.ExposedUntil(Context.Data[unit]);

    /// <summary>Whom a unit can infect. Their links times their susceptibilities go to <see cref="outgoingLinks"/>.</summary>
    [MethodImpl(Simd.Hot)]
    private ReadOnlySpan<Contact> Targets(int unit)
    {
        var targets = partners.Of(unit, outgoing: true, outgoingRoom);
        targets.CopyTo(outgoingRoom);
        Link(Outgoing, unit, targets, outgoingLinks);
        for (int i = 0; i < targets.Length; i++)
        {
            outgoingLinks[i] *= Susceptibility[targets[i].To];
        }

        return targets;
    }

    /// <summary>The infected units that can infect a unit. Their links go to <see cref="incomingLinks"/>.</summary>
    private ReadOnlySpan<Contact> Sources(int unit)
    {
        int count = 0;
        foreach (var contact in partners.Of(unit, outgoing: false, incomingRoom))
        {
            if (InfectedUnits.SlotOf(contact.To) >= 0)
            {
                incomingRoom[count++] = contact;
            }
        }

        Link(Incoming, unit, incomingRoom.AsSpan(0, count), incomingLinks);
        return incomingRoom.AsSpan(0, count);
    }

    [MethodImpl(Simd.Hot)]
    private void Link(BoundFormula<T> formula, int unit, ReadOnlySpan<Contact> contacts, T* links)
    {
        var units = Context.Model.Units;
        for (int i = 0; i < contacts.Length; i++)
        {
            T* features = units.Row(contacts[i].To);
            foreach (int feature in used)
            {
                columns[(feature * stride) + i] = features[feature];
            }

            columns[(units.Width * stride) + i] = T.CreateTruncating(contacts[i].Weight);
        }

        formula.Run(units.Row(unit), columns, stride, links, contacts.Length);
    }
}
