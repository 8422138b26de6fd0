namespace Edge.Daemon.Status;

/// <summary>Lets any part of the daemon ask for the device's status to go out ahead of its time. It depends on nothing, so anything may depend on it.</summary>
internal sealed class StatusPublisher
{
    private int asked;

    /// <summary>Within a second, if there is a broker.</summary>
    public void PublishSoon() => Volatile.Write(ref asked, 1);

    public bool TakeRequest() => Interlocked.Exchange(ref asked, 0) == 1;
}
