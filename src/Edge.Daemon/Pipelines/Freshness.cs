using System.Collections.Concurrent;
using Edge.Acquisition.Streams;
using Edge.Inference.Messages;
using Edge.Inference.Stations;

namespace Edge.Daemon.Pipelines;

/// <summary>How long the machine had been up when the daemon started.</summary>
internal sealed record MachineUptime(TimeSpan AtStart);

/// <summary>
/// Keeps what the pipelines know of each station's traffic, and from it tells how old the samples behind a message are.
/// It needs no pipeline, so the pipelines' sinks can use it. Thread-safe.
/// </summary>
/// <param name="uptime">Null for a machine that has long been up.</param>
internal sealed class Freshness(TimeProvider time, MachineUptime? uptime = null)
{
    /// <summary>
    /// A board without a battery starts its clock where it stopped, just as a server starts its backlog there. The two then
    /// agree that old data are new, until NTP answers.
    /// </summary>
    private static readonly TimeSpan BootTime = TimeSpan.FromMinutes(10);

    private readonly ConcurrentDictionary<StationId, StationTraffic> stations = [];
    private readonly long began = time.GetTimestamp();
    private readonly DateTimeOffset beganByWall = time.GetUtcNow();

    /// <summary>The stations that have sent data.</summary>
    public IReadOnlyDictionary<StationId, StationTraffic> Stations => stations;

    public HostTime Now
    {
        get
        {
            TimeSpan running = time.GetElapsedTime(began);
            DateTimeOffset wall = time.GetUtcNow();

            // A clock that has stepped was wrong before or is wrong now.
            bool hasStepped = Math.Abs((wall - beganByWall - running).TotalSeconds) > SensorClock.AgreementS;
            return new HostTime(running.TotalSeconds, Timestamp.From(wall).UnixSeconds, hasStepped || uptime?.AtStart + running < BootTime);
        }
    }

    public StationTraffic Register(Station station, Shard shard) => stations.GetOrAdd(station.Id, _ => new StationTraffic(station, shard, Now.MonotonicS));

    /// <summary>Call as the message is published: it is judged by the sensor that its station is warning from.</summary>
    public DataAge AgeOf(StationMessage message)
    {
        // A neighbour's word was given its age as it was heard, and counts even while this station's own data are late.
        if (message is WarningMessage { Basis: WarningBasis.Neighbour } carried)
        {
            return new DataAge(carried.Header.DataTime.SecondsSince(carried.MotionTime), 0, IsMeasured: true);
        }

        HostTime now = Now;
        Timestamp stamp = message is WarningMessage warning ? warning.MotionTime : message.Header.DataTime;
        if (!stations.TryGetValue(message.Header.Station, out StationTraffic? traffic))
        {
            return new DataAge(StationClock.ByWall(stamp.UnixSeconds, now), 0, IsMeasured: false);
        }

        Sensor? sensor = ChannelOf(message) is { } channel ? traffic.Clock.SensorOf(channel) : traffic.WarningSensor;

        // The data time is the station's, and may be that of a sensor which is ahead of this one.
        bool isOwn = message is WarningMessage || !(traffic.Clock.NewestOf(sensor) < stamp.UnixSeconds);
        return traffic.Clock.AgeOf(sensor, isOwn ? stamp : null, now);
    }

    private static string? ChannelOf(StationMessage message) => message switch
    {
        TriggerMessage trigger => trigger.Channel,
        PickMessage pick => pick.Channel,
        ArrivalMessage arrival => arrival.Channel,
        _ => null,
    };
}
