namespace Daybreak.Input;

/// <summary>What a table is for, which decides what tells its rows apart and what can be added up.</summary>
internal enum TableKind
{
    /// <summary>Such as the contacts between units.</summary>
    Other,

    /// <summary>A row for each unit or case.</summary>
    Units,

    /// <summary>Visits to units, and their results.</summary>
    Tests,
    Stream,
    Population,

    /// <summary>Contacts between groups.</summary>
    Matrix,

    /// <summary>A value by day or by distance.</summary>
    Curve,
}
