using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using Edge.Acquisition.Simulation;
using Edge.Acquisition.Streams;
using Edge.Testing;
using MQTTnet;
using MQTTnet.Protocol;

namespace Edge.Benchmarks.Daemon;

/// <param name="Received">A <see cref="Stopwatch"/> timestamp.</param>
internal sealed record HeardTrigger(string Station, Timestamp PickTime, Timestamp DataTime, Timestamp SentTime, string Model, long Received);

/// <summary>The built <c>edge run</c> between a SeedLink feed and a real Mosquitto, all on loopback, with a subscriber to its triggers.</summary>
internal sealed class Rig : IAsyncDisposable
{
    private const string PracticeTopic = "practice";

    private readonly IMqttClient subscriber = new MqttClientFactory().CreateMqttClient();
    private readonly ConcurrentDictionary<string, HeardTrigger> triggers = [];
    private TcpClient? connection;

    private Rig(Mosquitto broker) => Broker = broker;

    /// <summary>The <c>edge</c> to measure: the one in <c>EDGE_PROGRAM</c>, such as a package's, or else this build's.</summary>
    public static string Program { get; } = Environment.GetEnvironmentVariable("EDGE_PROGRAM") ?? Programs.Built("edge");

    public TempFolder Folder { get; } = new();

    public ConcurrentQueue<string> Log { get; } = new();

    public Mosquitto Broker { get; }

    public Process Daemon { get; private set; } = null!;

    public RecordFeed Feed { get; private set; } = null!;

    /// <summary>Each once, however often it was delivered.</summary>
    public ICollection<HeardTrigger> Triggers => triggers.Values;

    public int TriggerCount => triggers.Count;

    public HeardTrigger? Latest { get; private set; }

    /// <param name="tables">More configuration, given the rig's folder.</param>
    public static async Task<Rig> StartAsync(IEnumerable<StationId> stations, Func<TempFolder, Task<string>>? tables = null)
    {
        var rig = new Rig(await Mosquitto.StartAsync(persistence: true));
        rig.subscriber.ApplicationMessageReceivedAsync += rig.Hear;
        await rig.SubscribeAsync();

        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        await File.WriteAllTextAsync(rig.Folder["edge.toml"], $"""
            version = 1
            device = "bench"
            state_directory = "state"
            dashboard.listen = "127.0.0.1:0"
            [mqtt]
            url = "{rig.Broker.Url}"
            [[source]]
            type = "seedlink"
            server = "{listener.LocalEndpoint}"
            streams = ["XX.*"]
            timeout_s = 600
            {(tables is null ? "" : await tables(rig.Folder))}
            {string.Concat(stations.Select(station => $"[[station]]\nid = \"{station}\"\nsensitivity = {SimulatedStation.CountsPerMS2}\n"))}
            """);
        var start = new ProcessStartInfo(Program, ["run", "--config", rig.Folder["edge.toml"]]) { RedirectStandardError = true };
        rig.Daemon = Process.Start(start)!;
        rig.Daemon.ErrorDataReceived += (_, line) => rig.Log.Enqueue(line.Data ?? "");
        rig.Daemon.BeginErrorReadLine();

        try
        {
            rig.connection = await listener.AcceptTcpClientAsync().WaitAsync(Eventually.Patience);
            rig.connection.NoDelay = true;
            await new SeedLinkSession(rig.connection.GetStream()).HandshakeAsync(SeedLinkSession.Version4Greeting);
            rig.Feed = new RecordFeed(rig.connection.GetStream());
            return rig;
        }
        catch
        {
            await rig.DisposeAsync();
            throw;
        }
    }

    /// <summary>Lets the daemon finish starting, and has the subscriber's own code compiled, so that neither is timed as the first trigger.</summary>
    public async Task SettleAsync()
    {
        await subscriber.SubscribeAsync(PracticeTopic, MqttQualityOfServiceLevel.AtLeastOnce);
        for (int i = 0; i < 100; i++)
        {
            await subscriber.PublishStringAsync(PracticeTopic, "{}", MqttQualityOfServiceLevel.AtLeastOnce);
            await Task.Delay(30);
        }
    }

    /// <summary>The session lasts, so nothing is missed while the broker restarts.</summary>
    public async Task RestartBrokerAsync()
    {
        await subscriber.DisconnectAsync();
        await Broker.RestartAsync();
        await SubscribeAsync();
    }

    /// <summary>As the gateway's next status gives them.</summary>
    public async Task<long> DroppedPacketsAsync()
    {
        using MqttSubscriber listener = await Broker.SubscribeAsync("edge/_device/bench/status");
        using var status = JsonDocument.Parse((await listener.WaitForAsync(message => !message.Retained)).Payload);
        return status.RootElement.GetProperty("pipeline").GetProperty("dropped_packets").GetInt64();
    }

    public (double ResidentMb, double PeakMb, int Handles, double CpuS) Usage()
    {
        Daemon.Refresh();
        return (Daemon.WorkingSet64 / 1e6, Daemon.PeakWorkingSet64 / 1e6, Daemon.HandleCount, Daemon.TotalProcessorTime.TotalSeconds);
    }

    public async ValueTask DisposeAsync()
    {
        Daemon.Kill();
        await Daemon.WaitForExitAsync();
        Console.Error.WriteLine($"The daemon's log ends:\n{string.Join('\n', Log.TakeLast(8))}");
        Daemon.Dispose();
        connection?.Dispose();
        subscriber.Dispose();
        await Broker.DisposeAsync();
        Folder.Dispose();
    }

    private async Task SubscribeAsync()
    {
        await subscriber.ConnectAsync(new MqttClientOptionsBuilder().WithTcpServer(Mosquitto.Host, Broker.Port)
            .WithClientId("bench-subscriber").WithCleanStart(false).WithSessionExpiryInterval(3600).Build());
        await subscriber.SubscribeAsync("edge/+/+/trigger", MqttQualityOfServiceLevel.AtLeastOnce);
    }

    private Task Hear(MqttApplicationMessageReceivedEventArgs delivery)
    {
        long now = Stopwatch.GetTimestamp();
        if (delivery.ApplicationMessage.Topic == PracticeTopic)
        {
            return Task.CompletedTask;
        }

        using var json = JsonDocument.Parse(delivery.ApplicationMessage.Payload);
        string Field(string name) => json.RootElement.GetProperty(name).GetString()!;
        var trigger = new HeardTrigger(Field("station"), Timestamp.Parse(Field("pick_time")), Timestamp.Parse(Field("data_time")), Timestamp.Parse(Field("sent_time")), Field("model"), now);
        triggers.TryAdd(Field("id"), trigger);
        Latest = Latest is null || trigger.PickTime > Latest.PickTime ? trigger : Latest;
        return Task.CompletedTask;
    }
}
