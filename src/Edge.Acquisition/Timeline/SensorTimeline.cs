using System.Runtime.CompilerServices;
using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Timeline;

/// <summary>
/// Joins the packets of one sensor's components into a 100 Hz three-component stream. One component leads: it gives the
/// stream its times, and the others are fitted to it. That is the vertical whenever it is there. The stream restarts only
/// when no live component carries it on.
/// </summary>
internal sealed class SensorTimeline
{
    private const double PauseMarginSeconds = 0.5;
    private const double HalfSample = 0.5 / SampleRing.RateHz;

    private readonly TimelineSettings settings;
    private readonly IMotionSink sink;
    private readonly ComponentTrack[] tracks;

    // Null until the stream's first block, and again from a break until the next stream's first.
    private ComponentTrack? leader;
    private Timestamp due;

    // How long components wait for one another. They share a link, so one that is erratic speaks for all.
    private double skewSeconds;
    private bool everStarted;
    private bool announced;

    public SensorTimeline(TimelineSettings settings, IMotionSink sink)
    {
        (this.settings, this.sink) = (settings, sink);
        tracks = [new(SampleFlaws.NoVertical, settings, Counters), new(SampleFlaws.NoNorth, settings, Counters), new(SampleFlaws.NoEast, settings, Counters)];
    }

    public TimelineCounters Counters { get; } = new();

    /// <summary>The newest sample that a component in use has been given.</summary>
    public Timestamp Newest { get; private set; }

    /// <summary>The longest of the recent packets.</summary>
    public double PacketSeconds { get; private set; }

    /// <summary>How long the stream may stand still between packets without anything being wrong.</summary>
    public double PatienceSeconds => Math.Max(skewSeconds, PacketSeconds + PauseMarginSeconds);

    /// <summary>Whether a component has the stream's next samples, and waits for another.</summary>
    public bool IsWaiting => Array.Exists(tracks, track => track.Continues);

    /// <summary>Whether a component has lately lost much of its data, and none that is in use has come through better.</summary>
    private bool IsPatchy => Array.Exists(tracks, track => track.Sequencer.IsPatchy) && !Array.Exists(tracks, track => track.IsLive && !track.Sequencer.IsPatchy);

    private ComponentTrack Vertical => tracks[0];

    /// <summary>
    /// Says that a component's data are about to come, or to come back. Until the first call all three are waited for;
    /// after it, only those announced or seen.
    /// </summary>
    public void Expect(Component component)
    {
        if (component == Component.Other)
        {
            return;
        }

        if (!announced)
        {
            announced = true;
            foreach (ComponentTrack track in tracks)
            {
                track.Awaited &= track.Seen;
            }
        }

        tracks[(int)component].Awaited = true;
    }

    public void Accept(in Packet packet)
    {
        Component component = packet.Channel.Component;
        if (component == Component.Other || packet.Samples.IsEmpty)
        {
            return;
        }

        Counters.Packets++;
        double seconds = packet.Samples.Length / packet.RateHz;
        if (!TimelineSettings.Supports(packet.RateHz) || seconds > TimelineSettings.MaxPacketSeconds)
        {
            Counters.Refused++;
            return;
        }

        ComponentTrack track = tracks[(int)component];
        track.Accept(packet, leader is null ? null : due, LongestWaitSeconds());
        TakeStock(track);
        Drain(flushing: false);
        track.KeepAtMost(TimelineSettings.MaxBufferedSeconds + Math.Max(PacketSeconds, track.Pace.BurstSeconds) + 1);
    }

    /// <summary>Hands over everything that is waiting, as at the end of a recording.</summary>
    public void Flush()
    {
        foreach (ComponentTrack track in tracks)
        {
            track.Sequencer.Flush();
        }

        Drain(flushing: true);
    }

