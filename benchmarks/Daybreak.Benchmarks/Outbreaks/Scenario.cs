using Daybreak.Input;
using Daybreak.Models.Units.Control;
using Daybreak.Models.Units.Definition;
using Daybreak.Models.Units.Geometry;
using Daybreak.Models.Units.Outputs;
using Daybreak.Models.Units.Reading;
using Daybreak.Models.Units.Simulation;
using Daybreak.Numerics;
using Daybreak.Reporting;
using Daybreak.Results;

namespace Daybreak.Benchmarks.Outbreaks;

/// <summary>A folder with a <c>model.toml</c> that reads <c>units.csv</c>, in which outbreaks are simulated.</summary>
internal sealed class Scenario
{
    private const int MostAttempts = 3000;

    private readonly string folder;

    /// <param name="folder">It holds the model file.</param>
    /// <param name="tables">The units, and any other table that the model reads. They are written there.</param>
    public Scenario(string folder, params ResultTable[] tables)
    {
        this.folder = folder;
        Write(tables);
        Source = UnitModelFile.Read(ModelFile.Load(Path.Combine(folder, "model.toml")));
        Setup = new SimulationSetup(Source.Model, new UnitGrid(Source.Model.Units));
    }

    public UnitModelFile Source { get; }

    public SimulationSetup Setup { get; }

    /// <summary>The value of every parameter, given those of the free ones.</summary>
    public double[] Values(IReadOnlyDictionary<string, double> truth) =>
        [
            .. Source.Model.Parameters.All.Select(parameter =>
                parameter.Prior is null ? parameter.Value : truth[parameter.Name]
            ),
        ];

    /// <summary>
    /// The first outbreak whose observed data is <paramref name="wanted"/>. A choice made on the data alone leaves
    /// inference valid.
    /// </summary>
    public SimulatedOutbreak Find(
        IReadOnlyDictionary<string, double> truth,
        int lastDay,
        RandomKey key,
        Func<Observations, bool> wanted,
        Policy? policy = null
    ) =>
        Enumerable
            .Range(0, MostAttempts)
            .Select(attempt => SimulatedOutbreak.Of(Setup, Values(truth), lastDay, key.With(attempt), policy))
            .FirstOrDefault(outbreak => wanted(outbreak.Observed))
        ?? throw new InvalidOperationException($"None of {MostAttempts} outbreaks in {folder} was of the kind wanted.");

    /// <summary>Puts an outbreak's events in <c>units.csv</c>, and its truth beside them.</summary>
    public void Save(SimulatedOutbreak outbreak) => Write(new SimulatedFiles(Source).Of(Setup, outbreak).Tables);

    private void Write(IEnumerable<ResultTable> tables)
    {
        foreach (var table in tables)
        {
            using var file = File.Create(Path.Combine(folder, table.Name + ".csv"));
            CsvFile.Write(file, table);
        }
    }
}
