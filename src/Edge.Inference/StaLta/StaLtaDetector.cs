using Edge.Acquisition.Signal;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;
using Edge.Inference.Detection;
using Edge.Inference.Picking;

namespace Edge.Inference.StaLta;

/// <summary>
/// Recursive STA/LTA of the vertical energy from 1 to 15 Hz, with an AIC onset. A ratio r is reported as the
/// probability r / (r + 4), so that thresholds mean the same kind of thing for every detector: 0.5 is a ratio of 4.
/// </summary>
internal sealed class StaLtaDetector(SampleRing ring, long start) : Detector(ring, start)
{
    public const float DefaultThreshold = 0.5f;

    private const int RateHz = SampleRing.RateHz;
    private const double ShortS = 0.5, LongS = 10;
    private const double OnRatio = 4, OffRatio = 1.5;
    private const double LowCornerHz = 1, HighCornerHz = 15;
    private const int WarmUp = 4 * RateHz, Rearm = 2 * RateHz, AicLength = 3 * RateHz;

    // Far below any real energy in any unit. It keeps a flat line from dividing by zero or going subnormal.
    private const double Floor = 1e-60;

    private Biquad highPass = Biquad.HighPass(LowCornerHz, RateHz);
    private Biquad lowPass = Biquad.LowPass(HighCornerHz, RateHz);
    private double shortMean;
    private double longSum;
    private double longWeight;
    private long lastDeclared = start - Rearm;
    private bool triggered;

    public void Step()
    {
        Span<float> frame = stackalloc float[SampleRing.FrameLength];
        long first = TakeFrame();
        Ring.Read(Component.Vertical, first, frame);
        if (first == Start)
        {
            highPass.Settle(frame[0]);
        }

        highPass.Apply(frame);
        lowPass.Apply(frame);
        foreach (double sample in frame)
        {
            double energy = sample * sample + Floor;
            shortMean += (energy - shortMean) / (ShortS * RateHz);
            longSum += (energy - longSum) / (LongS * RateHz);
            longWeight += (1 - longWeight) / (LongS * RateHz);
        }

        // Dividing by the weight so far makes the long average right before it has had its ten seconds.
        double ratio = shortMean * longWeight / longSum;
        Probability = (float)(ratio / (ratio + OnRatio));
        if (Probability < (ThresholdOverride ?? DefaultThreshold))
        {
            triggered &= ratio > OffRatio;
        }
        else if (!triggered && Position - Start >= WarmUp && Position - lastDeclared >= Rearm)
        {
            Declared = new Onset(Phase.P, FindOnset(), Probability);
            (triggered, lastDeclared) = (true, Position);
        }
    }

    private long FindOnset()
    {
        long from = Math.Max(Math.Max(Position - AicLength, lastDeclared), Ring.Oldest);
        Span<float> recent = stackalloc float[(int)(Position - from)];
        Ring.Read(Component.Vertical, from, recent);

        // No low-pass here: its delay would make every onset late.
        Biquad filter = Biquad.HighPass(LowCornerHz, RateHz);
        filter.Settle(recent[0]);
        filter.Apply(recent);
        return from + Aic.Onset(recent);
    }
}
