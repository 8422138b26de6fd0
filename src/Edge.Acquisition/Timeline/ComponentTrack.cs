using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Timeline;

/// <summary>One component's part in a timeline: its samples, and whether they are in step with the component that leads.</summary>
internal sealed class ComponentTrack
{
    /// <summary>Components are paired by count once joined, and by time again if their clocks part by more than this.</summary>
    private const double MaxSlipSeconds = 0.1;
    private const int LeavingSeam = 5;
    private const int ReturningSeam = 50;

    private readonly SampleFlaws absent;
    private readonly TimelineCounters counters;
    private bool joined;
    private bool fresh;
    private float held;
    private float bias;
    private int seam;

    public ComponentTrack(SampleFlaws absent, TimelineSettings settings, TimelineCounters counters)
    {
        (this.absent, this.counters) = (absent, counters);
        var stream = new ComponentStream(absent, settings, counters);
        Queue = stream.Queue;
        Sequencer = new PacketSequencer(stream, settings, counters);
    }

    public PacketSequencer Sequencer { get; }

    public ComponentQueue Queue { get; }

    /// <summary>Whether the others wait for this component's samples.</summary>
    public bool Awaited { get; set; } = true;

    public bool Seen => LongestPacketSeconds > 0;

    public double LongestPacketSeconds { get; set; }

    /// <summary>The time of the last sample of the latest packet.</summary>
    public Timestamp Newest { get; set; }

    /// <summary>The data received since the vertical last sent any.</summary>
    public double SecondsAlone { get; set; }

    public void Restart() => (joined, fresh, held, seam) = (false, true, 0, 0);

    /// <summary>Lines the queue up with a time, and says for how many samples from then the component's state is known.</summary>
    /// <returns>Zero if the component has sent nothing for that time yet.</returns>
    public int Align(Timestamp time)
    {
        while (Queue.Count > 0)
        {
            double aheadSeconds = Queue.HeadTime.SecondsSince(time);
            if (joined && !Queue.HeadIsBreak && !HasSlipped(aheadSeconds))
            {
                return Queue.EvenCount;
            }

            Leave();
            double ahead = Math.Floor(aheadSeconds * SampleRing.RateHz + 0.5001);
            if (ahead == 0)
            {
                (joined, bias, seam) = (true, held - Queue.Values[0], fresh ? 0 : ReturningSeam);
                return Queue.EvenCount;
            }

            if (ahead < 0)
            {
                Queue.Drop((int)Math.Min(-ahead, Queue.EvenCount));
            }
            else if (!Queue.DropSuperseded())
            {
                return (int)Math.Min(ahead, MotionBlock.MaxLength);
            }
        }

        return 0;
    }

    /// <param name="ended">The recording is over, and components seldom end on the same sample.</param>
    public void Leave(bool ended = false)
    {
        if (joined && !fresh && !ended)
        {
            counters.Dropouts++;
            seam = LeavingSeam;
        }

        joined = false;
    }

    /// <summary>Takes the next samples, or the held value in their place, and adds their flaws.</summary>
    public void Take(Span<float> values, Span<SampleFlaws> flaws)
    {
        if (joined)
        {
            ReadOnlySpan<float> queued = Queue.Values;
            ReadOnlySpan<SampleFlaws> queuedFlaws = Queue.Flaws;
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = queued[i] + bias;
                flaws[i] |= queuedFlaws[i];
            }

            held = values[^1];
            Queue.Drop(values.Length);
        }
        else
        {
            values.Fill(held);
            foreach (ref SampleFlaws flaw in flaws)
            {
                flaw |= absent;
            }
        }

        for (int i = 0; i < flaws.Length && seam > 0; i++, seam--)
        {
            flaws[i] |= SampleFlaws.Mended;
        }

        fresh = false;
    }

    /// <summary>Each component takes a leap second at its own packet boundary, so one second apart is still in step.</summary>
    private static bool HasSlipped(double seconds) => Math.Abs(seconds) > MaxSlipSeconds && Math.Abs(Math.Abs(seconds) - 1) > MaxSlipSeconds;
}
