using Edge.Daemon.Outbox;

namespace Edge.Daemon.Tests.Outbox;

public sealed class BacklogTests
{
    private static readonly DateTimeOffset Now = DateTimeOffset.UnixEpoch.AddDays(1);

    private readonly Backlog backlog = new(TimeSpan.FromSeconds(30));

    public BacklogTests()
    {
        Add("old shaking", Urgency.Routine, 90);
        Add("old alarm", Urgency.Alarm, 80);
        Add("pick 1", Urgency.Routine, 3);
        Add("trigger", Urgency.Trigger, 2);
        Add("pick 2", Urgency.Routine, 2);
        Add("alarm", Urgency.Alarm, 1);
    }

    [Fact]
    public void Fresh_alarms_go_first_and_stale_messages_last() =>
        Assert.Equal(["alarm", "trigger", "pick 1", "pick 2", "old alarm", "old shaking"], Drain(() => backlog.TakeNext(Now, freshOnly: false)));

    [Fact]
    public void Stale_routine_messages_are_given_up_first_and_fresh_alarms_last() =>
        Assert.Equal(["old shaking", "old alarm", "pick 1", "pick 2", "trigger", "alarm"], Drain(() => backlog.TakeLeastNeeded(Now)));

    [Fact]
    public void A_refused_message_waits_until_it_is_retried()
    {
        backlog.AddRefused(backlog.TakeNext(Now, freshOnly: true));
        Assert.DoesNotContain("alarm", Drain(() => backlog.TakeNext(Now, freshOnly: false)));

        backlog.RetryRefused();

        Assert.Equal(["alarm"], Drain(() => backlog.TakeNext(Now, freshOnly: false)));
    }

    private static List<string> Drain(Func<OutboxEntry> take)
    {
        List<string> topics = [];
        while (take() is { } entry)
            topics.Add(entry.Topic);

        return topics;
    }

    private void Add(string name, Urgency urgency, double ageS) => backlog.Add(new OutboxEntry(name, [], urgency, Now.AddSeconds(-ageS)) { Sequence = backlog.Count });
}
