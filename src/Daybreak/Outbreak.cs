using Daybreak.Numerics;
using Daybreak.Outbreaks;
using Daybreak.Results;
using Daybreak.Updating;

namespace Daybreak;

/// <summary>A model with all of its data so far, read and checked. It never changes: for a new day's data, make another.</summary>
public sealed class Outbreak
{
    internal Outbreak(IOutbreak model, string title)
    {
        Model = model;
        Title = title;
    }

    /// <summary>What the user should know of the files, though they could be read.</summary>
    public IReadOnlyList<string> Warnings => Model.Warnings;

    internal IOutbreak Model { get; }

    /// <summary>What to call the analysis, on the report page.</summary>
    internal string Title { get; }

    /// <summary>Reads a model file and the tables that it names.</summary>
    /// <param name="path">The model file.</param>
    public static Outbreak Load(string path) => new(OutbreakFile.Read(path), Path.GetFileName(Path.GetDirectoryName(Path.GetFullPath(path))) ?? "");

    /// <summary>The log-likelihood of data in which nothing is hidden.</summary>
    /// <param name="values">By name: every free parameter, and any fixed one that is to have another value.</param>
    /// <param name="until">The last day that counts. By default, that of the last event.</param>
    public double LogLikelihood(IReadOnlyDictionary<string, double> values, string? until = null)
    {
        var today = Today.Of(Model, until);
        return today.Outbreak.LogLikelihood(ParameterValues.Complete(Model.Parameters, values), today.Fitted);
    }

    /// <summary>Simulates an outbreak in the model's population: tables of data that can be analysed, and the hidden truth.</summary>
    /// <param name="values">By name. A free parameter without a value is drawn from its prior. The table <c>true-parameters</c> has them all.</param>
    /// <param name="until">The last day, or null for the model's default.</param>
    /// <param name="seed">The source of all randomness.</param>
    public IReadOnlyList<ResultTable> Simulate(IReadOnlyDictionary<string, double> values, string? until = null, long seed = FitOptions.DefaultSeed) => Simulated(values, until, seed).Tables;

    internal SimulatedData Simulated(IReadOnlyDictionary<string, double> values, string? until, long seed)
    {
        var key = RandomKey.FromSeed(seed);
        double[] complete = ParameterValues.Complete(Model.Parameters, values, key.With("prior"));
        var truth = new ResultTable("true-parameters", "parameter", "value");
        foreach (var (parameter, value) in Model.Parameters.All.Zip(complete))
        {
            truth.Add(parameter.Name, value);
        }

        var data = Model.Simulate(complete, until is null ? null : Today.Parse(Model, until), key.With("simulate"));
        return data with { Tables = [.. data.Tables, truth] };
    }
}
