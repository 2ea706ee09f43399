using Daybreak.Numerics;
using Daybreak.Parameters;
using Daybreak.Results;

namespace Daybreak.Models;

/// <summary>Values of free parameters that the user gives by name.</summary>
internal static class ParameterValues
{
    /// <summary>
    /// A value for every parameter. Free ones that have none are drawn from their priors under <paramref name="key"/>,
    /// or without one refused.
    /// </summary>
    public static double[] Complete(
        ParameterSpace space,
        IReadOnlyDictionary<string, double> given,
        RandomKey? key = null
    )
    {
        foreach (var (name, value) in given)
        {
            if (!space.FreeNames.Contains(name))
            {
                throw new DaybreakException(
                    Fault.Usage,
                    $"The model has no free parameter '{name}'. A fixed one is given another value when the model is "
                        + "loaded."
                );
            }

            if (!double.IsFinite(value))
            {
                throw new DaybreakException(Fault.Usage, $"The value of {name} must be a finite number.");
            }
        }

        string[] missing = [.. space.FreeNames.Except(given.Keys)];
        if (key is null && missing.Length > 0)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"Every free parameter needs a value, and there is none for {Wording.List(missing)}. "
                    + $"Give each as in {Mention.Values.EntrySetTo(missing[0], "0.5")}."
            );
        }

        double ValueOf(Parameter parameter)
        {
            if (parameter.Prior is not { } prior)
            {
                return parameter.Value;
            }

            if (given.TryGetValue(parameter.Name, out double value))
            {
                return value;
            }

            double position = prior.Draw(key!.Value.With(parameter.Name).Stream());
            return prior.ToValue(position);
        }

        return [.. space.All.Select(ValueOf)];
    }
}
