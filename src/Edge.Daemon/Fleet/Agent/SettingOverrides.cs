using Edge.Acquisition.Streams;
using Edge.Daemon.Fleet.Orders;
using Edge.Inference.Stations;

namespace Edge.Daemon.Fleet.Agent;

/// <summary>Lays the ordered settings over a station's configured ones.</summary>
internal sealed class SettingOverrides(IEnumerable<RemoteSetting> settings)
{
    private readonly Dictionary<(string Name, string? Site), double> values = settings.ToDictionary(setting => (setting.Name, setting.Site), setting => setting.Value);

    public StationSettings Apply(StationId station, StationSettings configured) => configured with
    {
        Threshold = (float?)Find(RemoteSetting.Threshold, station) ?? configured.Threshold,
        Warning = Find(RemoteSetting.AlarmPgvCmS, station) is { } pgv ? configured.Warning with { AlarmPgvCmS = pgv } : configured.Warning,
    };

    private double? Find(string name, StationId station) =>
        values.TryGetValue((name, station.ToString()), out double value)
        || values.TryGetValue((name, (station with { Location = "" }).ToString()), out value)
        || values.TryGetValue((name, null), out value) ? value : null;
}
