using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;
using Edge.Acquisition.Simulation;
using Edge.Acquisition.Streams;
using Edge.Daemon.Mqtt;

namespace Edge.Daemon.Tests.Hosting;

public sealed class DeliveryTests(ITestOutputHelper output)
{
    /// <summary>Also reports the time from a packet's arrival to its trigger's, through Mosquitto. <c>EDGE_SOAK_TRIGGERS</c> sets how many are timed.</summary>
    [Fact]
    public async Task Each_live_trigger_reaches_a_subscriber_fresh()
    {
        int count = int.Parse(Environment.GetEnvironmentVariable("EDGE_SOAK_TRIGGERS") ?? "3", CultureInfo.InvariantCulture);
        await using var broker = await Mosquitto.StartAsync();
        await using var subscriber = new MqttLink(MqttSettings.FromUrl(broker.Url));
        var received = new ConcurrentQueue<(long At, byte[] Payload)>();
        subscriber.Subscribe("edge/+/+/trigger", message => received.Enqueue((Stopwatch.GetTimestamp(), message.Payload)));
        subscriber.Start();
        await using var daemon = await HostedDaemon.StartAsync(HostedDaemon.Configure(
            $"[mqtt]\nurl = '{broker.Url}'\nstale_after_s = 600\n[[station]]\nid = 'XX.S0'\n[[station]]\nid = 'XX.S1'", model: "stream"));
        using var introduction = await broker.SubscribeAsync("edge/_device/#");
        await Eventually.TrueAsync(() => subscriber.IsConnected && introduction.Messages.Count > 0);

        List<double> delaysMs = [];
        for (int i = 0; i < count; i++)
        {
            var start = Timestamp.From(DateTimeOffset.UtcNow).AddSeconds(-15);
            var station = new SimulatedStation(new StationId("XX", $"S{i}"), new Scenario(i, new Earthquake(15)), start);
            await daemon.PlayAsync(15, station);
            List<long> sent = [];
            await Eventually.TrueAsync(() =>
            {
                if (received.IsEmpty && sent.Count < 20)
                {
                    sent.Add(Stopwatch.GetTimestamp());
                    station.Send(daemon.Inlet);
                }

                return !received.IsEmpty;
            });

            received.TryDequeue(out var first);
            JsonNode trigger = JsonNode.Parse(first.Payload);
            Assert.Equal(($"XX.S{i}", "live", false), ((string)trigger["station"], (string)trigger["origin"], (bool)trigger["stale"]));
            Assert.InRange(Timestamp.Parse((string)trigger["pick_time"]).SecondsSince(start), 14.8, 15.3);
            int tick = (int)((Timestamp.Parse((string)trigger["data_time"]).SecondsSince(start) - 15) * 10);
            delaysMs.Add(Stopwatch.GetElapsedTime(sent[tick], first.At).TotalMilliseconds);
        }

        output.WriteLine($"Packet to subscriber: first {delaysMs[0]:0.00} ms, median {delaysMs.Order().ElementAt(count / 2):0.00} ms, worst {delaysMs.Max():0.00} ms of {count}");
    }
}
