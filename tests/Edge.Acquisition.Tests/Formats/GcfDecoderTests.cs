using Edge.Acquisition.Formats.Gcf;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Tests.Sources;

namespace Edge.Acquisition.Tests.Formats;

public sealed class GcfDecoderTests
{
    private static readonly Timestamp Start = Timestamp.Parse("2024-02-29T12:00:00Z");

    private readonly PacketLog log = new();

    [Theory]
    [InlineData("20160603_1910n.gcf")]
    [InlineData("20160603_1955n.gcf")]
    public void Real_blocks_give_what_obspy_reads(string name)
    {
        byte[] file = File.ReadAllBytes(SharedData.Find($"formats/gcf/{name}"));
        Assert.True(GcfDecoder.Recognises(file));
        Decode(new GcfDecoder(), [.. file.Chunk(1024)]);

        LoggedPacket[] packets = log.Packets;
        double[] samples = [.. packets.SelectMany(packet => packet.Samples)];
        string row = $"gcf/{name},{packets[0].Channel.ToString()[2..]},{packets[0].Start},{packets[0].RateHz},{samples.Length},{samples[0]},{samples[^1]},{samples.Sum()}";
        Assert.Contains(row, File.ReadAllLines(SharedData.Find("formats/expected.csv")));
        Assert.Equal(packets[0].Due, packets[1].Start);
    }

    [Theory]
    [InlineData(1, new[] { 100, -28, 99, 98 })]
    [InlineData(2, new[] { 0, 32_767, -1, 5 })]
    [InlineData(3, new[] { 8_388_607, -8_388_608, 8_000_000, -3 })]
    [InlineData(4, new[] { int.MaxValue, int.MinValue, 0, -3 })]
    public void Differences_of_every_width_add_up_and_wrap(int width, int[] samples)
    {
        Decode(new GcfDecoder(), GcfWriter.Block("6018Z4", Start, 100, samples, width));
        Assert.Equal(samples.Select(value => (double)value), Assert.Single(log.Packets).Samples);
    }

    [Fact]
    public void A_fast_block_starts_on_a_fraction_of_a_second()
    {
        byte[] block = GcfWriter.Block("6018Z0", Start, 176, [1, 2]);
        block[14] |= 3 << 4;
        Decode(new GcfDecoder(), block);
        Assert.Equal((Start.AddSeconds(0.75), 1000), (log.Packets[0].Start, log.Packets[0].RateHz));
    }

    [Theory]
    [InlineData(null, new[] { 4.0, 200, 200 })]
    [InlineData('4', new[] { 100.0 })]
    public void One_stream_of_each_component_is_taken(char? tap, double[] ratesHz)
    {
        (string Name, byte Rate)[] streams = [("6018Z6", 4), ("6018Z2", 200), ("6018Z4", 100), ("6018Z0", 179), ("6018M8", 4), ("601800", 0), ("6018Z6", 4), ("6018Z2", 200)];
        Decode(new GcfDecoder(tap: tap), [.. streams.Select(stream => GcfWriter.Block(stream.Name, Start, stream.Rate, [1, 2]))]);
        Assert.Equal(ratesHz, log.Packets.Select(packet => packet.RateHz));
    }

    [Fact]
    public void A_block_that_does_not_add_up_is_refused()
    {
        byte[] block = GcfWriter.Block("6018Z4", Start, 100, [1, 2, 3]);
        block[27]++;
        Assert.False(GcfDecoder.Recognises(block) || new GcfDecoder().TryDecode(block, log, out _));
        Assert.Empty(log.Packets);
    }

    private void Decode(GcfDecoder decoder, params byte[][] blocks) => Assert.All(blocks, block => Assert.True(decoder.TryDecode(block, log, out string problem), problem));
}
