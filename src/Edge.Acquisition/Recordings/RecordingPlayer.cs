using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Recordings;

/// <summary>Gives the packets of some channels in the order that a live link would: by the time of their last samples.</summary>
internal sealed class RecordingPlayer
{
    private const double AnnounceAheadSeconds = 0.2;

    private readonly PriorityQueue<Voice, (long End, int Order)> queue = new();
    private readonly List<Voice> voices = [];
    private bool started;

    public RecordingPlayer(IEnumerable<RecordedChannel> channels, double packetSeconds, Action<string, string> report)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(packetSeconds);
        foreach (var sensor in channels.GroupBy(channel => (channel.Id.Station, channel.Id.Sensor)))
        {
            Timestamp origin = sensor.MinBy(channel => channel.Id.Component)!.Start;
            List<PacketCutter> resuming = [];
            foreach (RecordedChannel channel in sensor.OrderBy(channel => channel.Id.Component))
            {
                voices.Add(new Voice(new PacketCutter(channel.Id, new ChannelReader(channel, report), packetSeconds, origin), resuming, voices.Count));
                Advance(voices[^1]);
            }
        }
    }

    /// <summary>The time of the next packet's last sample; null at the end.</summary>
    public Timestamp? NextTime => queue.TryPeek(out _, out var next) ? new Timestamp(next.End) : null;

    public void PlayAll(IPacketSink sink)
    {
        while (queue.Count > 0)
        {
            PlayNext(sink);
        }
    }

    public void PlayNext(IPacketSink sink)
    {
        if (!started)
        {
            started = true;
            foreach (Voice each in voices)
            {
                sink.Expect(each.Cutter.Channel);
            }
        }

        // A timeline stops waiting for a silent component. It is told before the others pass the point where that one returns.
        Voice voice = queue.Dequeue();
        Packet packet = voice.Cutter.Current;
        for (int i = voice.Resuming.Count - 1; i >= 0; i--)
        {
            if (voice.Resuming[i].Current.Start.SecondsSince(packet.End) <= AnnounceAheadSeconds)
            {
                sink.Expect(voice.Resuming[i].Channel);
                voice.Resuming.RemoveAt(i);
            }
        }

        sink.Accept(packet);
        Advance(voice);
    }

    private void Advance(Voice voice)
    {
        if (!voice.Cutter.MoveNext())
        {
            return;
        }

        queue.Enqueue(voice, (voice.Cutter.Current.End.UnixNanoseconds, voice.Order));
        if (voice.Cutter.Resumes)
        {
            voice.Resuming.Add(voice.Cutter);
        }
    }

    /// <param name="Resuming">The channels of the same sensor whose next packet follows a silence.</param>
    private sealed record Voice(PacketCutter Cutter, List<PacketCutter> Resuming, int Order);
}
