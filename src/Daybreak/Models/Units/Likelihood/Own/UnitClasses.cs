using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Own;

/// <summary>
/// The units, grouped by the columns that some formulas read, so that each formula is worked out once for a class.
/// </summary>
internal sealed class UnitClasses
{
    /// <summary>Up to so many classes are all <see cref="Probes"/>.</summary>
    private const int FewClasses = 16;

    /// <summary>By unit. Null where there is one class.</summary>
    private readonly int[]? classOf;

    private readonly List<double[]> covariates = [];

    public UnitClasses(UnitPopulation units, IEnumerable<Expr> formulas)
    {
        var variables = formulas.SelectMany(formula => formula.Variables());
        int[] used = [.. variables.Where(one => one.Scope == Scope.Column).Select(one => one.Index).Distinct()];
        if (used.Length == 0)
        {
            covariates.Add([]);
            Probes = [0];
            return;
        }

        var sameValues = EqualityComparer<int>.Create(
            (a, b) => used.All(column => ValueOf(a, column).Equals(ValueOf(b, column))),
            unit => used.Aggregate(0, (hash, column) => HashCode.Combine(hash, ValueOf(unit, column)))
        );
        var classOfFirstUnit = new Dictionary<int, int>(sameValues);
        classOf = new int[units.Count];
        for (int unit = 0; unit < units.Count; unit++)
        {
            if (classOfFirstUnit.TryAdd(unit, covariates.Count))
            {
                covariates.Add(units.CovariatesOf(unit));
            }

            classOf[unit] = classOfFirstUnit[unit];
        }

        int[] firstUnits = [.. classOfFirstUnit.Keys.Order()];
        int[] Extremes(int column) =>
            [firstUnits.MinBy(unit => ValueOf(unit, column)), firstUnits.MaxBy(unit => ValueOf(unit, column))];

        Probes = Count <= FewClasses ? firstUnits : [.. used.SelectMany(Extremes).Distinct()];

        double ValueOf(int unit, int column) => units.Covariates[column].Values[unit];
    }

    public int Count => covariates.Count;

    /// <summary>
    /// A unit of every class, or where those are many, the units with the least and the greatest value of each column.
    /// </summary>
    public int[] Probes { get; }

    [MethodImpl(Simd.Inline)]
    public int Of(int unit) => classOf is null ? 0 : classOf[unit];

    /// <summary>The covariates of one of a class's units.</summary>
    public double[] CovariatesOf(int unitClass) => covariates[unitClass];
}

/// <summary>The classes for each group of <see cref="UnitModel.OwnFormulas"/>. All threads share them.</summary>
internal sealed class OwnClasses(UnitModel model)
{
    public UnitClasses Latent { get; } = new(model.Units, model.Latent.Formulas);

    public UnitClasses Wait { get; } = new(model.Units, model.ToNotification?.Formulas ?? []);

    public UnitClasses Share { get; } = new(model.Units, [model.Share]);

    public UnitClasses Effort { get; } = new(model.Units, [model.Effort]);

    public UnitClasses Imported { get; } = new(model.Units, [model.Imported]);

    /// <summary>For how long before its notification a unit's onset can be.</summary>
    public UnitClasses LookBack { get; } = new(model.Units, [.. model.ToNotification?.Formulas ?? [], model.Effort]);
}
