using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Inference.Messages;

namespace Edge.Inference.Alarms;

/// <summary>Whether a station's alarm is up. It outlives any one trigger, sensor or stream, so that one earthquake is one alarm.</summary>
internal sealed class AlarmLatch
{
    /// <summary>The alarm comes down this long after the last reason for it.</summary>
    public const int CalmS = 15;

    private const int FramesPerSecond = SampleRing.RateHz / SampleRing.FrameLength;

    // Strong motion alone keeps the alarm up for only so long, or a machine could keep it up for good.
    private const int MostUnbelievedFrames = 120 * FramesPerSecond;

    private Timestamp latest;
    private int calmFrames;
    private int unbelievedFrames;

    /// <summary>Names this rise of the alarm; null while it is down.</summary>
    public string? Id { get; private set; }

    public bool IsUp => Id is not null;

    /// <summary>The estimate in its latest warning.</summary>
    public double PgvCmS { get; set; }

    /// <summary>Whether the latest frame gave a reason for it.</summary>
    public bool IsRenewed => IsUp && calmFrames == 0;

    /// <summary>Call for each frame while the alarm is up, before anything else.</summary>
    /// <param name="strong">The ground is measured to move at a good share of the alarm level.</param>
    public void Step(Timestamp time, bool believed, bool strong)
    {
        // What was true before a long gap says nothing of now.
        bool unbroken = Math.Abs(time.SecondsSince(latest)) < CalmS;
        latest = time;
        unbelievedFrames = believed ? 0 : unbelievedFrames + 1;
        calmFrames = strong && unbelievedFrames < MostUnbelievedFrames ? 0 : calmFrames + 1;
        if (!unbroken || calmFrames > CalmS * FramesPerSecond)
        {
            Id = null;
        }
    }

    /// <summary>Puts the alarm up, or keeps it there.</summary>
    public void Raise(StationEvent earthquake, Timestamp time)
    {
        Id ??= earthquake.NextHeader("alarm").Id;
        latest = time;
        calmFrames = 0;
        unbelievedFrames = 0;
    }
}
