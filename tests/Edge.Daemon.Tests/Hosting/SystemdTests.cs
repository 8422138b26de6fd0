using System.Collections.Concurrent;
using System.Net.Sockets;
using System.Text;
using Edge.Daemon.Hosting;
using Edge.Daemon.Tests.Commands;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting.Systemd;

namespace Edge.Daemon.Tests.Hosting;

/// <summary>Runs alone, because it puts <c>NOTIFY_SOCKET</c> in this process's environment for a moment.</summary>
[Collection(nameof(SystemdTests))]
[CollectionDefinition(nameof(SystemdTests), DisableParallelization = true)]
public sealed class SystemdTests : IDisposable
{
    private const string Ping = "WATCHDOG=1";

    private readonly TempFolder folder = new();
    private readonly Socket socket = new(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
    private readonly ConcurrentQueue<string> states = new();

    public SystemdTests()
    {
        socket.Bind(new UnixDomainSocketEndPoint(folder["notify"]));
        _ = ListenAsync();
    }

    private int Pings => states.Count(state => state == Ping);

    [Fact]
    public async Task The_program_is_ready_pings_and_on_SIGTERM_stops_cleanly_with_logs_for_the_journal()
    {
        File.WriteAllText(folder["edge.toml"], HostedDaemon.Configure("[[source]]\ntype = 'simulation'"));
        using var edge = new EdgeProcess(["run", "--config", folder["edge.toml"]], ("NOTIFY_SOCKET", folder["notify"]), ("WATCHDOG_USEC", "600000"), ("JOURNAL_STREAM", "8:1"));
        await Eventually.TrueAsync(() => Pings >= 2, () => edge.Log);

        Assert.Equal(0, await edge.SignalAsync("TERM"));

        await Eventually.TrueAsync(() => states.Contains("STOPPING=1"));
        Assert.Equal(["READY=1", "STOPPING=1"], states.Where(state => state != Ping));
        Assert.All(edge.Log.Trim().Split('\n'), line => Assert.Matches("^<[3-6]>", line));
    }

    [Fact]
    public async Task Pings_go_on_while_the_sensor_is_silent_and_stop_while_the_pipeline_is_stalled()
    {
        Environment.SetEnvironmentVariable("NOTIFY_SOCKET", folder["notify"]);
        var notifier = new SystemdNotifier();
        Environment.SetEnvironmentVariable("NOTIFY_SOCKET", null);
        await using var daemon = await HostedDaemon.StartAsync(HostedDaemon.Configure(), services =>
            services.AddHostedService(provider => ActivatorUtilities.CreateInstance<SystemdService>(provider, notifier, TimeSpan.FromMilliseconds(150))));
        await Eventually.TrueAsync(() => Pings >= 2);

        using ManualResetEventSlim stalled = new(), release = new();
        _ = daemon.Pipelines.InvokeAsync(_ =>
        {
            stalled.Set();
            return release.Wait(Eventually.Patience);
        });
        await Eventually.TrueAsync(() => stalled.IsSet);
        int before = Pings;
        bool reported = (bool)(await daemon.StatusAsync())["pipeline"]["stalled"];
        int during = Pings - before;
        release.Set();

        // The status waited two seconds, which is forty pings' worth. One or two may have been on their way.
        Assert.True(reported);
        Assert.InRange(during, 0, 2);
        await Eventually.TrueAsync(() => Pings > before + 3);
    }

    public void Dispose()
    {
        socket.Dispose();
        folder.Dispose();
    }

    private async Task ListenAsync()
    {
        byte[] buffer = new byte[256];
        while (true)
            states.Enqueue(Encoding.ASCII.GetString(buffer, 0, await socket.ReceiveAsync(buffer)));
    }
}
