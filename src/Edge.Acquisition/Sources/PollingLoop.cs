namespace Edge.Acquisition.Sources;

/// <summary>Calls a source that has to be asked for its data, many times a second.</summary>
internal static class PollingLoop
{
    /// <param name="poll">Returns how long to wait before the next call, or null to end.</param>
    public static Task RunAsync(Func<TimeSpan?> poll, TimeProvider time, CancellationToken cancellation) => time == TimeProvider.System
        ? Task.Factory.StartNew(() => Sleep(poll, cancellation), cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default)
        : DelayAsync(poll, time, cancellation);

    // A timer wakes its own thread and the pool's several times for each tick, which costs a station more than its model does.
    private static void Sleep(Func<TimeSpan?> poll, CancellationToken cancellation)
    {
        Thread.CurrentThread.Name = "polling";
        while (poll() is { } wait)
        {
            cancellation.WaitHandle.WaitOne(wait);
            cancellation.ThrowIfCancellationRequested();
        }
    }

    private static async Task DelayAsync(Func<TimeSpan?> poll, TimeProvider time, CancellationToken cancellation)
    {
        while (poll() is { } wait)
        {
            await Task.Delay(wait, time, cancellation);
        }
    }
}
