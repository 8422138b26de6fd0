using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Timeline;

/// <summary>Decides from its time what each packet of one component is: the next, a repeat, early, or the start of something new.</summary>
internal sealed class PacketSequencer(ComponentStream stream, TimelineSettings settings, TimelineCounters counters)
{
    /// <summary>This much unfamiliar data from the past, and nothing else, means that the clock has stepped back.</summary>
    private const double StepEvidenceSeconds = 2;
    private const int MaxEarlyPackets = 256;

    /// <summary>An early packet that this many others have passed was not early: its time was wrong.</summary>
    private const int MaxOvertakes = 32;

    private readonly RepeatMemory memory = new();
    private readonly List<EarlyPacket> early = [];
    private double rateHz;
    private Timestamp due;
    private double lastSample;
    private bool leapAnnounced;
    private Timestamp? lastLeap;
    private bool stepped;
    private int overtakes;
    private (Timestamp From, Timestamp To) lastGap;
    private (Timestamp Due, double Seconds, int Packets) past;

    public bool HasEarlyPackets => early.Count > 0;

    public void Accept(in Packet packet)
    {
        if (rateHz > 0 && (MayBeEarly(packet) || (early.Count > 0 && packet.Start >= early[0].Start)))
        {
            Hold(packet);
            return;
        }

        Place(packet);
        if (early.Count == 0)
        {
            return;
        }

        counters.Reordered += PlaceDue();
        if (++overtakes > MaxOvertakes)
        {
            counters.Refused += early.Count;
            early.Clear();
        }
    }

    /// <summary>Stops waiting for missing packets.</summary>
    public void Release()
    {
        while (early.Count > 0)
        {
            PlaceFirst();
        }
    }

    /// <summary>A gap much shorter than a packet is not a packet on its way.</summary>
    private bool MayBeEarly(in Packet packet) => settings.ReorderSeconds > 0
        && packet.Start.SecondsSince(due) > Math.Max(TimelineSettings.JitterSeconds, 0.25 * packet.Samples.Length / packet.RateHz);

    private void Hold(in Packet packet)
    {
        int at = early.Count;
        while (at > 0 && early[at - 1].Start > packet.Start)
        {
            at--;
        }

        early.Insert(at, new EarlyPacket(packet.Channel, packet.Start, packet.RateHz, packet.Samples.ToArray(), packet.Quality));
        overtakes = 0;
        while (early.Count > MaxEarlyPackets
            || (early.Count > 1 && packet.End.SecondsSince(early[0].Start) >= settings.ReorderSeconds))
        {
            PlaceFirst();
            PlaceDue();
        }
    }

    private int PlaceDue()
    {
        int placed = 0;
        for (; early.Count > 0 && !MayBeEarly(early[0].Packet); placed++)
        {
            PlaceFirst();
        }

        return placed;
    }

    private void PlaceFirst()
    {
        Place(early[0].Packet);
        early.RemoveAt(0);
    }

    private void Place(in Packet packet)
    {
        double lateSeconds = packet.Start.SecondsSince(due), lateSamples = lateSeconds * packet.RateHz;
        if (rateHz == 0)
        {
            Restart(packet);
        }
        else if (Math.Abs(packet.RateHz - rateHz) > rateHz * TimelineSettings.RateTolerance)
        {
            ChangeRate(packet);
        }
        else if (Math.Abs(lateSamples) <= 0.5 || IsJitter(lateSeconds, lateSamples) || TakeLeapSecond(packet, lateSeconds))
        {
            Append(packet, 0);
        }
        else if (lateSeconds > 0)
        {
            CrossGap(packet, lateSeconds);
        }
        else
        {
            Overlap(packet, Math.Round(-lateSamples));
        }
    }

    /// <summary>Samples that are really lost or repeated shift the time by whole periods; a wavering clock seldom does.</summary>
    private static bool IsJitter(double seconds, double samples) =>
        Math.Abs(seconds) <= TimelineSettings.JitterSeconds && Math.Abs(samples - Math.Round(samples)) > 0.02;

