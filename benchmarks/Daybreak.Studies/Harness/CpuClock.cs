namespace Daybreak.Studies.Harness;

/// <summary>
/// The processor time that all threads have used since it was made. Other work on the machine affects it little.
/// </summary>
internal sealed class CpuClock
{
    private readonly TimeSpan began = Environment.CpuUsage.TotalTime;

    public double Seconds => (Environment.CpuUsage.TotalTime - began).TotalSeconds;
}
