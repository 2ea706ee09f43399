using System.Text;

namespace Daybreak.Mpi;

/// <summary>Why a rank gave up, in a form that can be sent to rank 0 and reported there.</summary>
internal static class RankFailure
{
    /// <summary>A message is this byte alone, or a <see cref="Fault"/> as one byte and then the text.</summary>
    private const byte Cancelled = 0;

    public static byte[] Pack(Exception error) =>
        error switch
        {
            OperationCanceledException => [Cancelled],
            DaybreakException known => [(byte)known.Fault, .. Encoding.UTF8.GetBytes(known.Message)],
            _ => [(byte)Fault.Inference, .. Encoding.UTF8.GetBytes($"{error.GetType().Name}: {error.Message}")],
        };

    public static Exception Unpack(int rank, byte[] message) =>
        message[0] == Cancelled
            ? new OperationCanceledException()
            : new DaybreakException((Fault)message[0], $"Rank {rank}: {Encoding.UTF8.GetString(message.AsSpan(1))}");
}
