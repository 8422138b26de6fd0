using Edge.Acquisition.Streams;
using Edge.Daemon.Messages;
using Edge.Daemon.Mqtt;
using Edge.Inference.Messages;
using Edge.Inference.Neighbours;

namespace Edge.Daemon.Neighbours;

/// <summary>One station on another device that this one has been told to listen to. It lets through only what is fresh, live and that station's own.</summary>
internal sealed class Peer(StationId id)
{
    /// <summary>The longest that a message may have been on its way. A hung broker delivers everything at once when it wakes.</summary>
    private const double MaxTransitS = 5;

    private readonly PeerClock hostClock = new();
    private readonly PeerClock sensorClock = new();

    // How far its sensor's clock was ahead of its host's when it was last armed.
    private double sensorAheadS;

    public StationId Id => id;

    /// <summary>Its latest message was held up, or its clock has stepped back. Nobody should wait for its vote.</summary>
    public bool IsOutOfStep { get; private set; }

    /// <returns>Null if it is not to be believed now.</returns>
    /// <exception cref="FormatException">It is malformed.</exception>
    public Presence? ReadPresence(MqttMessage received, double nowS)
    {
        if (Open(received) is not { } message)
        {
            return null;
        }

        Presence presence = message.ToPresence(id);
        Timestamp sent = PeerMessage.TimeOf(message.SentTime, "sent_time");
        Timestamp dataTime = PeerMessage.TimeOf(message.DataTime, "data_time");
        hostClock.Observe(sent, nowS);
        IsOutOfStep = hostClock.AgeS(sent, nowS) > MaxTransitS;
        if (IsOutOfStep)
        {
            return null;
        }

        // Its own device knows better than we can whether its clock has stepped, and calls it armed only while its data are fresh.
        if (presence.Armed)
        {
            sensorClock.Set(dataTime, nowS);
            sensorAheadS = dataTime.SecondsSince(sent);
        }

        return presence;
    }

    /// <returns>With the age of its samples; null if it is not to be believed now.</returns>
    /// <exception cref="FormatException">It is malformed.</exception>
    public (StationMessage Message, double AgeS)? ReadMotion(MqttMessage received, string type, double nowS)
    {
        if (Open(received) is not { } message)
        {
            return null;
        }

        StationMessage motion = type switch
        {
            "warning" => message.ToWarning(id),
            "shaking" => message.ToShaking(id),
            _ => message.ToTrigger(id),
        };
        IsOutOfStep = hostClock.AgeS(PeerMessage.TimeOf(message.SentTime, "sent_time"), nowS) > MaxTransitS;

        // The presence that set the sensor's clock may itself have been held up, which only the host's clock has shown since.
        Timestamp moved = (motion as WarningMessage)?.MotionTime ?? motion.Header.DataTime;
        double ageS = Math.Max(sensorClock.AgeS(moved, nowS), hostClock.AgeS(moved, nowS) + sensorAheadS);
        bool isFresh = !IsOutOfStep && ageS <= Claim.MaxAgeS;
        return isFresh ? (motion, ageS) : null;
    }

    private PeerMessage? Open(MqttMessage received)
    {
        if (received.Retain)
        {
            return null;
        }

        var message = PeerMessage.Parse(received.Payload);
        if (!StationId.TryParse(message.Station ?? "", out StationId sender) || (sender.Network, sender.Station) != (id.Network, id.Station))
        {
            throw new FormatException("its station is not that of its topic");
        }

        bool isListed = id.Location.Length == 0 || sender == id;
        return isListed && message.Origin == MessageJson.NameOf(DataOrigin.Live) && message.Stale == false ? message : null;
    }
}
