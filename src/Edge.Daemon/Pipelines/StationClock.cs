using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Inference.Stations;

namespace Edge.Daemon.Pipelines;

/// <summary>One reading of the host's two clocks, in seconds.</summary>
/// <param name="WallIsDoubtful">The machine has only just started, and its wall clock may still show when it stopped; or that clock has stepped.</param>
internal readonly record struct HostTime(double MonotonicS, double WallS, bool WallIsDoubtful);

/// <summary>How old a sample is.</summary>
/// <param name="OffsetS">How much older the host's wall clock makes it: what is put down to a wrong clock.</param>
/// <param name="IsMeasured">False while the sensor's data have not settled to a steady pace, so that the age errs on the old side.</param>
internal readonly record struct DataAge(double Seconds, double OffsetS, bool IsMeasured)
{
    public DataAge After(TimeSpan wait) => this with { Seconds = Seconds + wait.TotalSeconds };
}

/// <summary>Tells the age of a station's samples from the clocks of its sensors. Written on the pipeline's thread, read on any.</summary>
internal sealed class StationClock
{
    /// <summary>A sensor that is further behind another has a clock of its own. No link holds data back for so long at a steady pace.</summary>
    private const double MaxSiblingLeadS = 600;

    /// <summary>For this long after its latest data, a sensor still bears witness against one that lags it.</summary>
    private const double WitnessS = 10;

    /// <summary>A correction of the stamps within a stream counts as a break if it is larger.</summary>
    private const double BreakS = 0.2;

    /// <summary>The next packet may be this late.</summary>
    private const double OnTimeS = 0.45;

    private readonly Lock gate = new();
    private readonly List<Track> tracks = [];

    /// <summary>Data from the future are as suspect as old ones: one of the clocks is wrong, and they may be a backlog.</summary>
    public static double ByWall(double stampS, in HostTime now) => Math.Abs(now.WallS - stampS);

    /// <summary>How much later than usual a sensor's data may come.</summary>
    public static double MaxDelayS(Sensor? sensor) => 1.5 * Math.Max(1, sensor?.PacketS ?? 0);

    /// <summary>Notes how far each sensor's samples have come, and tells the pipeline which are on time, so that it warns from one whose alarm would count.</summary>
    public void Observe(Station station, in HostTime now)
    {
        lock (gate)
        {
            for (int i = 0; i < station.Sensors.Count; i++)
            {
                Sensor sensor = station.Sensors[i];
                if (TrackOf(sensor) is not { } track)
                {
                    tracks.Add(track = new Track(sensor));
                }

                track.Observe(now);
            }

            for (int i = 0; i < tracks.Count && tracks.Count > 1; i++)
            {
                tracks[i].Sensor.Pace.Timeliness = TimelinessOf(tracks[i].Sensor, now);
            }
        }
    }

    /// <param name="sensor">Null where it is not known, which leaves only the wall clock.</param>
    /// <param name="stamp">Null for the sensor's newest sample.</param>
    public DataAge AgeOf(Sensor? sensor, Timestamp? stamp, in HostTime now)
    {
        lock (gate)
        {
            SensorClock? clock = TrackOf(sensor)?.Clock;
            double stampS = stamp?.UnixSeconds ?? clock?.NewestS ?? now.WallS;
            double seconds = clock is null ? ByWall(stampS, now) : BySensor(clock, stampS, now);
            return new DataAge(seconds, now.WallS - stampS - seconds, clock is { IsSteady: true });
        }
    }

    /// <summary>The age at which the sensor's latest data came.</summary>
    public DataAge DelayOf(Sensor? sensor, in HostTime now)
    {
        lock (gate)
        {
            double sinceS = TrackOf(sensor)?.Clock is { NewestS: not null } clock ? now.MonotonicS - clock.HeardAtS : 0;
            return AgeOf(sensor, null, now with { MonotonicS = now.MonotonicS - sinceS, WallS = now.WallS - sinceS });
        }
    }

    /// <summary>Whether the sensor's data have ever come at a steady lag.</summary>
    public bool KnowsLagOf(Sensor? sensor)
    {
        lock (gate)
        {
            return TrackOf(sensor)?.Clock.LiveLagS is not null;
        }
    }

