using Edge.Acquisition;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Inference.Detection;

namespace Edge.Inference.Stations;

/// <summary>One instrument of a station, with up to three components: its timeline, its ring and its detector.</summary>
internal sealed class Sensor : IMotionSink
{
    private const int FrameLength = SampleRing.FrameLength;
    private const int ProbabilityFrames = SampleRing.DefaultCapacity / FrameLength;

    /// <summary>A detector that joins a running stream is first given this much of its past.</summary>
    private const int PrimingSamples = 30 * SampleRing.RateHz;

    /// <summary>More than this waiting in the ring is processed at once, so that the past that models need stays there.</summary>
    private const int MaxBacklogSamples = 10 * SampleRing.RateHz;

    private const SampleFlaws NoAxes = SampleFlaws.NoVertical | SampleFlaws.NoNorth | SampleFlaws.NoEast;

    private readonly FrameScheduler scheduler;
    private readonly float[] probabilities = Bulk.Array<float>(ProbabilityFrames);
    private readonly ChannelId?[] channels = new ChannelId?[3];
    private readonly Gain?[] gains = new Gain?[3];
    private SensorTimeline timeline;
    private long liveFrom;

    public Sensor(Station station, ChannelId first, FrameScheduler scheduler)
    {
        (Station, Code, Motion) = (station, first.Sensor, first.Motion);
        this.scheduler = scheduler;
        timeline = new SensorTimeline(station.Settings.Timeline, this);
        Pace = new SensorPace(this);
    }

    public Station Station { get; }

    /// <summary>The band and instrument codes, such as <c>HN</c>.</summary>
    public string Code { get; }

    /// <summary>What the code says that it measures.</summary>
    public MotionKind? Motion { get; }

    public SampleRing Ring { get; } = new();

    /// <summary>The index after the last sample that has been processed.</summary>
    public long Position { get; private set; }

    /// <summary>Frames processed, over all its streams.</summary>
    public long Frames { get; private set; }

    /// <summary>How many streams have begun: the first, and one after each long gap or step of the clock.</summary>
    public long Streams { get; private set; }

    /// <summary>How long it may go without a frame, given how its data are packed.</summary>
    public double PatienceS => timeline.PatienceSeconds;

    /// <summary>The longest of its recent packets.</summary>
    public double PacketS => timeline.PacketSeconds;

    /// <summary>The newest sample that it has been given.</summary>
    public Timestamp Newest => timeline.Newest;

    public bool IsWaitingForAnAxis => timeline.IsWaiting;

    public SensorPace Pace { get; }

    /// <summary>Those of the last sample that has been processed.</summary>
    public SampleFlaws LatestFlaws { get; private set; }

    /// <summary>For how long its stream has had a live axis, and been out of calibration.</summary>
    public double LiveS => (double)(Position - liveFrom) / SampleRing.RateHz;

    public TimelineCounters Counters => timeline.Counters;

    /// <summary>The channel of each component, where it has been heard of.</summary>
    public IReadOnlyList<ChannelId?> Channels => channels;

    /// <summary>Every channel that the pipeline sends here.</summary>
    public List<ChannelId> Routed { get; } = [];

    /// <summary>The code that messages give: the vertical's, where there is one.</summary>
    public string ChannelCode => (channels[0] ?? Routed[0]).Code;

    /// <summary>Its components have been scaled to one gain. Around an epoch's end the vertical's holds.</summary>
    public Gain? Gain => gains[0] ?? gains[1] ?? gains[2];

    public IDetectorEngine? Engine { get; private set; }

    /// <summary>Null until the stream begins, and after it ends.</summary>
    public Detector? Detector { get; private set; }

    public Candidate.Shadow? Shadow { get; set; }

    public bool IsQueued { get; set; }

    /// <summary>The time that processing has reached.</summary>
    public Timestamp Time => Ring.TimeAt(Position);

    /// <summary>The P probability of the frame that ends at <paramref name="end"/>, for as long as the ring holds it.</summary>
    public float ProbabilityAt(long end) => end < FrameLength || end > Position || end <= Position - SampleRing.DefaultCapacity
        ? 0
        : probabilities[end / FrameLength % ProbabilityFrames];

    public void Add(ChannelId channel)
    {
        Routed.Add(channel);
        channels[(int)channel.Component] ??= channel;
        Station.GainsChanged();
    }

    public void Expect(ChannelId channel) => timeline.Expect(channel.Component);

    public void Accept(in Packet packet)
    {
        Component component = packet.Channel.Component;
        channels[(int)component] = packet.Channel;
        if (packet.Gain != gains[(int)component])
        {
            gains[(int)component] = packet.Gain;
            Station.GainsChanged();
        }

        Station.Hearing(packet.End);
        timeline.Accept(packet);
        Station.Heard(this);
    }

    /// <summary>Ends the stream and forgets the channels, whose roles have changed.</summary>
    public void Reset()
    {
        EndStream();
        timeline = new SensorTimeline(Station.Settings.Timeline, this);
        Routed.Clear();
        Array.Clear(channels);
        Array.Clear(gains);
        Station.GainsChanged();
    }

    /// <summary>Hands the timeline's last samples to the ring.</summary>
    public void Flush() => timeline.Flush();

    /// <summary>Processes what is left of the stream, and closes what was open on it.</summary>
    public void EndStream()
    {
        if (Detector is not null)
        {
            scheduler.Run();
            Station.StreamEnded(this);
            (Detector, Shadow) = (null, null);
        }
    }

    void IMotionSink.Restart()
    {
        EndStream();
        Ring.Clear();
        Position = liveFrom = 0;
        LatestFlaws = SampleFlaws.None;
        Streams++;
        Station.GainsChanged();
        scheduler.Start(this);
    }

    void IMotionSink.Append(in MotionBlock block)
    {
        Ring.Append(block);
        Pace.Timeliness = Timeliness.Unknown;
        scheduler.Wake(this);
        if (Ring.Count - Position > MaxBacklogSamples)
        {
            scheduler.Run();
        }
    }

    /// <summary>A detector that will start a while back, and so has its bearings when it reaches the present.</summary>
    public Detector Prime(IDetectorEngine engine)
    {
        Detector detector = engine.CreateDetector(Ring, Math.Max(0, Position - PrimingSamples));
        detector.ThresholdOverride = Station.Settings.Threshold;
        return detector;
    }

    public void Use(IDetectorEngine engine, Detector? primed = null) => (Engine, Detector) = (engine, primed ?? Prime(engine));

    /// <summary>Acts on the frame that the detector has just taken.</summary>
    /// <returns>False if it was an old frame, taken for priming.</returns>
    public bool FinishFrame()
    {
        if (Detector!.Position <= Position)
        {
            return false;
        }

        Position = Detector.Position;
        Frames++;
        LatestFlaws = Ring.FlawsIn(Position - 1, Position);
        liveFrom = (LatestFlaws & NoAxes) == NoAxes || (LatestFlaws & SampleFlaws.Calibration) != 0 ? Position : liveFrom;
        Pace.OnFrame();
        probabilities[Position / FrameLength % ProbabilityFrames] = Detector.Probability;
        Station.FinishFrame(this, Detector.Declared is { } onset && IsGroundMotion(onset) ? onset : null);
        return true;
    }

    // A splice or a calibration pulse can look like an arrival to any model.
    private bool IsGroundMotion(Onset onset)
    {
        const int Margin = 20;
        SampleFlaws flaws = Ring.FlawsIn((long)onset.Index - Margin, Math.Min(Position, (long)onset.Index + Margin));
        return (flaws & (SampleFlaws.Mended | SampleFlaws.Calibration)) == 0;
    }
}
