using Daybreak.Inference;
using Daybreak.Numerics;
using Daybreak.Results;

namespace Daybreak.Outbreaks;

/// <summary>Parameter values that the user gives by name.</summary>
internal static class ParameterValues
{
    /// <summary>The free parameters that were given no value.</summary>
    public static string[] Missing(ParameterSpace space, IReadOnlyDictionary<string, double> given) => [.. space.FreeNames.Where(name => !given.ContainsKey(name))];

    /// <summary>A value for every parameter. Those missing are drawn from their priors under <paramref name="key"/>, or without one refused.</summary>
    public static double[] Complete(ParameterSpace space, IReadOnlyDictionary<string, double> given, RandomKey? key = null)
    {
        string[] names = [.. space.All.Select(parameter => parameter.Name)];
        foreach (var (name, value) in given)
        {
            if (!names.Contains(name))
            {
                throw new DaybreakException(Fault.Usage, $"The model has no parameter '{name}'. It has {(names.Length == 0 ? "none" : Wording.List(names))}.");
            }

            if (!double.IsFinite(value))
            {
                throw new DaybreakException(Fault.Usage, $"The value of {name} must be a finite number.");
            }
        }

        if (key is null && Missing(space, given) is [var first, ..] missing)
        {
            throw new DaybreakException(Fault.Usage, $"Every free parameter needs a value, and there is none for {Wording.List(missing)}. Give each as in --set {first}=0.5.");
        }

        return [.. space.All.Select(parameter =>
            given.TryGetValue(parameter.Name, out double value) ? value : parameter.Prior is { } prior ? prior.ToValue(prior.Draw(key!.Value.With(parameter.Name).Stream())) : parameter.Value)];
    }
}
