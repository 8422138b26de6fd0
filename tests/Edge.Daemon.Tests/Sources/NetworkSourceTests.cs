using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using Edge.Acquisition.Streams;
using Edge.Inference.Messages;

namespace Edge.Daemon.Tests.Sources;

public sealed class NetworkSourceTests
{
    [Theory]
    [InlineData(SeedLinkSession.Version3Greeting, 2)]
    [InlineData(SeedLinkSession.Version4Greeting, 3)]
    public async Task Seedlink_gives_the_replayed_onset_though_cut_just_before_it(string greeting, int miniSeedVersion)
    {
        Shaking quake = Shaking.Ridgecrest;
        await using var server = new SeedLinkServer(greeting);
        using var station = StationUnderTest.Run($"type = 'seedlink'\nserver = '127.0.0.1:{server.Port}'\nstreams = ['CI.WNM..HN?']");
        await station.UntilAsync(() => server.Sessions == 1);
        int sent = 0;
        foreach (var (component, index, samples) in quake.Packets(25))
        {
            if (index == 2500 && component == 1)
                server.Cut();

            server.Publish("CI_WNM", quake.Record(component, index, samples, miniSeedVersion));
            sent++;
        }

        await station.UntilDeliveredAsync(sent);
        Assert.Equal((true, 1), (station.Health.Connected, station.Health.Reconnects));
        Assert.Equal(quake.Counts[0], station.Packets.Where(packet => packet.Channel.Code == "HNZ").SelectMany(packet => packet.Samples).Select(value => (int)value));
        station.AssertOnset(quake.ReplayedOnset(), 0.03);
    }

    [Fact]
    public async Task A_shake_4d_is_one_station_with_the_replayed_onset_after_a_silence_and_strangers_are_ignored()
    {
        string capture = SharedData.Find("formats/shake/rs4d-datacast.txt");
        using var replay = StationUnderTest.Replay(capture);
        using UdpClient shake = new(new IPEndPoint(IPAddress.Loopback, 0)), stranger = new(new IPEndPoint(IPAddress.Parse("127.0.0.2"), 0));
        var time = new SteppedTime(Shaking.Start);
        IPEndPoint listen = FreeUdpEndPoint();
        using var station = StationUnderTest.Run(
            $"type = 'shake'\nlisten = '127.0.0.1'\nport = {listen.Port}\nsender = '127.0.0.1'\nstation = 'AM.R24FA.00'", time,
            gains: (channel, _) => channel.Sensor == "EH" ? new Gain(3.99e8, MotionKind.Velocity) : new Gain(3.845e5, MotionKind.Acceleration));
        byte[][] datagrams = [.. File.ReadLines(capture).Select(Encoding.ASCII.GetBytes)];
        await station.UntilAsync(() => station.Health.Rejected > 0 || stranger.Send(datagrams[0], listen) < 0);
        Assert.Contains("127.0.0.2, which is not a configured sender", station.Health.Problem);
        Assert.Empty(station.Packets);

        await SendAsync(datagrams[..(16 * 8)]);
        await station.UntilAsync(() =>
        {
            time.Advance(TimeSpan.FromSeconds(5));
            return station.Health is { Connected: false, Problem: ['n', 'o', 't', 'h', 'i', 'n', 'g', ..] };
        });
        await SendAsync(datagrams[(16 * 11)..]);

        TriggerMessage[] expected = [.. replay.Messages.OfType<TriggerMessage>()], live = [.. station.Messages.OfType<TriggerMessage>()];
        Assert.True(station.Health is { Connected: true, Reconnects: >= 1 });
        Assert.Equal(expected.Length, live.Length);
        Assert.All(live, trigger => Assert.Equal("AM.R24FA.00", trigger.Header.Station.ToString()));
        Assert.All(live.Zip(live.Skip(1)), pair => Assert.True(pair.Second.PickTime.SecondsSince(pair.First.PickTime) > 2, "Both sensors triggered for one onset."));
        station.AssertOnset(expected[0].PickTime, 0.03);

        async Task SendAsync(byte[][] all)
        {
            foreach (byte[][] burst in all.Chunk(64))
            {
                long before = station.Health.Packets;
                Array.ForEach(burst, datagram => shake.Send(datagram, listen));
                await station.UntilDeliveredAsync(before + burst.Length);
            }
        }
    }

    [Fact]
    public async Task Openeew_gives_the_replayed_onset_after_its_broker_restarts()
    {
        string archive = SharedData.Find("formats/openeew/mx-001-2020-06-23.jsonl");
        using var replay = StationUnderTest.Replay(archive);
        await using var broker = await Mosquitto.StartAsync();
        using var sensor = await broker.SubscribeAsync("unused");
        string[] messages = [.. File.ReadLines(archive).Select(AsMainFirmware)];
        await sensor.PublishAsync("traces/someone/old", messages[^1], retain: true);
        using var station = StationUnderTest.Run($"type = 'openeew'\nurl = '{broker.Url}'\n[[source.device]]\nid = '001'\nstation = 'MX.D001'");

        await PublishAsync(messages[..8]);
        await broker.StopAsync();
        await station.UntilAsync(() => station.Health is { Connected: false, Problem: not null });
        await broker.RestartAsync();
        await sensor.ConnectAsync();
        await PublishAsync(messages[9..]);

        Assert.Equal((1, 0, messages.Length - 1), (station.Health.Reconnects, station.Health.Rejected, station.Health.Packets));
        Assert.All(station.Packets, packet => Assert.Equal("MX.D001", packet.Channel.Station.ToString()));
        station.AssertOnset(replay.Messages.OfType<TriggerMessage>().First().PickTime, 0.03);

        async Task PublishAsync(string[] some)
        {
            await station.UntilAsync(() => station.Health.Connected);
            long before = station.Health.Packets;
            foreach (string message in some)
            {
                await sensor.PublishAsync("traces/someone/001", message);
            }

            await station.UntilDeliveredAsync(before + some.Length);
        }
    }

    private static string AsMainFirmware(string archived)
    {
        var line = JsonElement.Parse(archived);
        return string.Create(CultureInfo.InvariantCulture,
            $$"""{"traces":{"x":{{line.GetProperty("x")}},"y":{{line.GetProperty("y")}},"z":{{line.GetProperty("z")}}},"device_id":"001","sr":31.25,"device_t":{{line.GetProperty("device_t").GetDouble():F6}}}""");
    }

    private static IPEndPoint FreeUdpEndPoint()
    {
        using var probe = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        return (IPEndPoint)probe.Client.LocalEndPoint;
    }
}
