using System.Globalization;
using Daybreak.Inference;

namespace Daybreak.Models;

/// <summary>
/// The user's choices of algorithm, by name, such as <c>method</c> and <c>sweeps</c>.
/// A model kind takes those it knows. One that nobody took is an error.
/// </summary>
internal sealed class MethodOptions(IReadOnlyDictionary<string, string> given)
{
    private const double MostSweeps = 1e6;

    private readonly SortedSet<string> known = new(StringComparer.Ordinal);
    private readonly SortedDictionary<string, string> chosen = new(StringComparer.Ordinal);

    /// <summary>
    /// The choices taken so far that differ from the defaults, in one spelling. The saved state records it.
    /// </summary>
    public string Text => string.Join(' ', chosen.Select(choice => $"{choice.Key}={choice.Value}"));

    /// <summary>One of <paramref name="choices"/>, the first by default.</summary>
    public T Choose<T>(string name, params (string Word, T Value)[] choices)
    {
        known.Add(name);
        string word = given.GetValueOrDefault(name, choices[0].Word);
        int index = Array.FindIndex(choices, choice => choice.Word == word);
        if (index < 0)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"This model has no {name} '{word}'. "
                    + $"Choose from {string.Join(", ", choices.Select(choice => choice.Word))}."
            );
        }

        if (index > 0)
        {
            chosen[name] = choices[index].Word;
        }

        return choices[index].Value;
    }

    public bool Flag(string name, bool otherwise) =>
        Choose(name, (otherwise ? "true" : "false", otherwise), (otherwise ? "false" : "true", !otherwise));

    /// <summary>Null if it was not given.</summary>
    public double? Number(string name, double least, double most, bool whole = false)
    {
        known.Add(name);
        if (!given.TryGetValue(name, out string? text))
        {
            return null;
        }

        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        bool isAllowed = isNumber && number >= least && number <= most && (!whole || double.IsInteger(number));
        if (!isAllowed)
        {
            string wanted = FormattableString.Invariant($"{(whole ? "whole " : "")}number from {least} to {most}");
            throw new DaybreakException(Fault.Usage, $"The sampler's {name} must be a {wanted}, not '{text}'.");
        }

        chosen[name] = number.ToString(CultureInfo.InvariantCulture);
        return number;
    }

    /// <summary>Applies the options that mean the same for every model to a kind's own defaults.</summary>
    public SamplerSettings Settings(SamplerSettings defaults) =>
        defaults with
        {
            FixedSweeps = (int?)Number("sweeps", 0, MostSweeps, whole: true) ?? defaults.FixedSweeps,
            MaxSweeps = (int?)Number("max-sweeps", 1, MostSweeps, whole: true) ?? defaults.MaxSweeps,
            CorrelationLimit = Number("correlation", 0, 1) ?? defaults.CorrelationLimit,
            RefitsOnCollapse = Flag("refit", defaults.RefitsOnCollapse),
            Resampler = Choose<Resampler>(
                "resampling",
                ("auto", defaults.Resampler),
                ("systematic", Resampling.Systematic),
                ("multinomial", Resampling.Multinomial),
                ("residual", Resampling.Residual)
            ),
        };

    public void RefuseUnknown()
    {
        if (given.Keys.FirstOrDefault(name => !known.Contains(name)) is { } unknown)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"This model's sampler has no option '{unknown}'. It has {string.Join(", ", known)}."
            );
        }
    }
}
