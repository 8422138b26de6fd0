using Edge.Acquisition.Timeline;

namespace Edge.Inference.Stations;

/// <summary>What a host's clock says of a sensor's newest data.</summary>
internal enum Timeliness
{
    /// <summary>There is no clock, as in a replay, or it cannot yet tell.</summary>
    Unknown,
    OnTime,

    /// <summary>They come late, or may be old.</summary>
    Late,
}

/// <summary>
/// Whether a sensor keeps up with its station's others. Where the host cannot say, it counts their frames, since the pipeline
/// has no clock and a faulty sensor's stamps cannot be trusted.
/// </summary>
internal sealed class SensorPace(Sensor sensor)
{
    private const double FrameS = (double)SampleRing.FrameLength / SampleRing.RateHz;

    /// <summary>Stamps that stay further behind than this come from a wrong clock, not from a slow link.</summary>
    private const double MaxLagS = 600;

    /// <summary>A sensor is late once it is this far behind another, beyond the length of its packets.</summary>
    private const double LagSlackS = 0.45;

    /// <summary>It stays late for this long, or one on the edge would take the warnings and lose them with every packet.</summary>
    private const double LateHoldS = 2;

    /// <summary>By the end of this time and three packets, a host can tell a new stream from a backlog.</summary>
    private const double ProvingS = 5;

    /// <summary>The longest gap that is bridged, and the time that the alarm then needs.</summary>
    private const double PauseMemoryS = 4;

    // What each of the station's sensors had delivered when this one last delivered a frame.
    private readonly double[] othersThenS = new double[Station.MaxSensors];

    private readonly SensorDebt debt = new();

    // Its own frames, not counting a backlog.
    private double deliveredS;
    private double lateForS, pausedForS;

    // For how long it has been live, and free of a backlog.
    private double steadyS;

    /// <summary>It holds until more data come.</summary>
    public Timeliness Timeliness { get; set; }

    /// <summary>Another sensor has gone on for longer than this one should pause.</summary>
    public bool IsSilent => MayBeWaiting && MissedS(withSlack: true) > 0;

    /// <summary>None of its axes has kept up with another sensor. This shows sooner than silence where packets are long.</summary>
    public bool IsOverdue => sensor.Detector is not { HasFrame: true } && !sensor.IsWaitingForAnAxis && MissedS(withSlack: false) > sensor.PatienceS + 2 * FrameS;

    /// <summary>It was overdue a moment ago, and so may lack the beginning of an earthquake.</summary>
    public bool HasPaused => pausedForS > 0;

    /// <summary>It is sending a backlog, its data come seconds after another's, or many never come.</summary>
    public bool IsLate => IsPatchy || Timeliness == Timeliness.Late || (Timeliness == Timeliness.Unknown && (debt.Seconds > 0 || lateForS > 0 || Lags));

    /// <summary>It began, or caught up, only a moment ago. Sensors that began together are not new, whichever's packets came first.</summary>
    public bool IsNew => !IsProven && IsNewerThanAnother();

    public bool IsPatchy => (sensor.LatestFlaws & SampleFlaws.Patchy) != 0;

    private bool IsProven => steadyS >= ProvingS + 3 * sensor.PacketS;

    private bool Lags => LagS() > 0;

    private bool MayBeWaiting => Timeliness != Timeliness.OnTime && sensor.Detector is not { HasFrame: true };

    public void OnFrame()
    {
        IReadOnlyList<Sensor> sensors = sensor.Station.Sensors;

        pausedForS = Math.Max(0, pausedForS - FrameS);
        debt.OnFrame(FrameS, MissedS(withSlack: debt.Seconds == 0), judgedOverS: 1 + 4 * sensor.PacketS);
        if (debt.Seconds > 0 && (Timeliness == Timeliness.OnTime || IsLevelWithAnother()))
        {
            debt.Forgive();
        }

        bool owes = debt.Seconds > 0;
        steadyS = Math.Max(debt.Seconds, LagS()) > LateHoldS ? 0 : Math.Min(steadyS + FrameS, sensor.LiveS);
        lateForS = !owes && Lags ? LateHoldS : Math.Max(0, lateForS - FrameS);
        deliveredS += owes || IsCatchingUp() ? 0 : FrameS;
        for (int i = 0; i < sensors.Count; i++)
        {
            SensorPace other = sensors[i].Pace;
            othersThenS[i] = other.deliveredS;
            other.pausedForS = other != this && other.IsOverdue ? PauseMemoryS : other.pausedForS;
        }
    }

