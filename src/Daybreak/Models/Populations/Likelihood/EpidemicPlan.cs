using Daybreak.Formulas;
using Daybreak.Models.Populations.Definition;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>A model's transmission, compiled into the quantities that <see cref="SeirEpidemic{TV}"/> reads.</summary>
internal sealed class EpidemicPlan
{
    public EpidemicPlan(PopulationModel model, int lastDay, FormulaGraph graph)
    {
        var transmission = model.Transmission;
        Groups = model.Groups;
        StepsPerDay = transmission.StepsPerDay;
        LastDay = lastDay;

        // These vary neither by day nor by group, so any day's and group's columns will do.
        double[] columns = Groups.Columns(1, 0);
        GrowthRate = transmission.GrowthRate is { } rate ? graph.Compile(rate, columns) : default(Quantity?);
        R0 = graph.CompileNonNegative(transmission.R0, columns);
        LatentPeriod = graph.CompileNonNegative(transmission.LatentPeriod, columns);
        StayLatent = ShareStaying(LatentPeriod, graph);
        InfectiousPeriod = graph.CompileNonNegative(transmission.InfectiousPeriod, columns);
        StayInfectious = ShareStaying(InfectiousPeriod, graph);
        InitialInfectious = graph.CompileNonNegative(transmission.InitialInfectious, columns);

        Susceptible = new Quantity[Groups.Count];
        for (int group = 0; group < Groups.Count; group++)
        {
            Susceptible[group] = graph.CompileNonNegative(transmission.Susceptible, Groups.Columns(1, group));
        }

        Immune = [.. Susceptible.Select(graph.Complement)];
        Immunisations = [.. transmission.Immunisations.OrderBy(immunisation => immunisation.Day)];
        Contacts = new Quantity[lastDay + 1][];
        for (int day = 1; day <= lastDay; day++)
        {
            var matrix = CompileContacts(day, transmission, graph);
            bool isUnchanged = day > 1 && matrix.AsSpan().SequenceEqual(Contacts[day - 1]);
            Contacts[day] = isUnchanged ? Contacts[day - 1] : matrix;
        }

        Contacts[0] = Contacts[1];
    }

    public AgeGroups Groups { get; }

    /// <summary>1 / h.</summary>
    public int StepsPerDay { get; }

    /// <summary>The last day that can be run.</summary>
    public int LastDay { get; }

    /// <summary>psi. Null where it is to be solved for from <see cref="R0"/>.</summary>
    public Quantity? GrowthRate { get; }

    public Quantity R0 { get; }

    /// <summary>dL.</summary>
    public Quantity LatentPeriod { get; }

    /// <summary>dI.</summary>
    public Quantity InfectiousPeriod { get; }

    /// <summary>The share of a latent stage that remains after a step: 1 - sigma.</summary>
    public Quantity StayLatent { get; }

    /// <summary>The share of an infectious stage that remains after a step: 1 - gamma.</summary>
    public Quantity StayInfectious { get; }

    /// <summary>I0.</summary>
    public Quantity InitialInfectious { get; }

    /// <summary>By group, the share with no prior immunity.</summary>
    public Quantity[] Susceptible { get; }

    /// <summary>By group, 1 less <see cref="Susceptible"/>. It serves to show, as NaN, a share above 1.</summary>
    public Quantity[] Immune { get; }

    /// <summary>In order of day.</summary>
    public Immunisation[] Immunisations { get; }

    /// <summary>
    /// By day, C(a,b) row after row: the contacts, times their multipliers, over N_b. A day on which nothing changes
    /// shares the array of the day before, and day 0 has that of day 1.
    /// </summary>
    public Quantity[][] Contacts { get; }

    /// <summary>Whether the contacts of a day, from 1 on, differ from those of the day before.</summary>
    public bool ContactsChangeOn(int day) => Contacts[day] != Contacts[day - 1];

    /// <summary>
    /// The quantities that come into use on a day. Day 0 has those that set the epidemic going. Saved states hash them
    /// in this order.
    /// </summary>
    public IEnumerable<Quantity> QuantitiesOf(int day)
    {
        if (day > 0)
        {
            return ContactsChangeOn(day) ? Contacts[day] : [];
        }

        return
        [
            GrowthRate ?? default,
            R0,
            LatentPeriod,
            InfectiousPeriod,
            StayLatent,
            StayInfectious,
            InitialInfectious,
            .. Susceptible,
            .. Immune,
            .. Contacts[0],
        ];
    }

    /// <summary>
    /// 1 - 2h/d, for a period of mean d in two stages. NaN where a stage would last less than a step.
    /// </summary>
    private Quantity ShareStaying(Quantity period, FormulaGraph graph)
    {
        var shareLeaving = graph.Emit(Op.Divide, 2.0 / StepsPerDay, period);
        return graph.Complement(shareLeaving);
    }

    private Quantity[] CompileContacts(int day, Transmission transmission, FormulaGraph graph)
    {
        int groups = Groups.Count;
        double[] contacts = [.. transmission.Contacts];
        var multipliers = new Quantity[groups * groups];
        Array.Fill(multipliers, 1);
        foreach (var rule in transmission.Rules.Where(rule => rule.AppliesOn(day)))
        {
            for (int a = 0; a < groups; a++)
            {
                // Compiled only if the rule has a cell in this row.
                Quantity? multiplier = null;
                for (int cell = a * groups; cell < (a + 1) * groups; cell++)
                {
                    if (rule.Cells[cell])
                    {
                        multiplier ??= graph.CompileNonNegative(rule.Multiplier, Groups.Columns(day, a));
                        multipliers[cell] = graph.Multiply(multipliers[cell], multiplier.Value);
                        contacts[cell] = rule.Matrix?[cell] ?? contacts[cell];
                    }
                }
            }
        }

        double PerPerson(int cell) => contacts[cell] / Groups.Sizes[cell % groups];
        return [.. multipliers.Select((multiplier, cell) => multiplier.Times(PerPerson(cell)))];
    }
}
