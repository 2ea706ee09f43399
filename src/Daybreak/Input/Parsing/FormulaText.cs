using System.Security.Cryptography;
using System.Text;
using Daybreak.Formulas;

namespace Daybreak.Input;

/// <summary>Spells what was read in one way, so that digests change with the meaning of a file and not with its layout.</summary>
internal static class FormulaText
{
    public static string Of(Expr formula) => formula switch
    {
        Constant constant => Phrases.Exact(constant.Value),
        Variable variable => $"[{variable.Name}]",
        Apply apply => $"{apply.Op}({string.Join(',', apply.Operands.Select(Of))})",
        Curve curve => $"Curve({Of(curve.Argument)};{string.Join(',', curve.Knots.Concat(curve.Values).Select(Phrases.Exact))})",
        _ => throw new ArgumentException("The formula is not bound.", nameof(formula)),
    };

    public static string Digest(IEnumerable<string> lines)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (string[] block in lines.Chunk(1024))
        {
            hash.AppendData(Encoding.UTF8.GetBytes(string.Join('\0', block) + '\0'));
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
