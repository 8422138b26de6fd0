using Edge.Acquisition.Streams;
using Edge.Inference.Messages;

namespace Edge.Inference.Neighbours;

/// <summary>What the host knows of its own stations. It is asked on the trigger path, and must never wait.</summary>
internal interface IStationStates
{
    /// <summary>Whether its own sensor could raise an alarm.</summary>
    bool IsArmed(StationId station);

    /// <summary>Live stations have no dealings with replayed or simulated ones.</summary>
    bool IsLive(StationId station);

    /// <summary>How old the samples behind a message are.</summary>
    double AgeS(StationMessage message);

    /// <summary>How long ago its data were last watched for an alarm, and how much a packet of them holds.</summary>
    (double SilentS, double PacketS) TrafficOf(StationId station);

    /// <summary>The present, as the station's messages tell it.</summary>
    Timestamp TimeAt(StationId station);

    double AlarmPgvCmS(StationId station);
}
