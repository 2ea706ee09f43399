using System.Reflection;
using System.Runtime.CompilerServices;
using Daybreak.Numerics;

namespace Daybreak.Models.Units.Likelihood;

/// <summary>
/// Compiles the single-precision engine's hot loops ahead of their first use, which would otherwise hold up the first
/// step. They are marked <see cref="Simd.Hot"/>, and ReadyToRun compiles no such method in advance.
/// </summary>
/// <remarks>
/// It covers the top-level types of this namespace and those below it. It changes no result, and has nothing to do with
/// the warm-up of MCMC chains. A precompiled command has a fuller list of what to compile, and does not use it.
/// </remarks>
internal static class WarmUp
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly
        | BindingFlags.Public
        | BindingFlags.NonPublic
        | BindingFlags.Instance
        | BindingFlags.Static;

    /// <summary>
    /// Started on a spare thread while the files are read, once the count of units shows that a fit will start in
    /// single precision. Nothing waits for it.
    /// </summary>
    public static void Run()
    {
        // The engine's generic types take a vector type and a number type, or the number type alone.
        Type[] singlePrecision = [Simd.IsWide ? typeof(Wide<float>) : typeof(Native<float>), typeof(float)];
        foreach (var definition in typeof(WarmUp).Assembly.GetTypes().Where(IsOfTheLikelihood))
        {
            Type[] arguments = singlePrecision[^definition.GetGenericArguments().Length..];
            var type = arguments.Length == 0 ? definition : definition.MakeGenericType(arguments);
            var handles = Array.ConvertAll(arguments, argument => argument.TypeHandle);
            foreach (var method in type.GetMethods(Declared).Where(IsHot))
            {
                RuntimeHelpers.PrepareMethod(method.MethodHandle, handles);
            }
        }
    }

    private static bool IsOfTheLikelihood(Type type) =>
        !type.IsNested && type.Namespace?.StartsWith(typeof(WarmUp).Namespace!, StringComparison.Ordinal) == true;

    private static bool IsHot(MethodInfo method) =>
        method.MethodImplementationFlags.HasFlag(MethodImplAttributes.AggressiveOptimization);
}
