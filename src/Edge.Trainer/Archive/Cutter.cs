using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;

namespace Edge.Trainer.Archive;

/// <summary>
/// Takes cuts out of one sensor's stream as it goes by. A gap shortens a cut; one that then no longer surrounds its
/// pick, or whose pick lies on mended data, is not delivered.
/// </summary>
internal sealed class Cutter(IEnumerable<Cut> cuts, Action<Cut, Waveform> deliver) : IMotionSink
{
    private const int Second = SampleRing.RateHz;
    private const double LeastAround = 1.5 * Second;

    private readonly Queue<Cut> waiting = new(cuts.OrderBy(cut => cut.End));

    // Longer than the longest cut and a block.
    private readonly SampleRing ring = new(120 * Second);

    public void Append(in MotionBlock block)
    {
        ring.Append(block);
        while (waiting.TryPeek(out Cut? cut) && ring.IndexAt(cut.End) <= ring.Count)
        {
            Take(waiting.Dequeue());
        }
    }

    public void Restart()
    {
        while (ring.Count > 0 && waiting.TryPeek(out Cut? cut) && ring.IndexAt(cut.Focus) < ring.Count)
        {
            Take(waiting.Dequeue());
        }

        ring.Clear();
    }

    private void Take(Cut cut)
    {
        double focus = ring.IndexAt(cut.Focus);
        const SampleFlaws Spoilt = SampleFlaws.Mended | SampleFlaws.NoVertical | SampleFlaws.Calibration;
        if (focus - LeastAround >= ring.Oldest && focus + LeastAround <= ring.Count && (cut.IsNoise || (ring.FlawsIn((long)focus - Second / 2, (long)focus + Second / 2) & Spoilt) == 0))
        {
            long Index(Timestamp time) => (long)Math.Round(ring.IndexAt(time));
            deliver(cut, ring.Copy(Index(cut.Start), Index(cut.End)));
        }
    }
}
