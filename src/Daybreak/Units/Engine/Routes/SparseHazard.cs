using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Numerics;
using Daybreak.Units.Model;

namespace Daybreak.Units.Engine.Routes;

/// <summary>A channel that links each unit to a few <see cref="Partners"/>. Its cost grows with those alone.</summary>
internal sealed unsafe class SparseHazard<TV, T> : SourceHazard<TV, T>
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Partners partners;
    private readonly Contact[] outgoingRoom, incomingRoom;
    private readonly Aligned<T> columns, outgoingLinks, incomingLinks;
    private readonly int stride;

    /// <summary>The columns that the links read.</summary>
    private readonly int[] used;

    /// <summary>For one source, the sum of its levels before each of its days.</summary>
    private double[] levelsBefore = [];

    /// <summary>How many targets the focal unit has.</summary>
    private int surveyed;

    public SparseHazard(Frame<TV, T> frame, int index)
        : base(frame, index)
    {
        partners = frame.Model.Layout.Partners[index]!;
        stride = Simd.Pad(partners.Most + 1);
        (outgoingRoom, incomingRoom) = (new Contact[stride], new Contact[stride]);
        (outgoingLinks, incomingLinks) = (new Aligned<T>(stride), new Aligned<T>(stride));
        used = [.. frame.Model.Link(Channel, true).Variables().Concat(frame.Model.Link(Channel, false).Variables())
            .Where(variable => variable.Scope == Scope.Column && variable.Index < frame.Model.Units.Width).Select(variable => variable.Index).Distinct()];
        columns = new Aligned<T>((frame.Model.Units.Width + 1) * stride);
    }

    [MethodImpl(Simd.Hot)]
    public override double Evaluate(T* pressures)
    {
        double escaped = 0;
        for (int slot = 0; slot < Slots.Count; slot++)
        {
            var (first, end, notified) = Span(slot);
            var targets = first < end && AddUpLevels(first, end, Slots[slot].Onset, notified) ? Targets(Slots[slot].Unit) : [];
            double infectivity = double.CreateTruncating(Infectivity[Slots[slot].Unit]);
            for (int i = 0; i < targets.Length; i++)
            {
                double pair = infectivity * double.CreateTruncating(outgoingLinks[i]);
                int target = Slots.SlotOf(targets[i].To), exit = ExitOf(targets[i].To);
                int from = Math.Max(first, targets[i].FirstDay), to = Math.Min(end, targets[i].LastDay + 1);
                escaped += from < Math.Min(to, exit) ? pair * (levelsBefore[Math.Min(to, exit) - first] - levelsBefore[from - first]) : 0;
                if (target >= 0 && exit >= from && exit < to)
                {
                    pressures[target] += T.CreateTruncating(pair * Level(exit, Slots[slot].Onset, notified));
                }
            }
        }

        return escaped;
    }

    public override void Survey(in Focus focus, bool asSource) => surveyed = asSource ? Targets(focus.Unit).Length : 0;

    [MethodImpl(Simd.Hot)]
    public override void AddPressure(in Focus focus, int firstDay, int days, T* pressures)
    {
        var sources = Sources(focus.Unit);
        for (int i = 0; i < sources.Length; i++)
        {
            int slot = Slots.SlotOf(sources[i].To);
            var (first, end, notified) = Span(slot);
            double pair = double.CreateTruncating(incomingLinks[i] * Infectivity[sources[i].To] * Susceptibility[focus.Unit]);
            for (int day = Math.Max(firstDay, Math.Max(first, sources[i].FirstDay)); day < Math.Min(firstDay + days, Math.Min(end, sources[i].LastDay + 1)); day++)
            {
                pressures[day - firstDay] += T.CreateTruncating(pair * Level(day, Slots[slot].Onset, notified));
            }
        }
    }

    public override double PressureWithout(int slot, int source)
    {
        var sources = Sources(Slots[slot].Unit);
        int day = Slots[slot].Day - 1;
        double sum = 0;
        for (int i = 0; i < sources.Length; i++)
        {
            int other = Slots.SlotOf(sources[i].To);
            sum += other != source && IsOpen(sources[i], day) ? double.CreateTruncating(incomingLinks[i]) * Strength(other, day) : 0;
        }

        return sum * double.CreateTruncating(Susceptibility[Slots[slot].Unit]);
    }

    [MethodImpl(Simd.Hot)]
    public override void AddHazards(in Focus focus, int onset, T* hazards)
    {
        double infectivity = double.CreateTruncating(Infectivity[focus.Unit]);
        for (int i = 0; i < surveyed; i++)
        {
            int slot = Slots.SlotOf(outgoingRoom[i].To), exit = slot < 0 ? Observations.Never : Slots[slot].Day - 1;
            if (exit >= Math.Max(onset, focus.FirstDay) && exit < focus.EndDay && IsOpen(outgoingRoom[i], exit))
            {
                hazards[slot] += T.CreateTruncating(infectivity * double.CreateTruncating(outgoingLinks[i]) * Level(exit, onset, focus.Notified));
            }
        }
    }

    public override void Spread(int day, double share, Rng rng, List<int> hits)
    {
        for (int slot = 0; slot < Slots.Count; slot++)
        {
            double strength = share * Strength(slot, day);
            var targets = strength > 0 ? Targets(Slots[slot].Unit) : [];
            for (int i = 0; i < targets.Length; i++)
            {
                if (IsOpen(targets[i], day) && day < ExitOf(targets[i].To) && rng.Exponential() < strength * double.CreateTruncating(outgoingLinks[i]))
                {
                    hits.Add(targets[i].To);
                }
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    protected override void Escaping(in Focus focus, Span<double> sums)
    {
        sums.Clear();
        for (int i = 0; i < surveyed; i++)
        {
            var contact = outgoingRoom[i];
            double term = double.CreateTruncating(outgoingLinks[i]);
            for (int day = Math.Max(focus.FirstDay, contact.FirstDay), end = Math.Min(Math.Min(focus.EndDay, contact.LastDay + 1), ExitOf(contact.To)); day < end; day++)
            {
                sums[day - focus.FirstDay] += term;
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
            levelsBefore[day - first + 1] = levelsBefore[day - first] + (PowerOn(day) * level);
            acts |= level > 0;
        }

        return acts;
    }

    /// <summary>The first day on which a unit does not escape, because it is infected then or has been culled.</summary>
    [MethodImpl(Simd.Inline)]
    private int ExitOf(int unit) => Slots.SlotOf(unit) is >= 0 and var slot ? Slots[slot].Day - 1 : Frame.Knowledge.ExposedUntil(Frame.Knowledge[unit]);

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
            if (Slots.SlotOf(contact.To) >= 0)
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
        var units = Frame.Model.Units;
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
