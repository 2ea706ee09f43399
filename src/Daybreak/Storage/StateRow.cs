namespace Daybreak.Storage;

/// <summary>Tells one row of a state from any other.</summary>
/// <param name="Day">Null for the settings.</param>
/// <param name="Part">Of a checkpoint. Null for a record.</param>
/// <param name="Checksum">Of its content.</param>
internal readonly record struct StateRow(int? Day, int? Part, long Checksum);
