using System.Text;
using Edge.Acquisition.Formats.Shake;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Tests.Sources;

namespace Edge.Acquisition.Tests.Formats;

public sealed class ShakeDecoderTests
{
    private readonly ShakeDecoder decoder = new(ShakeDecoder.DefaultStation);
    private readonly PacketLog log = new();

    [Fact]
    public void The_capture_is_four_unbroken_channels_at_100_hz()
    {
        Assert.All(File.ReadLines(SharedData.Find("formats/shake/rs4d-datacast.txt")), line => Assert.Null(Decode(line)));
        Assert.Equal(["EHZ", "ENE", "ENN", "ENZ"], log.Expected.Select(channel => channel.Code).Distinct());
        Assert.Equal((Timestamp.Parse("2020-01-30T08:26:50.003Z"), 3_579_629), (log["ENZ"][0].Start, log["ENZ"][0].Samples[0]));
        Assert.All(log.Packets, packet => Assert.Equal((100, 25), (packet.RateHz, packet.Samples.Length)));
        Assert.Equal(4 * 440, log.Packets.Length);
    }

    [Fact]
    public void The_rate_follows_a_steady_spacing_but_not_a_lost_datagram()
    {
        string samples = string.Join(", ", Enumerable.Range(0, 25));
        foreach (int n in Enumerable.Range(0, 20))
        {
            Decode($"{{'EHZ', {1000 + (0.5 * n)}, {samples}}}");
            Decode(n % 3 == 1 ? "ALARM 2020-01-30T08:27:38Z" : $"{{'ENZ', {1000 + (0.25 * n)}, {samples}}}");
        }

        Assert.Equal(50, log["EHZ"][^1].RateHz);
        Assert.All(log["ENZ"], packet => Assert.Equal(100, packet.RateHz));
    }

    [Theory]
    [InlineData("{'ENZ', 1580372810.003, 1, 2")]
    [InlineData("{'ENZ', 1580372810.003}")]
    [InlineData("{'ENZ', NaN, 1}")]
    [InlineData("{'ENZ', 1580372810.003, 1, 2.5}")]
    [InlineData("{'../', 1580372810.003, 1}")]
    public void A_damaged_datagram_gives_no_packet(string datagram)
    {
        Assert.Contains("not of the form", Decode(datagram));
        Assert.Empty(log.Packets);
    }

    [Fact]
    public void Input_past_the_limits_is_refused()
    {
        Assert.Contains("longer than 4096", Decode($"{{'ENZ', 1, {string.Join(",", new int[2100])}}}"));
        Assert.Contains("more than 16 channels", Enumerable.Range(10, 17).Select(n => Decode($"{{'E{n}', 1, 1}}")).ToList()[^1]);
    }

    private string Decode(string datagram) => decoder.TryDecode(Encoding.ASCII.GetBytes(datagram), log, out string problem) ? null : problem;
}
