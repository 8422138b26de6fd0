using System.Collections.Concurrent;
using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Tests.Sources;

internal sealed record LoggedPacket(ChannelId Channel, Timestamp Start, double RateHz, double[] Samples, PacketQuality Quality, Gain? Gain)
{
    /// <summary>When the next packet should start.</summary>
    public Timestamp Due => Start.AddSeconds(Samples.Length / RateHz);
}

/// <summary>Keeps what a source delivers, from any thread.</summary>
internal sealed class PacketLog : IPacketSink
{
    private readonly ConcurrentQueue<LoggedPacket> packets = new();

    public LoggedPacket[] Packets => [.. packets];

    public ConcurrentQueue<ChannelId> Expected { get; } = new();

    public LoggedPacket[] this[string code] => [.. packets.Where(packet => packet.Channel.Code == code)];

    public void Accept(in Packet packet)
    {
        Assert.True(packet.Samples.Length > 0 && packet.RateHz is > 0 and < 1e12, "A packet must have samples and a rate.");
        packets.Enqueue(new LoggedPacket(packet.Channel, packet.Start, packet.RateHz, packet.Samples.ToArray(), packet.Quality, packet.Gain));
    }

    public void Expect(ChannelId channel) => Expected.Enqueue(channel);
}
