using Edge.Acquisition.Timeline;
using Edge.Inference.Messages;
using Edge.Inference.Picking;

namespace Edge.Inference.Stations;

/// <summary>Follows each of a station's triggers with one pick: waits for the second look's window, then hands it to the work queue.</summary>
internal sealed class PickDesk(ISecondLook? secondLook, IWorkQueue work, StationReporter reporter)
{
    private readonly List<(StationEvent Event, Sighting Sighting, double Index)> waiting = [];

    public void OnTrigger(StationEvent earthquake, Sighting sighting)
    {
        if (secondLook is not null)
        {
            waiting.Add((earthquake, sighting, Math.Round(sighting.Sensor.Ring.IndexAt(sighting.Onset), 3)));
        }
    }

    /// <param name="ending">The stream is over, so the second look must do with what there is.</param>
    public void Step(Sensor sensor, bool ending)
    {
        for (int i = 0; i < waiting.Count; i++)
        {
            (StationEvent earthquake, Sighting sighting, double index) = waiting[i];
            if (sighting.Sensor == sensor && (ending || sensor.Position >= (long)index + secondLook!.SamplesAfter))
            {
                waiting.RemoveAt(i--);
                Examine(earthquake, sighting, index);
            }
        }
    }

    private void Examine(StationEvent earthquake, Sighting sighting, double index)
    {
        ISecondLook judge = secondLook!;
        SampleRing ring = sighting.Sensor.Ring;
        long start = Math.Max(ring.Oldest, (long)index - judge.SamplesBefore);
        Waveform window = ring.Copy(start, (long)index + judge.SamplesAfter);
        string channel = sighting.Sensor.ChannelCode;
        MessageHeader header = earthquake.NextHeader("pick"), sHeader = earthquake.NextHeader("arrival");

        if (!work.TryPost(Judge))
        {
            reporter.Notice($"the second look is overloaded: no pick follows the trigger at {sighting.Onset}.");
        }

        void Judge()
        {
            Verdict verdict = judge.Examine(window, index - start);
            reporter.Publish(new PickMessage(
                header, channel, window.TimeAt(verdict.Onset), verdict.Confirmed, verdict.Probability, verdict.UncertaintyS, verdict.Polarity, verdict.Snr, judge.Model));
            if (verdict is { Confirmed: true, S: { } s })
            {
                reporter.Publish(new ArrivalMessage(sHeader, channel, window.TimeAt(s.Index), s.Probability, judge.Model));
            }
        }
    }
}
