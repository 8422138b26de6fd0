using Edge.Acquisition.Streams;
using Microsoft.Extensions.Time.Testing;

namespace Edge.Daemon.Tests.Sources;

/// <summary>A host clock that a test or a fake device moves. The wait before a reconnection takes a moment of real time instead.</summary>
internal sealed class SteppedTime(Timestamp start) : FakeTimeProvider(start.UtcDateTime)
{
    public Timestamp Now => Timestamp.From(GetUtcNow());

    public void MoveTo(Timestamp time) => SetUtcNow(time.UtcDateTime);

    public override ITimer CreateTimer(TimerCallback callback, object state, TimeSpan dueTime, TimeSpan period) => period == Timeout.InfiniteTimeSpan && dueTime.TotalSeconds > 0.1
        ? System.CreateTimer(callback, state, TimeSpan.FromMilliseconds(10), period)
        : base.CreateTimer(callback, state, dueTime, period);
}
