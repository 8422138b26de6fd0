using Edge.Acquisition.Timeline;
using Edge.Inference.Messages;
using Edge.Inference.Stations;

namespace Edge.Inference.GroundMotion;

/// <summary>Follows the episodes of shaking in one unbroken stream.</summary>
internal sealed class GroundMotionMonitor(SampleRing ring, SensorGain gain, WarningSettings settings, StationReporter reporter, IWorkQueue work)
{
    private long episodeEnd;

    public (SampleRing, SensorGain, WarningSettings, StationReporter, IWorkQueue) Parts => (ring, gain, settings, reporter, work);

    public bool InEvent { get; private set; }

    /// <summary>Call before the <see cref="Step"/> of the frame that declared the trigger.</summary>
    public void OnTrigger(StationEvent earthquake, double onsetIndex) => episodeEnd = (long)onsetIndex + 10 * SampleRing.RateHz;

    /// <summary>Takes the frame that ends at this index.</summary>
    public void Step(long end) => InEvent = end < episodeEnd;

    /// <summary>The stream has ended.</summary>
    public void Complete() => InEvent = false;
}
