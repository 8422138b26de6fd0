using Edge.Acquisition.Streams;

namespace Edge.Daemon.Mqtt;

internal static class Topics
{
    public const string Status = "status";

    public static string Of(string prefix, StationId station, string type) => $"{prefix}/{Level(station.Network)}/{Level(station.Station)}/{type}";

    /// <summary>Where a device that serves several stations, or none yet, speaks for itself. No network is named so.</summary>
    public static string DeviceStatus(string prefix, string device) => $"{prefix}/_device/{device}/{Status}";

    /// <summary>Percent-encodes a code from outside, so that it is exactly one level and holds no wildcard.</summary>
    private static string Level(string code) => code switch
    {
        "" => "_",
        ['_', .. string rest] => $"%5F{Uri.EscapeDataString(rest)}",
        _ => Uri.EscapeDataString(code),
    };
}
