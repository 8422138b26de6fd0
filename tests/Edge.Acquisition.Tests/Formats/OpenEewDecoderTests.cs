using System.Text;
using Edge.Acquisition.Formats.OpenEew;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Tests.Sources;

namespace Edge.Acquisition.Tests.Formats;

public sealed class OpenEewDecoderTests
{
    private const double Epoch = 1_700_000_000;

    private readonly OpenEewDecoder decoder = new(new OpenEewOptions());
    private readonly PacketLog log = new();

    [Theory]
    [InlineData("""{"traces":{"x":[1,2],"y":[3,4],"z":[5,6]},"device_id":"A8","user":"x","sr":31.25,"device_t":1700000000.500000}""")]
    [InlineData("""{"device_id":"A8","traces":[{"x":[1],"y":[3],"z":[5]},{"x":[2],"y":[4],"z":[6]}],"device_t":1700000000}""")]
    [InlineData("""{"d":{"device_id":"A8","device_t":1700000000,"traces":[{"x":[1,2],"y":[3,4],"z":[5,6]}]}}""")]
    [InlineData("""{"country_code": "mx", "device_id": "A8", "x": [1, 2], "y": [3, 4], "z": [5, 6], "device_t": 1700000000.5, "cloud_t": 1700000000.9, "sr": 31.25}""")]
    public void Every_shape_gives_the_same_packets(string json)
    {
        Assert.True(OpenEewDecoder.Recognises(Encoding.UTF8.GetBytes(json)));
        Assert.Null(Decode(json));
        Assert.Equal(["OE.A8..HNZ", "OE.A8..HNN", "OE.A8..HNE"], log.Packets.Select(packet => packet.Channel.ToString()));
        Assert.Equal([1, 2, 3, 4, 5, 6], log.Packets.SelectMany(packet => packet.Samples));
        Assert.All(log.Packets, packet => Assert.Equal(
            (Timestamp.FromUnixSeconds(Epoch + 0.468), 31.25, new Gain(100, MotionKind.Acceleration)), (packet.Start, packet.RateHz, packet.Gain)));
    }

    [Fact]
    public void The_archive_is_one_stream_at_its_true_rate()
    {
        Assert.All(File.ReadLines(SharedData.Find("formats/openeew/mx-001-2020-06-23.jsonl")), line => Assert.Null(Decode(line)));
        AssertUnbroken(log["HNZ"]);
        Assert.Equal((293, 0.07), (log["HNZ"].Length, log["HNZ"][0].Samples[0]));
        Assert.Equal(32 / 1.0216, log["HNZ"][^1].RateHz, 0.005);
    }

    [Fact]
    public void Stamps_in_whole_seconds_give_one_stream_and_in_time_a_good_clock()
    {
        double[] lastSamples = [.. Enumerable.Range(0, 300).Select(n => Epoch + 0.9 + (n * 1.0216))];
        Array.ForEach(lastSamples, time => Decode($$"""{"device_id":"A8","traces":[{{{Axes(32)}}}],"device_t":{{Math.Floor(time)}}}"""));
        AssertUnbroken(log["HNZ"]);
        Assert.Equal(lastSamples[^1], log["HNZ"][^1].Due.UnixSeconds - 0.032, 0.1);
    }

    [Fact]
    public void Lost_messages_leave_their_gap_and_history_does_not_move_the_clock()
    {
        foreach ((int n, int count) in new[] { (0, 32), (1, 32), (2, 32), (2, 320), (2, 32), (3, 32), (6, 32) })
        {
            Decode($$"""{"device_id":"A8","traces":{{{Axes(count)}}},"sr":31.25,"device_t":{{Epoch + 0.992 + (n * 1.024):F6}}}""");
        }

        Assert.Equal([0, 1, 2, -7, 2, 3, 6], log["HNZ"].Select(packet => Math.Round((packet.Start.UnixSeconds - Epoch) / 1.024, 3)));
    }

    [Fact]
    public void A_device_clock_that_is_set_back_is_followed_at_once()
    {
        foreach (double time in new[] { 3600, 3601.024, 2.048, 3.072 })
        {
            Decode($$"""{"device_id":"A8","traces":{{{Axes(32)}}},"sr":31.25,"device_t":{{Epoch + time:F6}}}""");
        }

        Assert.Equal(Epoch + 3.072 - 0.992, log["HNZ"][^1].Start.UnixSeconds, 1e-5);
    }

    [Theory]
    [InlineData("""{"device_id":"A","x":[1],"y":[1],"z":[],"device_t":1}""", "equal length")]
    [InlineData("""{"x":[1],"y":[1],"z":[1],"device_t":1}""", "no device_id")]
    [InlineData("""{"device_id":"A","x":[1],"y":[1],"z":[1]}""", "no device_t")]
    [InlineData("""{"device_id":"A","x":[1],"y":[1],"z":[1],"device_t":1700000000000}""", "not in Unix seconds")]
    [InlineData("""{"device_id":"A","x":["1"],"y":[1],"z":[1],"device_t":1}""", "wrong type")]
    [InlineData("""{"device_id":"A","x":[1],"y":[1],"z":[1],"device_t":1,"sr":0}""", "impossible sr")]
    public void A_bad_message_is_refused_with_its_cause(string json, string cause) => Assert.Contains(cause, Decode(json));

    [Fact]
    public void Input_past_the_limits_is_refused()
    {
        Assert.Contains("more than 4096 samples", Decode($$"""{{{Axes(4097)}}}"""));
        Assert.Contains("longer than 256 KiB", Decode(new string(' ', 300_000)));
        string[] problems = [.. Enumerable.Range(0, OpenEewDecoder.MaxDevices + 1).Select(n => Decode($$"""{"device_id":"{{n}}",{{Axes(1)}},"device_t":1}"""))];
        Assert.Contains("more than 10000", Assert.Single(problems.OfType<string>()));
    }

    private static string Axes(int count) => string.Join(",", "xyz".Select(axis => $"\"{axis}\":[{string.Join(",", new int[count])}]"));

    private static void AssertUnbroken(LoggedPacket[] packets) =>
        Assert.All(packets.Zip(packets.Skip(1)), pair => Assert.InRange(pair.Second.Start.SecondsSince(pair.First.Due), -0.008, 0.008));

    private string Decode(string json) => decoder.TryDecode(Encoding.UTF8.GetBytes(json), log, out string problem) ? null : problem;
}
