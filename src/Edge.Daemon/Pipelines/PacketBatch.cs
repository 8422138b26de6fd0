using Edge.Acquisition.Streams;

namespace Edge.Daemon.Pipelines;

/// <summary>Copies of packets, in order of arrival. It fills from the front, so only the pages that a load needs become resident.</summary>
internal sealed class PacketBatch(int maxPackets, int maxSamples)
{
    private readonly Entry[] entries = new Entry[maxPackets];
    private readonly double[] samples = GC.AllocateUninitializedArray<double>(maxSamples);

    public int Count { get; private set; }

    public int SampleCount { get; private set; }

    /// <summary>What must run on the pipeline's thread once these packets are processed.</summary>
    public List<Action> Calls { get; } = [];

    public bool IsEmpty => Count == 0 && Calls.Count == 0;

    public Packet this[int index]
    {
        get
        {
            ref Entry entry = ref entries[index];
            return new Packet(entry.Channel, entry.Start, entry.RateHz, samples.AsSpan(entry.Offset, entry.Length))
            {
                Quality = entry.Quality,
                Gain = entry.HasGain ? new Gain(entry.CountsPerUnit, (MotionKind)entry.Kind) : null,
            };
        }
    }

    public ChannelId ChannelOf(int index) => entries[index].Channel;

    public Timestamp ArrivalOf(int index) => entries[index].Arrival;

    public bool TryAdd(in Packet packet, Timestamp arrival)
    {
        if (Count == entries.Length || !packet.Samples.TryCopyTo(samples.AsSpan(SampleCount)))
        {
            return false;
        }

        Gain gain = packet.Gain.GetValueOrDefault();
        entries[Count++] = new Entry(
            packet.Channel, packet.Start, arrival, packet.RateHz, gain.CountsPerUnit, SampleCount, packet.Samples.Length, packet.Quality, packet.Gain.HasValue, (byte)gain.Kind);
        SampleCount += packet.Samples.Length;
        return true;
    }

    public void Clear()
    {
        (Count, SampleCount) = (0, 0);
        Calls.Clear();
    }

    private readonly record struct Entry(
        ChannelId Channel, Timestamp Start, Timestamp Arrival, double RateHz, double CountsPerUnit, int Offset, int Length, PacketQuality Quality, bool HasGain, byte Kind);
}
