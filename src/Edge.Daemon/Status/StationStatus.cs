using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Daemon.Messages;
using Edge.Inference.Stations;

namespace Edge.Daemon.Status;

/// <summary>What can be said of a station without asking its pipeline.</summary>
/// <param name="Readiness">Null from a daemon that is too old to say.</param>
internal sealed record StationStatus(DataOrigin Origin, bool Receiving, StationReadiness? Readiness = null);

internal enum ClockState
{
    Ok,

    /// <summary>The digitizer says so.</summary>
    Unlocked,

    /// <summary>Its data are stamped later than they arrive.</summary>
    Ahead,
}

/// <summary>What a station's pipeline has had from it, and made of it.</summary>
/// <param name="CanWarn">Its gain is known, and a sensor that has one is alive.</param>
internal sealed record StationData(
    Timestamp DataTime,
    double? DataAgeS,
    double? PacketFillS,
    double? TransportDelayS,
    ClockState Clock,
    long Gaps,
    string? Model,
    string? Provider,
    bool CanWarn,
    long Triggers,
    Timestamp? LastPickTime,
    IReadOnlyList<SensorStatus> Sensors);

/// <param name="Noise">Null while it is not known.</param>
internal sealed record SensorStatus(IReadOnlyList<string> Channels, TimelineCounters Timeline, NoiseStatus? Noise = null)
{
    /// <summary>Call on the pipeline's thread.</summary>
    public static SensorStatus Of(Sensor sensor) =>
        new([.. sensor.Routed.Select(channel => channel.Code)], sensor.Counters with { }, NoiseStatus.Of(sensor.Station.NoiseOf(sensor), sensor.Station.Settings));

    /// <summary>Such as "HN: noise of 0.02 gal RMS lets it tell…"; null while the noise is not known.</summary>
    public string? DescribeNoise() => (Channels, Noise) is ([[.. var sensor, _], ..], { } noise) ? $"{sensor}: {noise.Describe()}" : null;
}