    /// <summary>The stamp of a sensor's newest sample, in Unix seconds.</summary>
    public double? NewestOf(Sensor? sensor)
    {
        lock (gate)
        {
            return TrackOf(sensor)?.Clock.NewestS;
        }
    }

    /// <summary>When a sensor's newest sample came, by the monotonic clock.</summary>
    public double? HeardAtS(Sensor? sensor)
    {
        lock (gate)
        {
            return TrackOf(sensor)?.Clock.HeardAtS;
        }
    }

    /// <summary>The sensor that a channel's code belongs to.</summary>
    public Sensor? SensorOf(string channel)
    {
        lock (gate)
        {
            return tracks.Find(track => channel.StartsWith(track.Sensor.Code, StringComparison.Ordinal))?.Sensor;
        }
    }

    private Timeliness TimelinessOf(Sensor sensor, in HostTime now)
    {
        if (AgeOf(sensor, null, now) is { IsMeasured: true } age && age.Seconds <= sensor.PacketS + OnTimeS)
        {
            return Timeliness.OnTime;
        }

        return DelayOf(sensor, now).Seconds > MaxDelayS(sensor) ? Timeliness.Late : Timeliness.Unknown;
    }

    private double BySensor(SensorClock clock, double stampS, in HostTime now)
    {
        double lagS = now.MonotonicS - stampS;
        double seconds = clock.LiveLagS is { } live ? Math.Abs(lagS - live) : now.WallIsDoubtful ? double.PositiveInfinity : ByWall(stampS, now);

        // A sample is at least as old as a later one that has already come.
        if (clock.NewestS >= stampS)
        {
            seconds = Math.Max(seconds, lagS - clock.LagS);
        }

        seconds = Math.Max(seconds, lagS - clock.LeastLagS ?? 0);
        if (clock.EarliestTakenS is { } takenS)
        {
            seconds = Math.Max(seconds, clock.HeardAtS - takenS + lagS - clock.LagS);
        }

        bool agreesWithHost = clock.LiveLagS is { } own && Math.Abs(now.WallS - now.MonotonicS + own) <= SensorClock.AgreementS;
        return agreesWithHost ? seconds : Math.Max(seconds, BySiblings(clock, lagS, now));
    }

    /// <summary>The sensors of a station mostly share a clock, so one that steadily lags another is late and not slow.</summary>
    private double BySiblings(SensorClock clock, double lagS, in HostTime now)
    {
        double most = 0;
        foreach (Track track in tracks)
        {
            if (track.Clock != clock && track.Clock is { IsSteady: true, LiveLagS: { } live } && now.MonotonicS - track.Clock.HeardAtS < WitnessS && lagS - live < MaxSiblingLeadS)
            {
                most = Math.Max(most, lagS - live);
            }
        }

        return most;
    }

    private Track? TrackOf(Sensor? sensor)
    {
        foreach (Track track in tracks)
        {
            if (track.Sensor == sensor)
            {
                return track;
            }
        }

        return null;
    }

    /// <summary>Follows a sensor's ring, whose stamps are those that messages carry.</summary>
    private sealed class Track(Sensor sensor)
    {
        private long stream;
        private long count;
        private long clockSteps, repeats, gaps;

        public Sensor Sensor => sensor;

        public SensorClock Clock { get; } = new();

        public void Observe(in HostTime now)
        {
            SampleRing ring = sensor.Ring;
            if (ring.Count == 0 || (ring.Count == count && sensor.Streams == stream))
            {
                return;
            }

            double stampS = ring.TimeAt(ring.Count - 1).UnixSeconds;
            double expectedS = Clock.NewestS.GetValueOrDefault() + (double)(ring.Count - count) / SampleRing.RateHz;

            // The timeline hides a small step back by dropping the doubled time, and takes one for repeats if a gap or a flat line leaves nothing to compare.
            TimelineCounters counters = sensor.Counters;
            bool steppedBack = counters.ClockSteps > clockSteps || (counters.Repeats > repeats && (counters.Gaps > gaps || sensor.LiveS == 0));
            bool broken = steppedBack || sensor.Streams != stream || Math.Abs(stampS - expectedS) > BreakS;
            Clock.Observe(now.MonotonicS, now.WallS, stampS, sensor.PacketS, broken);
            (clockSteps, repeats, gaps) = (counters.ClockSteps, counters.Repeats, counters.Gaps);
            stream = sensor.Streams;
            count = ring.Count;
        }
    }
}