    /// <summary>Our time scale has no leap seconds, so unbroken data seem to jump by one. Many digitizers do not flag it.</summary>
    private bool TakeLeapSecond(in Packet packet, double lateSeconds)
    {
        if (Math.Abs(Math.Abs(lateSeconds) - 1) > TimelineSettings.JitterSeconds || (lastLeap is { } last && Math.Abs(due.SecondsSince(last)) < 3600))
        {
            return false;
        }

        bool inSeason = due.AddSeconds(1).UtcDateTime is { Month: 1 or 7, Day: 1, Hour: 0, Minute: < 2 };
        bool flagged = leapAnnounced || packet.Quality.HasFlag(PacketQuality.LeapSecond);
        if (!flagged && !(inSeason && lateSeconds < 0))
        {
            return false;
        }

        lastLeap = due;
        counters.LeapSeconds++;
        return true;
    }

    private void ChangeRate(in Packet packet)
    {
        if (packet.End < due && !ProvesClockStep(packet))
        {
            counters.Repeats++;
            return;
        }

        counters.RateChanges++;
        Restart(packet);
    }

    private void CrossGap(in Packet packet, double seconds)
    {
        counters.Gaps++;
        lastGap = (due, packet.Start);
        if (seconds > settings.MaxBridgeSeconds + 0.5 / rateHz)
        {
            Restart(packet);
            return;
        }

        counters.Bridged++;
        stream.Bridge((int)Math.Round(seconds * packet.RateHz), packet.Samples[0]);
        Append(packet, 0);
    }

    private void Overlap(in Packet packet, double samples)
    {
        if (samples <= packet.Samples.Length)
        {
            stepped = !packet.Samples[(int)samples - 1].Equals(lastSample);
        }

        if (samples < packet.Samples.Length)
        {
            counters.Overlaps++;
            Append(packet, (int)samples);
        }
        else if (ProvesClockStep(packet))
        {
            counters.ClockSteps++;
            Restart(packet);
        }
        else
        {
            counters.Repeats++;
        }
    }

    private bool ProvesClockStep(in Packet packet)
    {
        bool fillsGap = packet.End >= lastGap.From && packet.Start < lastGap.To;
        if (fillsGap || memory.Recognises(packet))
        {
            past = default;
            return false;
        }

        double seconds = packet.Samples.Length / packet.RateHz;
        bool continues = Math.Abs(packet.Start.SecondsSince(past.Due)) <= TimelineSettings.JitterSeconds;
        past = (packet.Start.AddSeconds(seconds), continues ? past.Seconds + seconds : seconds, continues ? past.Packets + 1 : 1);
        return past.Packets > 1 && past.Seconds >= StepEvidenceSeconds;
    }

    private void Restart(in Packet packet)
    {
        (rateHz, stepped) = (packet.RateHz, false);
        stream.Start(packet.Start, rateHz);
        Append(packet, 0);
    }

    private void Append(in Packet packet, int skip)
    {
        if (stepped)
        {
            // The clock went back a little, and the samples dropped since then were not repeats.
            counters.ClockSteps++;
            stream.MarkSeam();
        }

        SampleFlaws flaws = (packet.Quality.HasFlag(PacketQuality.Calibration) ? SampleFlaws.Calibration : 0)
            | (packet.Quality.HasFlag(PacketQuality.Clipped) ? SampleFlaws.Clipped : 0);
        stream.Append(skip == 0 ? packet.Start : packet.Start.AddSeconds(skip / packet.RateHz), packet.RateHz, packet.Samples[skip..], flaws);
        memory.Remember(packet);
        due = packet.Start.AddSeconds(packet.Samples.Length / packet.RateHz);
        lastSample = packet.Samples[^1];
        leapAnnounced = packet.Quality.HasFlag(PacketQuality.LeapSecond);
        (past, stepped) = (default, false);
    }

    private sealed record EarlyPacket(ChannelId Channel, Timestamp Start, double RateHz, double[] Samples, PacketQuality Quality)
    {
        public Packet Packet => new(Channel, Start, RateHz, Samples) { Quality = Quality };
    }
}
