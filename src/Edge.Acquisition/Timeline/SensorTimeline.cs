using System.Runtime.CompilerServices;
using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Timeline;

/// <summary>
/// Joins the packets of one sensor's components into a 100 Hz three-component stream. The vertical leads: it gives the
/// stream its times and its restarts, and the horizontals are fitted to it. A horizontal leads only where there is no vertical.
/// </summary>
internal sealed class SensorTimeline
{
    private readonly TimelineSettings settings;
    private readonly IMotionSink sink;
    private readonly ComponentTrack[] tracks;
    private ComponentTrack? leader;
    private bool announced;

    public SensorTimeline(TimelineSettings settings, IMotionSink sink)
    {
        (this.settings, this.sink) = (settings, sink);
        tracks = [new(SampleFlaws.NoVertical, settings, Counters), new(SampleFlaws.NoNorth, settings, Counters), new(SampleFlaws.NoEast, settings, Counters)];
    }

    public TimelineCounters Counters { get; } = new();

    /// <summary>How much of the leading component is waiting for the others.</summary>
    public double HeldBackSeconds => (double)(leader ?? Vertical).Queue.Count / SampleRing.RateHz;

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
        track.LongestPacketSeconds = Math.Max(track.LongestPacketSeconds, seconds);
        track.Newest = packet.End;
        track.SecondsAlone += seconds;
        if (track == Vertical)
        {
            tracks[0].SecondsAlone = tracks[1].SecondsAlone = tracks[2].SecondsAlone = 0;
        }

        // A component that is always too late is not waited for again and again.
        track.Awaited = track.Awaited || leader is null || leader.Newest.SecondsSince(track.Newest) < settings.MaxSkewSeconds;
        track.Sequencer.Accept(packet);
        Drain(flushing: false);

        int excess = track.Queue.Count - (int)((TimelineSettings.MaxBufferedSeconds + track.LongestPacketSeconds + 1) * SampleRing.RateHz);
        if (excess > 0 && track != Vertical)
        {
            track.Leave();
            track.Queue.Drop(excess);
        }
    }

    /// <summary>Hands over everything that is waiting, as at the end of a recording.</summary>
    public void Flush()
    {
        foreach (ComponentTrack track in tracks)
        {
            track.Sequencer.Release();
        }

        Drain(flushing: true);
    }

    private void Drain(bool flushing)
    {
        while (ChooseLeader(flushing) is { } lead)
        {
            bool restarts = lead != leader || lead.Queue.HeadIsBreak;
            if (restarts)
            {
                foreach (ComponentTrack track in tracks)
                {
                    track.Restart();
                }
            }

            Timestamp time = lead.Queue.HeadTime;
            int count = MotionBlock.MaxLength;
            for (int i = 0; i < tracks.Length && count > 0; i++)
            {
                int known = tracks[i].Align(time);
                count = Math.Min(count, known > 0 ? known : WithoutData(tracks[i], lead, time, flushing));
            }

            if (count == 0)
            {
                return;
            }

            if (restarts)
            {
                Counters.Resets += leader is null ? 0 : 1;
                leader = lead;
                sink.Restart();
            }

            Emit(time, count);
        }
    }

    private ComponentTrack? ChooseLeader(bool flushing)
    {
        if (Vertical.Queue.Count > 0)
        {
            return Vertical;
        }

        if (leader is not null && leader != Vertical && leader.Queue.Count > 0)
        {
            return leader;
        }

        for (int i = 1; i < tracks.Length; i++)
        {
            ComponentTrack track = tracks[i];
            bool takesOver = leader is null && (flushing || !Vertical.Awaited);
            bool abandoned = track.SecondsAlone > TimelineSettings.MaxBufferedSeconds + track.LongestPacketSeconds
                && (leader is null || leader == Vertical || track.Newest.SecondsSince(leader.Newest) > TimelineSettings.MaxBufferedSeconds);
            if (track.Queue.Count > 0 && (takesOver || abandoned))
            {
                Vertical.Awaited = false;
                return track;
            }
        }

        return null;
    }

    /// <summary>How many samples may go out although a component has sent nothing for them: none, while it is worth waiting.</summary>
    private int WithoutData(ComponentTrack track, ComponentTrack lead, Timestamp time, bool flushing)
    {
        if (track.Awaited && !flushing)
        {
            double patience = Math.Min(settings.MaxSkewSeconds, TimelineSettings.MaxBufferedSeconds)
                + Math.Max(lead.LongestPacketSeconds, track.LongestPacketSeconds);
            if (lead.Queue.Count <= patience * SampleRing.RateHz)
            {
                return 0;
            }

            if (track.Sequencer.HasEarlyPackets)
            {
                track.Sequencer.Release();
                if (track.Align(time) is > 0 and int known)
                {
                    return known;
                }
            }

            track.Awaited = false;
        }

        track.Leave(ended: flushing);
        return MotionBlock.MaxLength;
    }

    [SkipLocalsInit]
    private void Emit(Timestamp time, int count)
    {
        Span<float> values = stackalloc float[3 * MotionBlock.MaxLength];
        Span<SampleFlaws> flaws = stackalloc SampleFlaws[MotionBlock.MaxLength];
        flaws = flaws[..count];
        flaws.Clear();
        for (int i = 0; i < tracks.Length; i++)
        {
            tracks[i].Take(values.Slice(i * count, count), flaws);
        }

        sink.Append(new MotionBlock(time, values[..count], values.Slice(count, count), values.Slice(2 * count, count), flaws));
    }
}
