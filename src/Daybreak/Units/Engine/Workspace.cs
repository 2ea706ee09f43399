using System.Numerics;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;
using Daybreak.Units.Engine.Reach;
using Daybreak.Units.Engine.Routes;
using Daybreak.Units.Model;

namespace Daybreak.Units.Engine;

/// <inheritdoc/>
internal sealed unsafe class Workspace<TV, T> : IWorkspace
    where TV : struct, ISimd<TV, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly ModelLayout layout;
    private readonly Frame<TV, T> frame;
    private readonly Hazard<TV, T>[] hazards;
    private readonly LiveHistory<TV, T> live;
    private Pressures<TV, T> current, trial;
    private int listedFrom;

    public Workspace(CompiledModel<T> model, Culls<T> culls, Neighbourhood neighbourhood, IReadOnlyList<ReachTable<TV, T>?> tables)
    {
        layout = model.Layout;
        frame = new Frame<TV, T>(model, culls, neighbourhood);
        hazards = [.. layout.Channels.Select(Hazard<TV, T> (channel, index) => channel.Kind switch
        {
            ChannelKind.Spark => new SparkHazard<TV, T>(frame, index),
            ChannelKind.Network or ChannelKind.Groups => new SparseHazard<TV, T>(frame, index),
            _ => new DenseHazard<TV, T>(frame, index, tables[index]),
        })];
        Periods = new Periods(layout.Model, Precision<T>.PeriodTail);
        (current, trial) = (new(frame, this, layout.Scales.Parts), new(frame, this, layout.Scales.Parts));
        live = new LiveHistory<TV, T>(frame, hazards);
        Options = new Options<TV, T>(frame, live, this);
    }

    public Periods Periods { get; }

    public ReadOnlySpan<Infection> Infections => frame.Slots.Infections;

    public double OrphanPenalty { get; set; } = double.PositiveInfinity;

    public double[] Waived
    {
        get => frame.Waived;
        set => frame.Waived = value;
    }

    public Evaluation Current => current;

    public bool MissesTable => Array.Exists(hazards, hazard => hazard is DenseHazard<TV, T> { MissesTable: true });

    public IOptions Options { get; }

    public void Load(ReadOnlySpan<Infection> history, Knowledge knowledge, int room = 0)
    {
        frame.Knowledge = knowledge;
        frame.Slots.Load(history, knowledge, room);
        listedFrom = int.MaxValue;
    }

    public int SlotOf(int unit) => frame.Slots.SlotOf(unit);

    [MethodImpl(Simd.Hot)]
    public bool Bind(ReadOnlySpan<double> values)
    {
        if (!Periods.Bind(values, frame.Knowledge) || !layout.Limit.Holds(values))
        {
            return false;
        }

        int firstOnset = Math.Min(frame.Horizon, Periods.FirstOnset(frame.Knowledge));
        foreach (var infection in Infections)
        {
            firstOnset = Math.Min(firstOnset, infection.Onset);
        }

        // Rows begin a day before any source, so that the first one is empty and can stand for all earlier days.
        frame.FirstOnset = firstOnset;
        frame.FirstDay = Math.Min(frame.Horizon, layout.Model.Start ?? firstOnset - 1);
        foreach (var hazard in hazards)
        {
            if (!hazard.Bind(values))
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(Simd.Hot)]
    public Evaluation? Evaluate(ReadOnlySpan<double> values)
    {
        if (!Bind(values))
        {
            return null;
        }

        if (listedFrom != frame.FirstDay)
        {
            frame.ListEvents();
            listedFrom = frame.FirstDay;
        }

        trial.Clear();
        for (int channel = 0; channel < hazards.Length; channel++)
        {
            int part = layout.Scales.PartOf[channel];
            trial.Exposure[part] += hazards[channel].Evaluate(trial.Part(part));
        }

        return trial;
    }

    public void Accept() => (current, trial) = (trial, current);

    public void Prepare(ReadOnlySpan<double> values)
    {
        if (!Bind(values))
        {
            throw new DaybreakException(Fault.Inference, "A particle's parameters make some rate negative or too large to compute. Check the formulas against the range of the priors.");
        }

        current.Combine();
        live.Begin(current.Total, current.Orphans);
        listedFrom = int.MaxValue;
    }

    public void Spread(int day, double share, Rng rng, List<int> infected)
    {
        infected.Clear();
        foreach (var hazard in day > frame.FirstDay ? hazards : [])
        {
            hazard.Spread(day - 1, share, rng, infected);
        }

        infected.Sort();
        int kept = 0;
        for (int i = 0; i < infected.Count; i++)
        {
            if (SlotOf(infected[i]) < 0 && (kept == 0 || infected[kept - 1] != infected[i]))
            {
                infected[kept++] = infected[i];
            }
        }

        infected.RemoveRange(kept, infected.Count - kept);
    }

    public double PressureOn(int slot) => live.Pressures[slot] < Precision<T>.Tiny ? 0 : double.CreateTruncating(live.Pressures[slot]);
}
