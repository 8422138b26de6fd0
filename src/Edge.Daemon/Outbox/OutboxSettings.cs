using Edge.Daemon.Configuration;

namespace Edge.Daemon.Outbox;

/// <param name="Path">The SQLite file; null keeps messages in memory only.</param>
internal sealed record OutboxSettings(string? Path)
{
    public int MaxMessages { get; init; } = 100_000;

    public TimeSpan StaleAfter { get; init; } = TimeSpan.FromSeconds(30);

    public static OutboxSettings Read(SettingsTable mqtt, DeviceSettings device)
    {
        var defaults = new OutboxSettings(System.IO.Path.Combine(device.StateDirectory, "outbox.db"));
        return defaults with
        {
            MaxMessages = mqtt.Integer("outbox_messages", 100, 1_000_000) ?? defaults.MaxMessages,
            StaleAfter = mqtt.Number("stale_after_s", 1, 86_400) is { } seconds ? TimeSpan.FromSeconds(seconds) : defaults.StaleAfter,
        };
    }
}
