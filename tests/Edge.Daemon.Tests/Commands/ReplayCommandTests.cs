using System.Text.Json.Nodes;
using Edge.Acquisition.Streams;
using Edge.Daemon.Tests.Mqtt;
using SkiaSharp;

namespace Edge.Daemon.Tests.Commands;

public sealed class ReplayCommandTests
{
    private static readonly Timestamp MainShockP = Timestamp.Parse("2019-07-06T03:19:59.4Z");

    private static string[] Ridgecrest => SharedData.Files("corpus/ridgecrest", "CI.CCC*.mseed");

    [Fact]
    public async Task Mosquitto_delivers_the_Ridgecrest_main_shock_s_P_and_all_that_was_printed()
    {
        await using var broker = await Mosquitto.StartAsync();
        using var subscriber = await broker.SubscribeAsync("edge/#");

        ProgramResult result = await EdgeProcess.RunAsync(["replay", .. Ridgecrest, "--mqtt", broker.Url]);

        Assert.True(result.ExitCode == 0, result.Error);
        JsonNode trigger = await subscriber.JsonOnAsync("edge/CI/CCC/trigger", json => Math.Abs(Timestamp.Parse((string)json["pick_time"]).SecondsSince(MainShockP)) <= 0.5);
        Assert.Equal("replay", (string)trigger["origin"]);
        Assert.InRange(Timestamp.Parse((string)trigger["data_time"]).SecondsSince(MainShockP), 0, 1);
        string[] printed = [.. result.Output.Trim().Split('\n').Select(line => (string)JsonNode.Parse(line)["id"])];
        await Eventually.TrueAsync(() => subscriber.Messages.Select(message => (string)message.Json()["id"]).SequenceEqual(printed));
        Assert.Single(result.Error.Split('\n'), line => line.Contains("gain is unknown", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Each_bad_file_gets_one_line_and_the_others_are_still_played()
    {
        using var folder = new TempFolder();
        File.WriteAllBytes(folder["empty.mseed"], []);
        File.WriteAllBytes(folder["cut.mseed"], File.ReadAllBytes(SharedData.Find("corpus/ridgecrest/CI.SLA..HNZ.mseed"))[..300]);
        File.WriteAllBytes(folder["foreign.mseed"], [.. "%PDF-1.7"u8, .. new byte[2000]]);
        string[] bad = [folder["missing.mseed"], folder["empty.mseed"], folder["cut.mseed"], folder["foreign.mseed"]];

        ProgramResult result = await EdgeProcess.RunAsync(["replay", .. bad, .. Ridgecrest, "--sensitivity", "213000", "--model", "stalta", "--second-look", "aic"]);

        Assert.Equal(1, result.ExitCode);
        Assert.Equal(bad, result.Error.Trim().Split('\n').Select(line => line.Split(": ")[1]));
        Assert.Contains("\"alarm\":true", result.Output);
    }

    [Fact]
    public async Task The_plot_shows_the_alarm()
    {
        using var folder = new TempFolder();

        ProgramResult result = await EdgeProcess.RunAsync(
            ["replay", .. Ridgecrest, "--inventory", SharedData.Find("corpus/ridgecrest/CI.CCC.xml"), "--model", "stalta", "--second-look", "aic", "--format", "csv", "--plot", folder["ccc.png"]]);

        Assert.Equal((0, ""), (result.ExitCode, result.Error));
        Assert.StartsWith("type,station,", result.Output);
        using var image = SKBitmap.Decode(folder["ccc.png"]);
        Assert.InRange(image.Pixels.Count(pixel => pixel is { Red: > 190, Green: < 70, Blue: < 70 }), 200, 5000);
    }

    [Fact]
    public async Task An_absent_broker_is_a_failure_in_one_line()
    {
        string url = $"mqtt://{Mosquitto.Host}:{Mosquitto.FreePort()}";

        ProgramResult result = await EdgeProcess.RunAsync(["replay", .. Ridgecrest, "--model", "stalta", "--second-look", "aic", "--mqtt", url]);

        Assert.Equal((1, ""), (result.ExitCode, result.Output));
        Assert.StartsWith($"edge: {url}: ", Assert.Single(result.Error.Trim().Split('\n')));
    }

    [Fact]
    public async Task An_interrupt_ends_a_paced_replay()
    {
        using var edge = new EdgeProcess(["replay", .. Ridgecrest, "--speed", "1", "--model", "stalta", "--second-look", "aic"]);
        await edge.WaitForLogAsync("gain is unknown");

        Assert.Equal(1, await edge.SignalAsync("TERM"));
        Assert.Contains("interrupted", edge.Log);
    }
}
