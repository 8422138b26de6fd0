using System.Net.Sockets;

namespace Edge.Acquisition.Sources;

/// <summary>Keeps a live source's link up, and its health up to date. One thread counts; any may read.</summary>
internal sealed class SourceMonitor(TimeProvider time)
{
    private static readonly TimeSpan FirstWait = TimeSpan.FromSeconds(0.2), LongestWait = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan RejectionShown = TimeSpan.FromMinutes(1);

    private volatile bool connected;
    private volatile string? linkProblem, rejection;
    private long packets, rejected, connections, rejectedAt;

    public SourceHealth Health => new(connected, packets, rejected, Math.Max(0, connections - 1),
        linkProblem ?? (time.GetElapsedTime(rejectedAt) < RejectionShown ? rejection : null));

    /// <summary>Counts a record, line or datagram that was used. A link counts as up only once it carries data.</summary>
    public void Delivered()
    {
        packets++;
        if (!connected)
        {
            connections++;
            (linkProblem, connected) = (null, true);
        }
    }

    public void Reject(string problem)
    {
        (rejection, rejectedAt) = (problem, time.GetTimestamp());
        rejected++;
    }

    /// <summary>Counts what a decoder made of its input.</summary>
    public void Count(string? problem)
    {
        if (problem is null)
            Delivered();
        else
            Reject(problem);
    }

    /// <summary>Reports a fault that leaves part of the source working; null withdraws it.</summary>
    public void Report(string? problem) => linkProblem = problem;

    public void Lost(string problem) => (linkProblem, connected) = (problem, false);

    /// <summary>Runs one session after another until cancelled. A session ends by throwing what went wrong.</summary>
    public async Task KeepUpAsync(Func<CancellationToken, Task> session, CancellationToken cancellation)
    {
        for (TimeSpan wait = FirstWait; !cancellation.IsCancellationRequested; wait = wait * 2 < LongestWait ? wait * 2 : LongestWait)
        {
            long began = time.GetTimestamp();
            try
            {
                await session(cancellation);
            }
            catch (Exception e) when (e is InputException or IOException or SocketException or UnauthorizedAccessException or OperationCanceledException)
            {
                if (cancellation.IsCancellationRequested)
                    break;

                Lost((e.InnerException as SocketException ?? e).Message.ReplaceLineEndings(" "));
            }

            if (time.GetElapsedTime(began) > LongestWait)
                wait = FirstWait;

            await Task.Delay(wait, time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        connected = false;
    }

    /// <summary>Runs two loops until either ends, stops the other, and throws what ended the first.</summary>
    public static async Task RaceAsync(Func<CancellationToken, Task> one, Func<CancellationToken, Task> other, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Task[] loops = [Task.Run(() => one(stop.Token), CancellationToken.None), Task.Run(() => other(stop.Token), CancellationToken.None)];
        Task first = await Task.WhenAny(loops);
        await stop.CancelAsync();
        await Task.WhenAll(loops).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await first;
    }
}
