namespace Daybreak.Studies.Harness;

/// <summary>
/// A statistical experiment whose tables and figures stand in the docs. The program finds every class that implements
/// this.
/// </summary>
internal interface IStudy
{
    string Name { get; }

    string About { get; }

    void Run(Study study);
}