    /// <summary>How far apart two sound sensors can be, because of how their data are packed.</summary>
    public double SlackS(Sensor other) => sensor.PatienceS + other.PacketS + FrameS / 2;

    /// <summary>Whether its stamps are those that another sensor has reached, or past those of one that has stopped, so that what it missed was a gap.</summary>
    private bool IsLevelWithAnother()
    {
        IReadOnlyList<Sensor> sensors = sensor.Station.Sensors;
        for (int i = 0; i < sensors.Count; i++)
        {
            Sensor other = sensors[i];
            double aheadS = other != sensor && other.Position > 0 ? sensor.Time.SecondsSince(other.Time) : double.NaN;

            // Only a sensor's first stream is trusted to be ahead. A later one may be a backlog in which the clock stepped.
            if (Math.Abs(aheadS) <= sensor.PacketS + LagSlackS || (sensor.Frames == 1 && aheadS is > 0 and <= MaxLagS))
            {
                return true;
            }
        }

        return false;
    }

    private bool IsNewerThanAnother()
    {
        IReadOnlyList<Sensor> sensors = sensor.Station.Sensors;
        for (int i = 0; i < sensors.Count; i++)
        {
            if (sensors[i].Pace.steadyS - steadyS > SlackS(sensors[i]) && !sensors[i].Pace.IsSilent)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether this frame is one of a burst, as after a wait for a lost packet, and another sensor has passed it already.</summary>
    private bool IsCatchingUp()
    {
        if ((double)(sensor.Ring.Count - sensor.Position) / SampleRing.RateHz <= sensor.PacketS)
        {
            return false;
        }

        // A new stream begins with what the timeline held back, and its stamps may be another clock's.
        if (sensor.Position < ProvingS * SampleRing.RateHz)
        {
            return true;
        }

        IReadOnlyList<Sensor> sensors = sensor.Station.Sensors;
        for (int i = 0; i < sensors.Count; i++)
        {
            if (sensors[i].Position > 0 && sensors[i].Time.SecondsSince(sensor.Time) is > FrameS and <= MaxLagS)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>What the others have delivered since its last frame; zero if that is within the slack.</summary>
    private double MissedS(bool withSlack)
    {
        IReadOnlyList<Sensor> sensors = sensor.Station.Sensors;
        double most = 0;
        for (int i = 0; i < sensors.Count; i++)
        {
            double sinceS = sensors[i].Pace.deliveredS - othersThenS[i];
            most = sensors[i] != sensor && (!withSlack || sinceS > SlackS(sensors[i])) ? Math.Max(most, sinceS) : most;
        }

        return most;
    }

    /// <summary>How far its stamps are behind those of a sensor that is not silent; zero if that is within the slack.</summary>
    private double LagS()
    {
        IReadOnlyList<Sensor> sensors = sensor.Station.Sensors;
        double most = 0;
        for (int i = 0; i < sensors.Count && Timeliness != Timeliness.OnTime; i++)
        {
            Sensor other = sensors[i];
            double lagS = other != sensor && other.Position > 0 && sensor.Ring.Count > 0 ? other.Time.SecondsSince(sensor.Ring.TimeAt(sensor.Ring.Count)) : 0;

            // In an earthquake it is better to wait for a stalled component than to move.
            bool isBehind = lagS > sensor.PacketS + LagSlackS && lagS <= MaxLagS && (lagS > SlackS(other) || !sensor.Station.InEvent);
            most = isBehind && !other.Pace.IsSilent && other.Pace.IsProven ? Math.Max(most, lagS) : most;
        }

        return most;
    }
}
