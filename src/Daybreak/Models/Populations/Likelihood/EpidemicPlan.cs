using Daybreak.Formulas;
using Daybreak.Models.Populations.Definition;

namespace Daybreak.Models.Populations.Likelihood;

/// <summary>A model's transmission, as terms of a tape.</summary>
internal sealed class EpidemicPlan
{
    public EpidemicPlan(PopulationModel model, int horizon, FormulaGraph tape)
    {
        var transmission = model.Transmission;
        Groups = model.Groups;
        StepsPerDay = transmission.StepsPerDay;
        LastDay = horizon;
        double[] first = Groups.Columns(1, 0);
        GrowthRate = transmission.GrowthRate is { } rate ? tape.Compile(rate, first) : default(Quantity?);
        R0 = tape.CompileNonNegative(transmission.R0, first);
        StayLatent = Stay(tape, LatentPeriod = tape.CompileNonNegative(transmission.LatentPeriod, first));
        StayInfectious = Stay(tape, InfectiousPeriod = tape.CompileNonNegative(transmission.InfectiousPeriod, first));
        InitialInfectious = tape.CompileNonNegative(transmission.InitialInfectious, first);
        Susceptible =
        [
            .. Enumerable
                .Range(0, Groups.Count)
                .Select(group => tape.CompileNonNegative(transmission.Susceptible, Groups.Columns(1, group))),
        ];
        Immune = [.. Susceptible.Select(tape.Complement)];
        Immunisations = [.. transmission.Immunisations.OrderBy(one => one.Day)];
        Contacts = new Quantity[horizon + 1][];
        for (int day = 1; day <= horizon; day++)
        {
            var matrix = ContactsOn(day, transmission, tape);
            Contacts[day] = day > 1 && matrix.AsSpan().SequenceEqual(Contacts[day - 1]) ? Contacts[day - 1] : matrix;
        }

        Contacts[0] = Contacts[1];
    }

    public AgeGroups Groups { get; }

    public int StepsPerDay { get; }

    /// <summary>The last day that can be run.</summary>
    public int LastDay { get; }

    public Quantity? GrowthRate { get; }

    public Quantity R0 { get; }

    public Quantity LatentPeriod { get; }

    public Quantity InfectiousPeriod { get; }

    /// <summary>The share of a latent stage that remains after a step: 1 - sigma.</summary>
    public Quantity StayLatent { get; }

    /// <summary>The share of an infectious stage that remains after a step: 1 - gamma.</summary>
    public Quantity StayInfectious { get; }

    public Quantity InitialInfectious { get; }

    public Quantity[] Susceptible { get; }

    public Quantity[] Immune { get; }

    public Immunisation[] Immunisations { get; }

    /// <summary>For each day, C(a, b): contacts over the size of b, times the multipliers. Unchanged days share one array.</summary>
    public Quantity[][] Contacts { get; }

    /// <summary>The terms that first act on a day. Day 0 has those that set the epidemic going.</summary>
    public IEnumerable<Quantity> QuantitiesOf(int day) =>
        day == 0
            ?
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
            ]
        : Contacts[day] == Contacts[day - 1] ? []
        : Contacts[day];

    private Quantity Stay(FormulaGraph tape, Quantity period) =>
        tape.Complement(tape.Emit(Op.Divide, 2.0 / StepsPerDay, period));

    private Quantity[] ContactsOn(int day, Transmission transmission, FormulaGraph tape)
    {
        int count = Groups.Count;
        var contacts = (double[])transmission.Contacts.Clone();
        var matrix = new Quantity[count * count];
        Array.Fill(matrix, 1);
        foreach (var rule in transmission.Rules.Where(rule => rule.AppliesOn(day)))
        {
            for (int row = 0; row < count; row++)
            {
                Quantity? multiplier = null;
                for (int cell = row * count; cell < (row + 1) * count; cell++)
                {
                    if (rule.Cells[cell])
                    {
                        multiplier ??= tape.CompileNonNegative(rule.Multiplier, Groups.Columns(day, row));
                        matrix[cell] = tape.Multiply(matrix[cell], multiplier.Value);
                        contacts[cell] = rule.Matrix?[cell] ?? contacts[cell];
                    }
                }
            }
        }

        return [.. matrix.Select((multiplier, cell) => multiplier.Times(contacts[cell] / Groups.Sizes[cell % count]))];
    }
}
