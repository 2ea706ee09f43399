using System.Runtime.InteropServices;
using Daybreak.Cli;

using var interruption = new CancellationTokenSource();
void Interrupt(PosixSignalContext signal)
{
    // The first signal stops the run in good order. A second ends it at once, which the saved state also survives.
    signal.Cancel = !interruption.IsCancellationRequested;
    interruption.Cancel();
}

using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
var terminal = new Terminal(Console.Out, Console.Error, interruption.Token)
{
    ShowsBar = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb",
};
return CommandLine.Run(args, terminal);
