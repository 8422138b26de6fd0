using System.Buffers.Binary;
using System.Text;
using Edge.Acquisition.Formats.MiniSeed;
using Edge.Acquisition.Simulation;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Testing;

namespace Edge.Benchmarks.Daemon;

/// <summary>A three-component accelerometer as the feed names it.</summary>
internal sealed class FedStation(int number)
{
    public StationId Id { get; } = new("XX", $"S{number:D4}");

    public byte[] SeedLinkName { get; } = Encoding.ASCII.GetBytes($"XX_S{number:D4}");

    public ChannelId[] Channels => field ??= [.. "ZNE".Select(axis => new ChannelId(Id, $"HN{axis}"))];
}

/// <summary>Sends Steim-2 miniSEED 3 records over SeedLink 4.</summary>
internal sealed class RecordFeed(Stream stream)
{
    private const int MaxRecord = 1024, CrcAt = 28;

    private static readonly int NameAt = Version3Header.Length + "FDSN:".Length;

    private readonly byte[] buffer = new byte[1 << 18];
    private readonly byte[][] records = [new byte[MaxRecord], new byte[MaxRecord], new byte[MaxRecord]];
    private readonly int[] sizes = new int[3];
    private (Timestamp Start, int[][] Counts, int Offset, int Length, int NameLength) encoded;
    private int filled;
    private long sequence;

    /// <summary>Simulated ground in counts, as Z, N and E.</summary>
    public static int[][] Counts(Scenario scenario, double seconds)
    {
        Waveform ground = GroundSimulator.Generate(scenario, seconds);
        return [.. Enumerable.Range(0, 3).Select(component => Array.ConvertAll(ground[component], value => (int)Math.Round(value * SimulatedStation.CountsPerMS2)))];
    }

    /// <summary>Queues one record of each component. The feed shares the daemon's cores, so it only renames records that it has just encoded.</summary>
    public void Add(FedStation station, Timestamp start, int[][] counts, int offset, int length)
    {
        bool isSame = encoded == (start, counts, offset, length, station.SeedLinkName.Length);
        encoded = (start, counts, offset, length, station.SeedLinkName.Length);
        for (int component = 0; component < 3; component++)
        {
            if (buffer.Length - filled < 2 * MaxRecord)
            {
                Flush();
            }

            if (!isSame)
            {
                MiniSeedWriter.WriteRecord3(records[component], station.Channels[component], start, SampleRing.RateHz, counts[component].AsSpan(offset, length), out sizes[component]);
            }

            Span<byte> record = records[component].AsSpan(0, sizes[component]);
            station.SeedLinkName.CopyTo(record[NameAt..]);
            BinaryPrimitives.WriteUInt32LittleEndian(record[CrcAt..], Version3Header.Crc(record));
            filled += SeedLinkSession.WriteFrame(buffer.AsSpan(filled), 4, ++sequence, station.SeedLinkName, record);
        }
    }

    public void Flush()
    {
        stream.Write(buffer, 0, filled);
        filled = 0;
    }
}
