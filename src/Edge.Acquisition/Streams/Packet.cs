namespace Edge.Acquisition.Streams;

/// <summary>What the digitizer says about a packet.</summary>
[Flags]
internal enum PacketQuality : byte
{
    None = 0,
    Calibration = 1,
    Clipped = 2,
    TimeQuestionable = 4,

    /// <summary>The packet holds, or begins in, a leap second.</summary>
    LeapSecond = 8,
}

/// <summary>Evenly spaced samples of one channel, in counts. The samples are only borrowed.</summary>
internal readonly ref struct Packet(ChannelId channel, Timestamp start, double rateHz, ReadOnlySpan<double> samples)
{
    public ChannelId Channel { get; } = channel;

    public Timestamp Start { get; } = start;

    public double RateHz { get; } = rateHz;

    public ReadOnlySpan<double> Samples { get; } = samples;

    public PacketQuality Quality { get; init; }

    /// <summary>The gain, where the format or the device states one.</summary>
    public Gain? Gain { get; init; }

    /// <summary>The time of the last sample.</summary>
    public Timestamp End => Start.AddSeconds((Samples.Length - 1) / RateHz);
}

/// <summary>Takes packets from a source or a file, and copies what it keeps.</summary>
internal interface IPacketSink
{
    void Accept(in Packet packet);

    /// <summary>Announces a channel ahead of its data, so that its station need not wait to learn which components it has.</summary>
    void Expect(ChannelId channel);
}
