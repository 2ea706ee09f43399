using Daybreak.Input;
using Daybreak.Models;
using Daybreak.Models.Populations;
using Daybreak.Models.Populations.Reading;
using Daybreak.Models.Units;
using Daybreak.Models.Units.Reading;

namespace Daybreak.Updating;

/// <summary>Reads a model file of either kind, with its tables.</summary>
internal static class OutbreakFile
{
    public static IOutbreak Read(ModelFile file) =>
        file.Kind switch
        {
            UnitOutbreak.KindName => Units(UnitModelFile.Read(file)),
            _ => new PopulationOutbreak(PopulationFile.Read(file)),
        };

    private static UnitOutbreak Units(UnitModelFile file) => new(file, file.Model);
}