    /// <summary>Whether <paramref name="waiting"/> should go on without <paramref name="late"/>, which has no samples for it.</summary>
    private bool GivesUp(ComponentTrack waiting, ComponentTrack late) => !late.Awaited
        || (late.Sequencer.IsPatchy && !waiting.Sequencer.IsPatchy)
        || waiting.WaitedSeconds > settings.MaxSkewSeconds + PacketSeconds - Math.Min(PacketSeconds, waiting.Pace.BurstSeconds) + HalfSample
        || ((late.Pace.IsKnown || (late.Seen && waiting.Pace.IsKnown)) && waiting.WaitedSeconds > skewSeconds - HalfSample);

    /// <summary>The leader may have stopped too, with samples still in its queue. Then only another component knows how long the wait has been.</summary>
    private bool AnyGivesUp(ComponentTrack lead, ComponentTrack late)
    {
        bool isOnAnotherClock = late.Seen && lead.Queue.HeadTime.SecondsSince(late.Sequencer.Due) > TimelineSettings.MaxBufferedSeconds;
        if (isOnAnotherClock && late.Pace.AloneSeconds > settings.MaxSkewSeconds + PacketSeconds)
        {
            return true;
        }

        foreach (ComponentTrack track in tracks)
        {
            if ((track == lead || (track != late && (track.Continues || (leader is null && track.Queue.Count > 0)))) && GivesUp(track, late))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Takes a hole as a gap, if packets are held behind one.</summary>
    private static bool YieldsMore(ComponentTrack late, ComponentTrack waiting)
    {
        late.Sequencer.StopWaiting(waiting.Sequencer.Due);
        return late.Queue.Count > 0;
    }

    private double LongestWaitSeconds()
    {
        double longest = 0;
        foreach (ComponentTrack track in tracks)
        {
            longest = track.Joined ? Math.Max(longest, track.WaitedSeconds) : longest;
        }

        return longest;
    }

    private void TakeStock(ComponentTrack latest)
    {
        Newest = latest.Newest;
        PacketSeconds = skewSeconds = 0;
        foreach (ComponentTrack track in tracks)
        {
            if (track == latest || (track.Awaited && track.Seen))
            {
                Newest = Timestamp.Max(Newest, track.Newest);
                PacketSeconds = Math.Max(PacketSeconds, track.Pace.PacketSeconds);
                skewSeconds = Math.Max(skewSeconds, track.Pace.PatienceSeconds);
            }
        }
    }

    private void Drain(bool flushing)
    {
        while (ChooseLeader(flushing) is { } lead)
        {
            Timestamp time = lead.Queue.HeadTime;
            int count = lead.Align(time);
            for (int i = 0; i < tracks.Length && count > 0; i++)
            {
                int known = tracks[i].Align(time);
                count = Math.Min(count, known > 0 ? known : WithoutData(tracks[i], lead, time, flushing));
            }

            if (count == 0)
            {
                return;
            }

            if (leader is null)
            {
                Counters.Resets += everStarted ? 1 : 0;
                everStarted = true;
                sink.Restart();
            }

            leader = lead;
            Emit(time, Math.Min(count, MotionBlock.MaxLength));
        }
    }

    /// <returns>Null while there is nothing to hand over.</returns>
    private ComponentTrack? ChooseLeader(bool flushing)
    {
        if (leader is null)
        {
            return ChooseFirst(flushing);
        }

        SetFillerAside();
        if (Vertical.Continues)
        {
            return Vertical;
        }

        if (leader.Continues)
        {
            return leader;
        }

        return leader.Queue.Count > 0 ? ChooseAtBreak(leader, flushing) : flushing ? null : ChooseInSilence(leader);
    }

    /// <summary>A component is absent through a long gap of its own, as it would be had the others not waited to see it bridged.</summary>
    private void SetFillerAside()
    {
        foreach (ComponentTrack track in tracks)
        {
            if (track.Queue.HeadIsFiller && Array.Exists(tracks, other => other.CarriesOn))
            {
                track.Leave();
            }
        }
    }

    /// <summary>A stream begins with the vertical, unless that is not worth waiting for.</summary>
    private ComponentTrack? ChooseFirst(bool flushing)
    {
        ComponentTrack? first = null;
        foreach (ComponentTrack track in tracks)
        {
            track.Restart();
            if (first is null && track.Queue.Count > 0 && (track == Vertical || flushing || GivesUp(track, Vertical)))
            {
                first = track;
            }
        }

        return first;
    }

    /// <summary>The leader's next sample does not continue its last. Another component may have come through unbroken.</summary>
    private ComponentTrack? ChooseAtBreak(ComponentTrack broken, bool flushing)
    {
        bool undecided = false;
        foreach (ComponentTrack track in tracks)
        {
            if (track.CarriesOn)
            {
                return track;
            }

            undecided |= track.Joined && track.Queue.Count == 0 && !flushing && !GivesUp(broken, track);
        }

        return undecided ? null : Restart(flushing);
    }

    /// <summary>The leader has nothing. Another component takes over once it has waited long enough.</summary>
    private ComponentTrack? ChooseInSilence(ComponentTrack silent)
    {
        ComponentTrack? stranger = null;
        foreach (ComponentTrack track in tracks)
        {
            if (track.Queue.Count == 0 || !GivesUp(track, silent))
            {
                continue;
            }

            if (YieldsMore(silent, track))
            {
                return ChooseLeader(flushing: false);
            }

            bool spansDue = track.Queue.HeadTime.SecondsSince(due) <= HalfSample && track.Sequencer.Due > due;
            if (track.Continues || (spansDue && track.Align(due) > 0 && track.Continues))
            {
                silent.Awaited = false;
                return track;
            }

            // The components in the stream may only be between packets, so a stranger must really have outwaited them.
            stranger ??= track.Queue.Count > 0 && track.WaitedSeconds > skewSeconds - HalfSample ? track : null;
        }

        if (stranger is null || Array.Exists(tracks, track => track.Continues))
        {
            return null;
        }

        silent.Awaited = false;
        return Restart(flushing: false);
    }

    private ComponentTrack? Restart(bool flushing)
    {
        foreach (ComponentTrack track in tracks)
        {
            if (!track.Joined)
            {
                // What it sent while the stream went on without it is old by now.
                track.KeepAtMost(Math.Max(track.Pace.AloneSeconds, track.Pace.BurstSeconds) + track.Pace.PacketSeconds);
            }
        }

        leader = null;
        return ChooseFirst(flushing);
    }

    /// <summary>How many samples may go out although a component has sent nothing for them: none, while it is worth waiting.</summary>
    private int WithoutData(ComponentTrack track, ComponentTrack lead, Timestamp time, bool flushing)
    {
        if (track.Awaited && !flushing)
        {
            if (!AnyGivesUp(lead, track))
            {
                return 0;
            }

            if (YieldsMore(track, lead) && track.Align(time) is > 0 and int known)
            {
                return known;
            }

            track.Awaited = false;
        }

        track.Leave(ended: flushing && lead.Queue.Seconds <= ComponentPace.LeastPatienceSeconds);
        return MotionBlock.MaxLength;
    }

    [SkipLocalsInit]
    private void Emit(Timestamp time, int count)
    {
        Span<float> values = stackalloc float[3 * MotionBlock.MaxLength];
        Span<SampleFlaws> flaws = stackalloc SampleFlaws[MotionBlock.MaxLength];
        flaws = flaws[..count];
        flaws.Fill(IsPatchy ? SampleFlaws.Patchy : SampleFlaws.None);
        for (int i = 0; i < tracks.Length; i++)
        {
            tracks[i].Take(values.Slice(i * count, count), flaws);
        }

        due = time.AddSeconds((double)count / SampleRing.RateHz);
        sink.Append(new MotionBlock(time, values[..count], values.Slice(count, count), values.Slice(2 * count, count), flaws));
    }
}
