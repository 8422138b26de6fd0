namespace Edge.Daemon.Configuration;

/// <param name="Name">Tells this computer from the others on a broker. It is safe in a topic and in a file name.</param>
/// <param name="StateDirectory">Holds what outlives the process. It may not exist yet, or be full or read-only.</param>
internal sealed record DeviceSettings(string Name, string StateDirectory)
{
    public static DeviceSettings Read(SettingsTable root)
    {
        string name = root.Text("device") ?? string.Concat(Environment.MachineName.Select(c => IsAllowed(c) ? c : '-'));
        if (name.Length is 0 or > 64 || name[0] == '.' || !name.All(IsAllowed))
        {
            throw root.Error("device", "must be 1 to 64 letters, digits, '-', '_' and '.', and not begin with '.'");
        }

        return new DeviceSettings(name, root.Path("state_directory") ?? DefaultStateDirectory());
    }

    private static bool IsAllowed(char c) => char.IsAsciiLetterOrDigit(c) || c is '-' or '_' or '.';

    /// <summary>The unit's <c>StateDirectory=</c> under systemd, and otherwise the user's XDG state folder.</summary>
    private static string DefaultStateDirectory()
    {
        if (Environment.GetEnvironmentVariable("STATE_DIRECTORY") is { Length: > 0 } folders)
        {
            return folders.Split(':')[0];
        }

        string home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify);
        return Path.Combine(Environment.GetEnvironmentVariable("XDG_STATE_HOME") is { Length: > 0 } state ? state : Path.Combine(home, ".local", "state"), "edge");
    }
}
