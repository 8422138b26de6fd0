using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Formats.Gcf;

/// <summary>
/// Turns GCF blocks into packets. A digitizer can send one component at several rates: once a faster stream of
/// up to 1,000 Hz has been seen, the slower ones are passed over, as are status and mass-position streams.
/// </summary>
/// <param name="station">Null names each station <c>XX.</c> and the digitizer's serial number.</param>
/// <param name="sensor">Band and instrument codes. GCF does not say what is connected.</param>
/// <param name="tap">Takes only the streams whose ID ends in this character.</param>
internal sealed class GcfDecoder(StationId? station = null, string sensor = "HH", char? tap = null)
{
    private const int MaxStreams = 1024;

    private readonly Dictionary<uint, ChannelId?> streams = [];
    private readonly Dictionary<ChannelId, (uint StreamId, double RateHz)> chosen = [];
    private readonly double[] samples = new double[GcfHeader.MaxSamples];

    /// <summary>Whether a file begins with GCF. There is no magic number, so one of its first blocks has to add up.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head)
    {
        for (; GcfHeader.TryParse(head, out GcfHeader header); head = head[Math.Min(head.Length, GcfHeader.MaxBlockLength)..])
        {
            if (!header.IsStatus)
                return head.Length >= header.BlockLength && TryIntegrate(header, head[..header.BlockLength], new double[header.SampleCount]);
        }

        return false;
    }

    /// <summary>Decodes one block, with or without its padding.</summary>
    public bool TryDecode(ReadOnlySpan<byte> block, IPacketSink sink, [NotNullWhen(false)] out string? problem)
    {
        problem = !GcfHeader.TryParse(block, out GcfHeader header) ? "a GCF block has an impossible header"
            : block.Length < header.BlockLength && block.Length != header.PackedBlockLength ? "a GCF block is cut short"
            : !header.IsStatus && !TryIntegrate(header, block, samples) ? "the differences in a GCF block do not add up to its last sample"
            : streams.Count == MaxStreams && !streams.ContainsKey(header.StreamId) ? $"there are more than {MaxStreams} GCF streams"
            : null;
        if (problem is null && !header.IsStatus && Channel(header) is { } channel)
        {
            sink.Accept(new Packet(channel, header.Start, header.RateHz, samples.AsSpan(0, header.SampleCount))
            {
                Quality = header.InLeapSecond ? PacketQuality.LeapSecond : PacketQuality.None,
            });
        }

        return problem is null;
    }

    private static bool TryIntegrate(in GcfHeader header, ReadOnlySpan<byte> block, Span<double> samples)
    {
        int width = block.Length < header.BlockLength ? 3 : 4 / header.SamplesPerRecord;
        int value = BinaryPrimitives.ReadInt32BigEndian(block[GcfHeader.Length..]);
        ReadOnlySpan<byte> rest = block[(GcfHeader.Length + 4)..];
        for (int i = 0; i < header.SampleCount; i++, rest = rest[width..])
        {
            // The last sample follows the differences, so four bytes can always be read.
            int difference = BinaryPrimitives.ReadInt32BigEndian(rest) >> (32 - (8 * width));
            value += i == 0 ? 0 : difference;
            samples[i] = value = width == 3 ? value << 8 >> 8 : value;
        }

        return value == BinaryPrimitives.ReadInt32BigEndian(rest);
    }

    private ChannelId? Channel(in GcfHeader header)
    {
        if (!streams.TryGetValue(header.StreamId, out ChannelId? channel))
        {
            string name = header.StreamName;
            bool wanted = name[4] is 'Z' or 'N' or 'E' && (tap is null || tap == name[5]);
            streams[header.StreamId] = channel = wanted ? new ChannelId(station ?? new StationId("XX", name[..4]), sensor + name[4]) : null;
        }

        if (channel is null)
            return null;

        double usableHz = header.RateHz <= 1000 ? header.RateHz : 0;
        if (chosen.TryGetValue(channel, out var best) && best.StreamId != header.StreamId && best.RateHz >= usableHz)
            return null;

        chosen[channel] = (header.StreamId, usableHz);
        return channel;
    }
}
