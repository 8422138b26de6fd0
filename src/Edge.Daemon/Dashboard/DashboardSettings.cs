using System.Net;
using Edge.Daemon.Configuration;

namespace Edge.Daemon.Dashboard;

/// <summary>The <c>[dashboard]</c> table.</summary>
/// <param name="Listen">Port 0 takes any that is free.</param>
/// <param name="Hosts">Names under which the dashboard may be reached, beyond the usual ones.</param>
internal sealed record DashboardSettings(IPEndPoint Listen, IReadOnlyList<string> Hosts)
{
    public static DashboardSettings Default { get; } = new(new IPEndPoint(IPAddress.Loopback, 8642), []);

    /// <returns>Null if the dashboard is turned off.</returns>
    public static DashboardSettings? Read(SettingsTable root)
    {
        SettingsTable table = root.TableOrEmpty("dashboard");
        IPEndPoint? listen = Default.Listen;
        if (table.Text("listen") is { } text && !(IPEndPoint.TryParse(text, out listen) && text == listen.ToString()))
        {
            throw table.Error("listen", $"is \"{text}\" but must be an address and a port, such as \"{Default.Listen}\", or \"0.0.0.0:{Default.Listen.Port}\" for every network");
        }

        IReadOnlyList<string> hosts = table.Texts("hosts");
        if (hosts.FirstOrDefault(host => Uri.CheckHostName(host) == UriHostNameType.Unknown) is { } wrong)
        {
            throw table.Error("hosts", $"has \"{wrong}\", which is not a bare host name such as \"vault.example.org\"");
        }

        bool enabled = table.Flag("enabled") ?? true;
        table.RejectUnknownKeys();
        return enabled ? new DashboardSettings(listen, hosts) : null;
    }

    /// <summary>Where this computer reaches a dashboard that listens on <paramref name="endpoint"/>.</summary>
    public static Uri UrlOf(IPEndPoint endpoint)
    {
        IPAddress address = endpoint.Address.Equals(IPAddress.Any) ? IPAddress.Loopback : endpoint.Address.Equals(IPAddress.IPv6Any) ? IPAddress.IPv6Loopback : endpoint.Address;
        return new Uri($"http://{new IPEndPoint(address, endpoint.Port)}/");
    }

    /// <summary>
    /// Whether a request's <c>Host</c> is ours. A web page can point a name of its own at this address and then read
    /// from it as if from itself (DNS rebinding), but it cannot do so under an address or under one of our names.
    /// </summary>
    public bool Answers(string host)
    {
        string[] own = IPAddress.IsLoopback(Listen.Address) ? [] : [Environment.MachineName, $"{Environment.MachineName}.local"];
        return IPAddress.TryParse(host, out _) || Hosts.Concat(own).Append("localhost").Contains(host.TrimEnd('.'), StringComparer.OrdinalIgnoreCase);
    }
}
