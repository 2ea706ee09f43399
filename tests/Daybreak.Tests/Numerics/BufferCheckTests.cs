#if CHECKED
using System.Reflection;
using System.Runtime.CompilerServices;
using Daybreak.Formulas;
using Daybreak.Numerics;
using Xunit.Sdk;

[assembly: Daybreak.Tests.Numerics.VerifyGuardZones]

namespace Daybreak.Tests.Numerics;

/// <summary>Fails a test if a guard zone was written to while it ran, by it or by a test that ran beside it.</summary>
[AttributeUsage(AttributeTargets.Assembly)]
public sealed class VerifyGuardZonesAttribute : BeforeAfterTestAttribute
{
    public override void After(MethodInfo methodUnderTest) => BufferChecks.VerifyGuards();
}

/// <summary>Overruns made on purpose. They run alone, so that no other test is blamed for a guard zone.</summary>
[CollectionDefinition(nameof(BufferCheckTests), DisableParallelization = true)]
[Collection(nameof(BufferCheckTests))]
public unsafe class BufferCheckTests
{
    private const int Length = 20;

    /// <summary>The length in whole vectors, and the spare vector.</summary>
    private const int Usable = 48;

    private readonly Aligned<float> buffer = new(Length);

    [Theory]
    [InlineData(-1)]
    [InlineData(Length)]
    public void AnIndexOutsideTheLengthIsCaught(int index) =>
        Assert.Throws<BufferOverrunException>(() => buffer[index]);

    [Fact]
    public void AVectorMayUseTheSpareRoomAndNoMore()
    {
        int last = Usable - Native<float>.Count;
        Native<float>.Store(Native<float>.Load(buffer), buffer.Pointer + last);
        Assert.Throws<BufferOverrunException>(() => Native<float>.Store(default, buffer.Pointer + last + 1));
        Assert.Throws<BufferOverrunException>(() => Native<float>.Load(buffer.Pointer - 1));
        Assert.Throws<BufferOverrunException>(() => Wide<float>.Load(buffer.Pointer + Usable - 1));
        Assert.Throws<BufferOverrunException>(() => Wide<float>.Store(default, buffer.Pointer + Usable - 1));
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(Usable)]
    public void AWriteThroughAPointerIsFoundInTheGuardZone(int index)
    {
        buffer.Pointer[index] = 1;
        Assert.Throws<BufferOverrunException>(() => BufferChecks.VerifyGuards());
    }

    [Fact]
    public void AFormulaCannotRunPastItsColumnsOrItsOutput()
    {
        var formula = new BoundFormula<float>(new VectorFormula<float>(new Variable("y", Scope.Column, 1)));
        var large = new Aligned<float>(1000);
        formula.Bind([]);
        formula.Run(null, large, 100, buffer, Usable);
        Assert.Throws<BufferOverrunException>(() => formula.Run(null, large, 100, buffer, Usable + 1));
        Assert.Throws<BufferOverrunException>(() => formula.Run(null, buffer, Usable, large, 1));
    }

    [Fact]
    public void APointerThatOutlivesItsBufferIsCaught()
    {
        nint dangling = AddressOfDroppedBuffer();
        GC.Collect();
        BufferChecks.VerifyGuards();
        Assert.Throws<BufferOverrunException>(() => Native<float>.Load((float*)dangling));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static nint AddressOfDroppedBuffer() => (nint)new Aligned<float>(Length).Pointer;
}
#endif
