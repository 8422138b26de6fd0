using System.Text.Json.Nodes;
using Edge.Daemon.Dashboard;
using Edge.Daemon.Tests.Hosting;

namespace Edge.Daemon.Tests.Dashboard;

/// <summary>A daemon in this process, with its dashboard on a port of its own.</summary>
internal sealed record Served(HostedDaemon Daemon, HttpClient Http) : IAsyncDisposable
{
    public Uri Url => Http.BaseAddress;

    public static string Configure(string tables = "", int port = 0, string dashboard = "") => $"""
        device = "box"
        state_directory = "state"
        model = "stalta"
        pipeline.second_look = "aic"
        [dashboard]
        listen = "127.0.0.1:{port}"
        {dashboard}
        {tables}
        """;

    public static async Task<Served> StartAsync(string configuration = null)
    {
        HostedDaemon daemon = await HostedDaemon.StartAsync(configuration ?? Configure());
        DashboardServer server = daemon.Get<DashboardServer>();
        await Eventually.TrueAsync(() => server.Url is not null);
        return new Served(daemon, new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = server.Url });
    }

    public async Task<JsonNode> GetAsync(string path) => JsonNode.Parse(await Http.GetStringAsync(path));

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        await Daemon.DisposeAsync();
    }
}
