using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Timeline;

/// <summary>Puts the packets that a <see cref="PacketSequencer"/> has chosen end to end: across jitter, leap seconds, gaps and overlaps.</summary>
internal sealed class PacketSplicer(ComponentStream stream, TimelineSettings settings, TimelineCounters counters)
{
    private LatestSamples latest;
    private bool leapAnnounced;
    private Timestamp? lastLeap;
    private bool steppedBack;

    public RepeatMemory Memory { get; } = new();

    public RecentLoss Loss { get; } = new();

    /// <summary>That of the stream's first packet.</summary>
    public double RateHz { get; private set; }

    /// <summary>The time of the next sample.</summary>
    public Timestamp Due { get; private set; }

    /// <summary>Where the latest gap began.</summary>
    public Timestamp? GapStart { get; private set; }

    public void Restart(in Packet packet)
    {
        RateHz = packet.RateHz;
        steppedBack = false;
        latest.Clear();
        stream.Start(packet.Start, RateHz);
        Memory.Restart(packet.Start, RateHz);
        Append(packet, 0);
    }

    /// <returns>False if all of the packet's time has passed.</returns>
    public bool TryAdd(in Packet packet)
    {
        if (!TimelineSettings.IsSameRate(packet.RateHz, RateHz))
        {
            return TryChangeRate(packet);
        }

        double lateSeconds = packet.Start.SecondsSince(Due);
        if (TimelineSettings.IsOnTime(lateSeconds, packet.RateHz) || TakeLeapSecond(packet, lateSeconds))
        {
            Append(packet, 0);
            return true;
        }

        if (lateSeconds < 0)
        {
            return TryOverlap(packet, Math.Round(-lateSeconds * packet.RateHz));
        }

        CrossGap(packet, lateSeconds);
        return true;
    }

    /// <summary>Our time scale has no leap seconds, so unbroken data seem to jump by one. Many digitizers do not flag it.</summary>
    private bool TakeLeapSecond(in Packet packet, double lateSeconds)
    {
        if (Math.Abs(Math.Abs(lateSeconds) - 1) > TimelineSettings.JitterSeconds || (lastLeap is { } last && Math.Abs(Due.SecondsSince(last)) < 3600))
        {
            return false;
        }

        bool inSeason = Due.AddSeconds(1).UtcDateTime is { Month: 1 or 7, Day: 1, Hour: 0, Minute: < 2 };
        bool flagged = leapAnnounced || packet.Quality.HasFlag(PacketQuality.LeapSecond);
        if (!flagged && !(inSeason && lateSeconds < 0))
        {
            return false;
        }

        lastLeap = Due;
        counters.LeapSeconds++;
        return true;
    }

    private bool TryChangeRate(in Packet packet)
    {
        if (packet.End < Due)
        {
            return false;
        }

        counters.RateChanges++;
        Restart(packet);
        return true;
    }

    private void CrossGap(in Packet packet, double seconds)
    {
        counters.Gaps++;
        GapStart = Due;
        Loss.Lost(seconds);
        if (seconds > settings.MaxBridgeSeconds + 0.5 / RateHz)
        {
            Restart(packet);
            return;
        }

        counters.Bridged++;
        stream.Bridge((int)Math.Round(seconds * packet.RateHz), packet.Samples[0]);
        Memory.Interrupt();
        latest.Clear();
        Append(packet, 0);
    }

    private bool TryOverlap(in Packet packet, double samples)
    {
        steppedBack |= latest.Contradicts(packet.Samples, samples);
        if (samples >= packet.Samples.Length)
        {
            return false;
        }

        counters.Overlaps++;
        Append(packet, (int)samples);
        return true;
    }

    private void Append(in Packet packet, int skip)
    {
        if (steppedBack)
        {
            // The clock went back a little, and the samples dropped since then were not repeats.
            counters.ClockSteps++;
            stream.MarkSeam();
            Memory.Interrupt();
            steppedBack = false;
        }

        SampleFlaws flaws = (packet.Quality.HasFlag(PacketQuality.Calibration) ? SampleFlaws.Calibration : 0)
            | (packet.Quality.HasFlag(PacketQuality.Clipped) ? SampleFlaws.Clipped : 0);
        Timestamp start = skip == 0 ? packet.Start : packet.Start.AddSeconds(skip / packet.RateHz);
        stream.Append(start, packet.RateHz, packet.Samples[skip..], flaws);
        Memory.Remember(start, packet.RateHz, packet.Samples[skip..]);
        Due = packet.Start.AddSeconds(packet.Samples.Length / packet.RateHz);
        Loss.Received((packet.Samples.Length - skip) / packet.RateHz);
        latest.Add(packet.Samples[skip..]);
        leapAnnounced = packet.Quality.HasFlag(PacketQuality.LeapSecond);
    }
}
