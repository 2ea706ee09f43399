namespace Daybreak.Models.Populations.Likelihood;

/// <summary>
/// A compiled formula's value for one day and group: a constant times a node of a <see cref="FormulaGraph"/>. Constant
/// factors stay out of the graph, so that many days and groups can share a node. The default quantity is 0.
/// </summary>
/// <param name="Node">The node's index. Node 0 holds 1, so a quantity that refers to it is a constant.</param>
/// <param name="Scale">The constant factor.</param>
internal readonly record struct Quantity(int Node, double Scale)
{
    public bool IsConstant => Node == 0;

    public static implicit operator Quantity(double value) => new(0, value);

    /// <summary>A product with 0 is the constant 0, which depends on no parameter.</summary>
    public Quantity Times(double factor) => factor == 0 || Scale == 0 ? default : new(Node, Scale * factor);
}
