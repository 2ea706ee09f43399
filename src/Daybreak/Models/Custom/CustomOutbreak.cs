using System.Globalization;
using Daybreak.Inference;
using Daybreak.Input;
using Daybreak.Numerics;
using Daybreak.Parameters;
using Daybreak.Results;

namespace Daybreak.Models.Custom;

/// <summary>
/// A user's own model with its data. Days are numbered from 1, and day 0 is the prior, so that every day has a log
/// score.
/// </summary>
internal sealed class CustomOutbreak(CustomModel model, ParameterSpace parameters, double[][] data) : IOutbreak, IDays
{
    public const string KindName = "custom";

    public const string WhyUnchecked = "A custom model makes no predictions, so its data is not tested against it.";

    private readonly CustomSampler sampler = new(model, parameters, data);

    public string Kind => KindName;

    public IDays Days => this;

    public ParameterSpace Parameters => parameters;

    public IReadOnlyList<string> Warnings => [];

    public int? LastDay => data.Length;

    public static CustomOutbreak Of(CustomModel model, IEnumerable<double[]> days)
    {
        Parameter[] free =
        [
            .. model.Parameters.Select(one =>
                PriorParser.Parse(one.Name, new Setting(model.Name, 0, one.Name, one.Prior))
            ),
        ];
        bool allHavePriors = free.All(one => one.Prior is not null);
        bool namesDiffer = free.DistinctBy(one => one.Name).Count() == free.Length;
        if (free.Length == 0 || !allHavePriors || !namesDiffer)
        {
            throw new DaybreakException(
                Fault.Input,
                $"The model '{model.Name}' needs one or more parameters, each with a name of its own and a prior. "
                    + "Keep constants in its code."
            );
        }

        // The data is copied, so that the caller cannot change it under a fit.
        return new CustomOutbreak(
            model,
            new ParameterSpace(PriorLinks.Link(free)),
            [.. days.Select(day => day.ToArray())]
        );
    }

    public object Label(int day) => day;

    public int Parse(string text, Mention option)
    {
        bool isNumber = int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int day);
        if (!isNumber || day > data.Length)
        {
            throw new DaybreakException(
                Fault.Usage,
                $"{option.Name()} must be a day from 0 to {data.Length}, not '{text}'."
            );
        }

        return day;
    }

    public IOutbreak AsOf(int today) => new CustomOutbreak(model, parameters, [.. data.Take(today)]);

    public int FirstDay(int until) => 0;

    public IReadOnlyList<(string Topic, string Text)> Describe() =>
        [("Model", $"{model.Name}, with {Wording.Count(data.Length, "day")} of data.")];

    public IReadOnlyDictionary<string, string> Fingerprints(int day) =>
        new Dictionary<string, string>
        {
            [FingerprintKeys.Model] = new Digest().Add(model.Name).ToString(),
            [FingerprintKeys.Priors] = Digest.OfPriors(parameters.All).ToString(),
        };

    public IEnumerable<Fact> Facts()
    {
        foreach (var (index, numbers) in data.Index())
        {
            string list = $"[{string.Join(", ", numbers.Select(number => ResultRow.Format(number)))}]";
            yield return new Fact(index + 1, new("data", "the data"), new(list, list));
        }
    }

    public Method Method(MethodOptions options) => new(sampler, new SamplerSettings()) { PriorDay = 0 };

    public IReadOnlyList<Prediction> Predict(Cloud cloud, int day, RandomKey key) => [];

    public IReadOnlyList<ResultTable> Results(Posterior posterior) => [];

    public IReadOnlyList<ResultTable> Forecast(Posterior posterior, ForecastRequest request) =>
        request == new ForecastRequest() ? [] : throw OnlyALikelihood("forecast");

    public double LogLikelihood(double[] values, int until)
    {
        var (earlier, latest) = sampler.LogLikelihood(values, until);
        return earlier + latest;
    }

    public SimulatedData Simulate(double[] values, int? until, RandomKey key) => throw OnlyALikelihood("simulate");

    private DaybreakException OnlyALikelihood(string verb) =>
        new(
            Fault.Usage,
            $"The model '{model.Name}' is a likelihood alone, so it cannot {verb}. "
                + "Use the table of draws in your own code."
        );
}
