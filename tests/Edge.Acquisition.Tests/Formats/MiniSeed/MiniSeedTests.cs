using CsCheck;
using Edge.Acquisition.Formats.MiniSeed;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Tests.Recordings;

namespace Edge.Acquisition.Tests.Formats.MiniSeed;

public sealed class MiniSeedTests
{
    private static readonly ChannelId Channel = new(new StationId("XX", "TEST", "00"), "HNZ");
    private static readonly Timestamp Start = Timestamp.Parse("2024-02-29T23:59:58.999976Z");

    [Fact]
    public void What_is_written_reads_back_exactly()
    {
        Gen<int[]> series = Gen.Int[0, 31].SelectMany(bits => Gen.Int.Select(value => value >> bits).Array[1, 1500]);
        Gen.Select(series, Gen.OneOf(20.0, 31.25, 100, 124.99999237060547), Gen.OneOf(256, 512, 4096), Gen.OneOf(10, int.MaxValue), Gen.Int[2, 3]).Sample(
            (samples, rateHz, length, most, version) =>
            {
                var stream = new MemoryStream();
                MiniSeedWriter.Write(stream, Channel, Start, rateHz, samples, length, most, version, PacketQuality.Calibration);
                var decoder = new MiniSeedDecoder();
                List<double> read = [];
                for (Span<byte> rest = stream.ToArray(); !rest.IsEmpty; rest = rest[length..])
                {
                    Assert.Equal(RecordProbe.Found, MiniSeedRecord.Probe(rest[..64], out length));
                    Assert.True(decoder.TryDecode(rest[..length], out Packet packet, out string problem), problem);
                    Assert.Equal((Channel, rateHz, PacketQuality.Calibration), (packet.Channel, packet.RateHz, packet.Quality));
                    Assert.Equal(read.Count / rateHz, packet.Start.SecondsSince(Start), 6e-7);
                    Assert.InRange(packet.Samples.Length, 1, most);
                    read.AddRange(packet.Samples);
                }

                Assert.Equal(samples.Select(value => (double)value), read);
            },
            seed: "0N0XIzNsQ0O2", iter: 100, threads: 1);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void The_probe_never_rejects_the_start_of_a_record(int version)
    {
        byte[] record = Record(version);
        Assert.All(Enumerable.Range(0, record.Length), length => Assert.NotEqual(RecordProbe.NotARecord, MiniSeedRecord.Probe(record.AsSpan(0, length), out _)));
    }

    [Theory]
    [InlineData(2, "check value")]
    [InlineData(3, "CRC")]
    public void A_changed_sample_is_noticed(int version, string cause)
    {
        byte[] record = Record(version);
        record[80] ^= 1;
        Assert.False(new MiniSeedDecoder().TryDecode(record, out _, out string problem));
        Assert.Contains(cause, problem);
    }

    [Fact]
    public void Records_without_a_stated_length_are_measured_to_the_next_header()
    {
        var stream = new MemoryStream();
        MiniSeedWriter.Write(stream, Channel, Start, 100, [.. Enumerable.Range(0, 8).Select(i => i * 100)], 256, maxSamplesPerRecord: 4);

        // Four 8-bit differences are packed alike in both Steim encodings, so only the blockettes need go.
        byte[] bytes = stream.ToArray();
        bytes[47] = bytes[256 + 47] = 0;
        Assert.Equal(Enumerable.Range(0, 8).Select(i => i * 100.0), Replayed.From(bytes).Samples(Component.Vertical));
    }

    [Fact]
    public void Decoding_allocates_nothing_after_the_first_record()
    {
        byte[] record = Record(2);
        var decoder = new MiniSeedDecoder();
        decoder.TryDecode(record, out _, out _);
        long before = GC.GetAllocatedBytesForCurrentThread();
        bool decoded = decoder.TryDecode(record, out _, out _);
        Assert.Equal((true, before), (decoded, GC.GetAllocatedBytesForCurrentThread()));
    }

    [Fact]
    public async Task Libmseed_reads_what_is_written()
    {
        using var folder = new TempFolder();
        int[] samples = [.. Enumerable.Range(0, 2000).Select(i => (int)(Math.Sin(i) * Math.Pow(2, i % 200 / 9)))];
        using (FileStream file = File.Create(folder["ours.mseed"]))
        {
            MiniSeedWriter.Write(file, Channel, Start, 31.25, samples);
        }

        await Programs.RunAsync(Programs.Find("mseed2sac"), ["ours.mseed"], folder.Path);
        var replayed = Replayed.From(Directory.GetFiles(folder.Path, "*.SAC"));
        Assert.Equal(samples.Select(value => (double)value), replayed.Samples(Component.Vertical));
        Assert.Equal((Channel, 31.25), (replayed.Packets[0].Channel, replayed.Packets[0].RateHz));
        Assert.Equal(0, replayed.Packets[0].Start.SecondsSince(Start), 1e-6);
    }

    private static byte[] Record(int version)
    {
        var stream = new MemoryStream();
        MiniSeedWriter.Write(stream, Channel, Start, 100, [.. Enumerable.Range(0, 100).Select(i => i * i)], version: version);
        return stream.ToArray();
    }
}
