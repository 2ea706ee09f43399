using System.Runtime.CompilerServices;
using Daybreak.Models.Units.Definition;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood.Own;

/// <summary>The test term of the <see cref="TargetDensity"/>, at one thread's current parameter values.</summary>
internal sealed class TestResults(UnitModel model)
{
    /// <summary>A product of chances goes into the sum of logs once it is below this, long before it underflows.</summary>
    private const double SmallProduct = 1e-100;

    /// <summary>By unit, whether the history being summed has it infected. All false between sums.</summary>
    private readonly bool[] isInfected = new bool[model.EstimatesAccuracy ? model.Units.Count : 0];

    private (double Sensitivity, double Specificity) estimated;

    /// <summary>Whether the term depends on the parameters. If not, moves of the parameters leave it out.</summary>
    public bool IsEstimated { get; } = model.EstimatesAccuracy;

    /// <summary>Takes new parameter values. False if an accuracy is then no probability.</summary>
    public bool Bind(ReadOnlySpan<double> values)
    {
        estimated = (model.Accuracy.Sensitivity.Evaluate(values), model.Accuracy.Specificity.Evaluate(values));
        return estimated is (>= 0 and <= 1, >= 0 and <= 1);
    }

    /// <summary>The log probability of some of a unit's test results.</summary>
    /// <param name="facts">The unit.</param>
    /// <param name="day">From when there was something to find: <see cref="Observations.Never"/> if uninfected.</param>
    /// <param name="ofOnset">Whether to count the tests that detect the onset, or those that detect infection.</param>
    public double LogOf(UnitFacts facts, int day, bool ofOnset)
    {
        double sum = 0;
        double product = 1;
        foreach (var test in facts.Tests)
        {
            if (test.NeedsOnset != ofOnset)
            {
                continue;
            }

            product *= test.Likelihood(test.Detects(day, facts.Record.Removed), estimated);
            if (product < SmallProduct)
            {
                sum += Math.Log(product);
                product = 1;
            }
        }

        return product == 1 ? sum : sum + Math.Log(product);
    }

    /// <summary>The log probability of all of a unit's test results, if it has an infection.</summary>
    public double LogOf(UnitFacts facts, Infection infection) =>
        LogOf(facts, infection.Day, ofOnset: false) + LogOf(facts, infection.Onset, ofOnset: true);

    /// <summary>The log probability of what is known of a unit, if it is not infected.</summary>
    [MethodImpl(Simd.Inline)]
    public double LogUninfected(UnitFacts facts)
    {
        if (facts.Record.IsCase)
        {
            return double.NegativeInfinity;
        }

        if (facts.Tests.Length == 0)
        {
            return 0;
        }

        return LogOf(facts, Observations.Never, ofOnset: false) + LogOf(facts, Observations.Never, ofOnset: true);
    }

    /// <summary>The whole term for a history, where it <see cref="IsEstimated"/>, and otherwise 0.</summary>
    public double LogDensity(ReadOnlySpan<Infection> infections, ConditioningData data)
    {
        if (!IsEstimated)
        {
            return 0;
        }

        double sum = 0;
        foreach (var infection in infections)
        {
            sum += LogOf(data[infection.Unit], infection);
            isInfected[infection.Unit] = true;
        }

        foreach (var facts in data.Tested)
        {
            sum += isInfected[facts.Record.Unit] ? 0 : LogUninfected(facts);
        }

        foreach (var infection in infections)
        {
            isInfected[infection.Unit] = false;
        }

        return sum;
    }
}
