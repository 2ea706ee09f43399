using Daybreak.Numerics;
using Daybreak.Parameters;
using Daybreak.Results;

namespace Daybreak.Models;

/// <summary>Values of free parameters that the user gives by name.</summary>
internal static class ParameterValues
{
    /// <summary>
    /// A value for every parameter. Free ones that have none are drawn from their priors under <paramref name="key"/>,
    /// given their parents, or without one refused. Knots are named as in <c>wobble[0]</c>.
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
        if (key is null && space.All.FirstOrDefault(one => one.IsKnot && missing.Contains(one.Name)) is { } knot)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"The likelihood depends on the hidden path of a drift, and there is no value for its knot {knot.Name}. "
                    + "Take the drift out of the model, or fit it and sum log_predictive in diagnostics.csv, which "
                    + "averages over the path."
            );
        }

        if (key is null && missing.Length > 0)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"Every free parameter needs a value, and there is none for {Wording.List(missing)}. "
                    + $"Give each as in {Mention.Values.EntrySetTo(missing[0], "0.5")}."
            );
        }

        double[] values = [.. space.All.Select(parameter => parameter.Value)];
        foreach (int coordinate in space.DrawOrder)
        {
            string name = space.FreeNames[coordinate];
            values[space.ValueIndices[coordinate]] = given.TryGetValue(name, out double value)
                ? value
                : Draw(space, coordinate, values, key!.Value.With(name).Stream());
        }

        return values;
    }

    /// <summary>
    /// Values for a space with more or fewer knots. Each new knot has a stream of its own under <paramref name="key"/>,
    /// so a longer path begins with the shorter one.
    /// </summary>
    public static double[] Continue(ParameterSpace space, double[] values, RandomKey key)
    {
        double[] continued = values;
        Array.Resize(ref continued, space.All.Count);
        for (int index = values.Length; index < continued.Length; index++)
        {
            int coordinate = index - space.NamedCount + space.NamedDimension;
            continued[index] = Draw(space, coordinate, continued, key.With(space.All[index].Name).Stream());
        }

        return continued;
    }

    private static double Draw(ParameterSpace space, int coordinate, double[] values, Rng rng)
    {
        var prior = space.PriorGiven(coordinate, values)
            ?? throw new DaybreakException(
                Fault.Usage,
                $"{space.FreeNames[coordinate]} cannot be drawn, since the values of the parameters that its prior "
                    + "uses define no distribution. Give them other values, or priors that keep a scale above 0."
            );
        return prior.ToValue(prior.Draw(rng));
    }
}
