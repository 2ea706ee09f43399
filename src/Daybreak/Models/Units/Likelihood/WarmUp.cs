using System.Reflection;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>Compiles the engine's hot loops ahead of their first use, which would otherwise hold up the first step.</summary>
internal static class WarmUp
{
    /// <summary>For a thread that would be idle while the files are read.</summary>
    public static void Run()
    {
        const BindingFlags Declared =
            BindingFlags.DeclaredOnly
            | BindingFlags.Public
            | BindingFlags.NonPublic
            | BindingFlags.Instance
            | BindingFlags.Static;
        Type[] quick = [Simd.IsWide ? typeof(Wide<float>) : typeof(Native<float>), typeof(float)];
        foreach (
            var open in typeof(WarmUp)
                .Assembly.GetTypes()
                .Where(type =>
                    !type.IsNested
                    && type.Namespace?.StartsWith(typeof(WarmUp).Namespace!, StringComparison.Ordinal) == true
                )
        )
        {
            Type[] arguments = quick[^open.GetGenericArguments().Length..];
            var type = arguments.Length == 0 ? open : open.MakeGenericType(arguments);
            foreach (
                var method in type.GetMethods(Declared)
                    .Where(method =>
                        method.MethodImplementationFlags.HasFlag(MethodImplAttributes.AggressiveOptimization)
                    )
            )
            {
                RuntimeHelpers.PrepareMethod(
                    method.MethodHandle,
                    Array.ConvertAll(arguments, argument => argument.TypeHandle)
                );
            }
        }
    }
}
