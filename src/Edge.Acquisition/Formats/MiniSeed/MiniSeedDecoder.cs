using System.Text;
using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Formats.MiniSeed;

/// <summary>Turns records into packets. It allocates only for a new channel, or for a record longer than any before.</summary>
internal sealed class MiniSeedDecoder
{
    /// <summary>The table of channels is emptied at this size, so that a stream of ever new codes cannot fill the memory.</summary>
    private const int MaxChannels = 100_000;

    private readonly Dictionary<string, ChannelId> channels = new(StringComparer.Ordinal);
    private double[] samples = [];

    /// <summary>Decodes one whole record. The packet is valid until the next call.</summary>
    /// <param name="problem">What is wrong with the record; null if it is sound, even though it may hold no waveform.</param>
    /// <returns>Whether there is a packet.</returns>
    public bool TryDecode(ReadOnlySpan<byte> bytes, out Packet packet, out string? problem)
    {
        packet = default;
        problem = MiniSeedRecord.Parse(bytes, out MiniSeedRecord record);
        return problem is null && TryDecode(record, out packet, out problem);
    }

    public bool TryDecode(scoped in MiniSeedRecord record, out Packet packet, out string? problem)
    {
        packet = default;
        problem = null;
        if (!record.IsWaveform)
        {
            return false;
        }

        // No encoding packs two samples into a byte, so a false count cannot claim memory.
        if (record.SampleCount > 2 * record.Payload.Length)
        {
            problem = "it holds fewer samples than its header says";
            return false;
        }

        if (samples.Length < record.SampleCount)
        {
            samples = new double[Math.Max(record.SampleCount, 2 * samples.Length)];
        }

        problem = record.Decode(samples);
        if (problem is null)
        {
            packet = new Packet(ChannelOf(record), record.Start, record.RateHz, samples.AsSpan(0, record.SampleCount)) { Quality = record.Quality };
        }

        return problem is null;
    }

    public ChannelId ChannelOf(scoped in MiniSeedRecord record)
    {
        Span<char> key = stackalloc char[record.Identifier.Length];
        Encoding.Latin1.GetChars(record.Identifier, key);
        if (!channels.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(key, out ChannelId? channel))
        {
            if (channels.Count == MaxChannels)
            {
                channels.Clear();
            }

            string text = key.ToString();
            channels[text] = channel = record.Version == 2
                ? new ChannelId(new StationId(Codes.Clean(text[10..]), Codes.Clean(text[..5]), Codes.Clean(text[5..7])), Codes.Clean(text[7..10]))
                : FromSourceIdentifier(Codes.Clean(text));
        }

        return channel;
    }

    /// <summary>Reads <c>FDSN:NET_STA_LOC_B_S_SS</c>. Any other identifier becomes the station's name.</summary>
    private static ChannelId FromSourceIdentifier(string text) =>
        text.StartsWith("FDSN:", StringComparison.Ordinal) && text[5..].Split('_') is [var network, var station, var location, var band, var source, var subsource]
            ? new ChannelId(new StationId(network, station, location), band + source + subsource)
            : new ChannelId(new StationId("", text), "");
}
