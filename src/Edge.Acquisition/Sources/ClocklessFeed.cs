using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Sources;

/// <summary>Gathers the readings of a sensor without a clock, and sends them on as packets timed by a <see cref="SampleClock"/>.</summary>
internal sealed class ClocklessFeed(IReadOnlyList<ChannelId> channels, SampleClock clock, Gain? gain)
{
    public const int Capacity = 4096;

    private readonly double[][] samples = [.. channels.Select(_ => new double[Capacity])];
    private PacketQuality quality;
    private int count;

    public bool IsFull => count == Capacity;

    /// <summary>Begins a stream that does not continue the one before.</summary>
    public void Restart(IPacketSink sink)
    {
        clock.Break();
        count = 0;
        foreach (ChannelId channel in channels)
        {
            sink.Expect(channel);
        }
    }

    /// <param name="reading">A value for each channel.</param>
    public void Add(ReadOnlySpan<double> reading, bool clipped = false)
    {
        for (int i = 0; i < samples.Length; i++)
        {
            samples[i][count] = reading[i];
        }

        count++;
        quality |= clipped ? PacketQuality.Clipped : PacketQuality.None;
    }

    /// <param name="stamp">The host's time for the last reading.</param>
    public void Send(Timestamp stamp, IPacketSink sink)
    {
        if (count == 0)
            return;

        Timestamp start = clock.Advance(count, stamp);
        for (int i = 0; i < samples.Length; i++)
        {
            sink.Accept(new Packet(channels[i], start, clock.RateHz, samples[i].AsSpan(0, count)) { Gain = gain, Quality = quality });
        }

        (count, quality) = (0, PacketQuality.None);
    }
}
