using System.Collections.Concurrent;
using Edge.Acquisition.Streams;
using Edge.Daemon.Configuration;
using Edge.Daemon.Messages;
using Edge.Daemon.Pipelines;
using Edge.Daemon.Readiness;
using Edge.Daemon.Status;
using Edge.Inference.Messages;
using Edge.Inference.Neighbours;
using Edge.Inference.Stations;

namespace Edge.Daemon.Neighbours;

/// <summary>What the running daemon knows of its own stations, as their neighbours need it. Thread-safe.</summary>
internal sealed class LiveStations(Freshness freshness, ReadinessMonitor readiness, StationOrigins origins, StationDirectory directory) : IStationStates
{
    /// <summary>A station is asked after by each of its neighbours, so its readiness is kept this long.</summary>
    private const double KeptS = NeighbourNetwork.TickS;

    private readonly ConcurrentDictionary<StationId, (bool IsArmed, double AtS)> armed = [];

    /// <summary>What the fleet's orders make of a station's configured settings.</summary>
    public Func<StationId, StationSettings, StationSettings> Adjustment { get; set; } = (_, configured) => configured;

    /// <summary>It never falls.</summary>
    public int Count => freshness.Stations.Count + directory.Listeners.Count;

    /// <summary>Those that have sent data, and the listeners.</summary>
    public IEnumerable<StationId> All => freshness.Stations.Select(pair => pair.Key).Concat(directory.Listeners);

    public bool HasSensor(StationId station) => freshness.Stations.ContainsKey(station);

    public bool IsArmed(StationId station)
    {
        double nowS = freshness.Now.MonotonicS;
        if (armed.TryGetValue(station, out var kept) && nowS - kept.AtS < KeptS)
        {
            return kept.IsArmed;
        }

        bool isArmed = HasSensor(station) && FeelsTheGround(readiness.Of(station));
        armed[station] = (isArmed, nowS);
        return isArmed;
    }

    public bool IsLive(StationId station) => origins.Of(station) == DataOrigin.Live;

    public double AgeS(StationMessage message) => IsLive(message.Header.Station) ? freshness.AgeOf(message).Seconds : 0;

    public (double SilentS, double PacketS) TrafficOf(StationId station)
    {
        if (!freshness.Stations.TryGetValue(station, out StationTraffic? traffic))
        {
            return (double.PositiveInfinity, 0);
        }

        return (freshness.Now.MonotonicS - traffic.Progress.WatchedAtS ?? double.PositiveInfinity, traffic.FillS);
    }

    /// <summary>A sensor's clock is run on from its latest packet. A listener has only the host's.</summary>
    public Timestamp TimeAt(StationId station)
    {
        HostTime now = freshness.Now;
        if (freshness.Stations.TryGetValue(station, out StationTraffic? traffic) && traffic.Clock.NewestOf(traffic.WarningSensor) is { } newestS)
        {
            return Timestamp.FromUnixSeconds(newestS + now.MonotonicS - traffic.Progress.HeardAtS);
        }

        return Timestamp.FromUnixSeconds(now.WallS);
    }

    public double AlarmPgvCmS(StationId station) => Adjustment(station, directory.SettingsOf(station)).Warning.AlarmPgvCmS;

    /// <summary>A station whose own relay is broken, or refuses its kind of data, still does. One whose noise hides strong shaking does not.</summary>
    private static bool FeelsTheGround(StationReadiness station) =>
        station.Reason is null or NotArmedReason.ActionFault or NotArmedReason.MissedAlarm or NotArmedReason.NotLive
        && !station.Remarks.Any(remark => remark.Code == Remark.Noisy);
}
