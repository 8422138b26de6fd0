using System.Text.Json.Nodes;
using Edge.Daemon.Outbox;
using Edge.Daemon.Tests.Commands;
using Edge.Daemon.Tests.Hosting;
using Edge.Daemon.Tests.Mqtt;

namespace Edge.Daemon.Tests.Outbox;

public sealed class CrashTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Earthquakes_heard_while_the_broker_was_away_arrive_after_kill_9(bool tls)
    {
        using var folder = new TempFolder();
        using var authority = new PrivateAuthority();
        string[] records = SharedData.Files("corpus/ridgecrest", "CI.CCC*.mseed");
        string inventory = SharedData.Find("corpus/ridgecrest/CI.CCC.xml");
        ProgramResult replay = await EdgeProcess.RunAsync(["replay", .. records, "--inventory", inventory, "--model", "stalta", "--second-look", "aic"]);
        string[] expected = [.. replay.Output.Trim().Split('\n').Select(line => (string)JsonNode.Parse(line)["id"]).Order()];
        Assert.Distinct(expected);

        await using var broker = await Mosquitto.StartAsync(tls ? authority.BrokerLines : null);
        await broker.StopAsync();
        string mqtt = $"[mqtt]\nstale_after_s = 1\n{(tls ? $"url = 'mqtts://{Mosquitto.Host}:{broker.Port}'\nca_file = '{authority.CaFile}'\n{authority.ClientKeys}" : $"url = '{broker.Url}'")}";
        string files = $"[[source]]\ntype = 'file'\nspeed = 0\npath = '{Path.GetDirectoryName(inventory)}/CI.CCC*.mseed'";
        File.WriteAllText(folder["edge.toml"], $"inventory = '{inventory}'\n{HostedDaemon.Configure($"{mqtt}\n{files}")}");
        using (var doomed = new EdgeProcess(["run", "--config", folder["edge.toml"]]))
        {
            await doomed.WaitForLogAsync("has ended");
            await Eventually.TrueAsync(() => StoredIn(folder["state"]) == expected.Length, () => $"{StoredIn(folder["state"])} of {expected.Length}\n{doomed.Log}");
            await doomed.SignalAsync("KILL");
        }

        await Task.Delay(1000);
        await broker.RestartAsync();
        using var subscriber = await broker.SubscribeAsync("edge/CI/CCC/+", tls ? authority.Configure : null);
        File.WriteAllText(folder["edge.toml"], HostedDaemon.Configure($"{mqtt}\n[[source]]\ntype = 'simulation'"));
        using var restarted = new EdgeProcess(["run", "--config", folder["edge.toml"]]);

        string[] Arrived() => [.. subscriber.Messages.Select(message => (string)message.Json()["id"]).Distinct().Order()];
        await Eventually.TrueAsync(() => Arrived().Length == expected.Length, () => $"Missing: {string.Join(' ', expected.Except(Arrived()))}\n{restarted.Log}");
        Assert.Equal(expected, Arrived());
        Assert.True(expected.Length > 10);
        Assert.True((bool)subscriber.Messages[0].Json()["alarm"]);
        Assert.All(subscriber.Messages, message => Assert.Equal(("replay", true), ((string)message.Json()["origin"], (bool)message.Json()["stale"])));
    }

    /// <summary>Reads a copy, because the daemon holds its file locked.</summary>
    private static int StoredIn(string state)
    {
        using var copy = new TempFolder();
        try
        {
            Array.ForEach(Directory.GetFiles(state, "outbox.db*"), file => File.Copy(file, copy[Path.GetFileName(file)]));
            using var database = new OutboxDatabase(copy["outbox.db"]);
            return database.ReadAll().Count;
        }
        catch (Exception error) when (error is IOException or Microsoft.Data.Sqlite.SqliteException)
        {
            return 0;
        }
    }
}
