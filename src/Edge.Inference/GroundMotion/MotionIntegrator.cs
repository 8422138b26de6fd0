using Edge.Acquisition.Signal;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;

namespace Edge.Inference.GroundMotion;

/// <summary>
/// Turns counts into acceleration, velocity and vertical displacement, and remembers the peaks of the latest frames.
/// Each integration has a causal two-pole Butterworth high-pass at 0.075 Hz, and runs all the time.
/// </summary>
internal sealed class MotionIntegrator(SampleRing ring, SensorGain gain)
{
    public const int HistoryLength = 10 * SampleRing.RateHz;

    private const int Frame = SampleRing.FrameLength;
    private const double CornerHz = 0.075;

    // The offset is the mean so far, and later that of the last 30 s. It needs 2 s before it can be integrated over.
    private const int OffsetFrames = 300;
    private const int WarmUpFrames = 20;

    // Keeps the state of a filter on a flat line out of the subnormal numbers, which are a hundred times slower.
    private const double Tiny = 1e-20;

    private static readonly Biquad Integrating = MakeIntegrating();

    private readonly FrameMotion[] history = new FrameMotion[HistoryLength / Frame];
    private readonly Axis[] axes = [.. Enumerable.Range(0, 3).Select(c => new Axis(gain.Kind, gain.CentimetresPerCount((Component)c)))];
    private Biquad displacement = Integrating;
    private int frames;
    private int newest;
    private long position;

    public MotionPeaks Latest => history[newest].Peaks;

    /// <summary>Takes the frame that ends at this index.</summary>
    public void Step(long end)
    {
        Span<float> samples = stackalloc float[Frame];
        Span<float> peakGal = stackalloc float[3], peakCmS = stackalloc float[3];
        frames = Math.Min(frames + 1, OffsetFrames);

        // The vertical comes last, so that its velocity is what remains in the buffer.
        for (int c = 2; c >= 0; c--)
        {
            ring.Read((Component)c, end - Frame, samples);
            (peakGal[c], peakCmS[c]) = axes[c].ToVelocity(samples, frames);
        }

        Biquad filter = displacement;
        double pd = 0, velocityEnergy = 0, displacementEnergy = 0;
        foreach (double v in samples)
        {
            double u = filter.Next(v + Tiny);
            pd = double.MaxNative(pd, Math.Abs(u));
            velocityEnergy += v * v;
            displacementEnergy += u * u;
        }

        (displacement, position, newest) = (filter, end, (newest + 1) % history.Length);
        var peaks = new MotionPeaks(peakGal[0], peakCmS[0], (float)pd, peakGal[1], peakGal[2], Math.Max(peakCmS[1], peakCmS[2]));
        history[newest] = new FrameMotion(peaks, (float)velocityEnergy, (float)displacementEnergy);
    }

    /// <summary>Starts again from rest, at whatever offset the sensor now has. The filters would ring for a minute after a step.</summary>
    public void Reset()
    {
        (frames, displacement) = (0, Integrating);
        Array.Clear(history);
    }

    /// <summary>The peaks of the remembered frames that end after <paramref name="start"/>, up to <paramref name="end"/>.</summary>
    public MotionPeaks Peaks(long start, long end) => Sum(start, end).Peaks;

    /// <summary>τc, the characteristic period of the vertical motion in the same frames.</summary>
    public double PeriodS(long start, long end)
    {
        FrameMotion sum = Sum(start, end);
        return Math.Tau * Math.Sqrt(sum.DisplacementEnergy / sum.VelocityEnergy);
    }

    private FrameMotion Sum(long start, long end)
    {
        FrameMotion sum = default;
        for (int age = 0; age < history.Length && position - age * Frame > start; age++)
        {
            if (position - age * Frame <= end)
            {
                FrameMotion frame = history[(newest - age + history.Length) % history.Length];
                sum = new FrameMotion(sum.Peaks.Max(frame.Peaks), sum.VelocityEnergy + frame.VelocityEnergy, sum.DisplacementEnergy + frame.DisplacementEnergy);
            }
        }

        return sum;
    }

    /// <summary>The trapezoid rule and the high-pass in one section: the integrator's pole cancels one of the filter's zeros.</summary>
    private static Biquad MakeIntegrating()
    {
        double k = Math.Tan(Math.PI * CornerHz / SampleRing.RateHz), damping = k / Biquad.ButterworthQ;
        double scale = 1 / (1 + damping + k * k), b = scale / (2 * SampleRing.RateHz);
        return new Biquad(b, 0, -b, 2 * (k * k - 1) * scale, (1 - damping + k * k) * scale);
    }

    private readonly record struct FrameMotion(MotionPeaks Peaks, float VelocityEnergy, float DisplacementEnergy);

    private struct Axis(MotionKind kind, double centimetresPerCount)
    {
        private Biquad velocity;
        private double offset;
        private double previous;

        /// <summary>Replaces a frame of counts with its velocity, and returns its peaks.</summary>
        public (float Gal, float CmS) ToVelocity(Span<float> samples, int frames)
        {
            double sum = 0, last = previous;
            foreach (float sample in samples)
            {
                sum += sample;
            }

            offset += (sum / samples.Length - offset) / frames;
            previous = samples[^1];
            if (frames <= WarmUpFrames)
            {
                velocity = kind == MotionKind.Acceleration ? Integrating : Biquad.HighPass(CornerHz, SampleRing.RateHz);
                samples.Clear();
                return default;
            }

            Biquad filter = velocity;
            double gal = 0, cmS = 0;
            foreach (ref float sample in samples)
            {
                double x = (sample - offset) * centimetresPerCount, v = filter.Next(x + Tiny);
                double a = kind == MotionKind.Acceleration ? x : (sample - last) * centimetresPerCount * SampleRing.RateHz;
                (gal, cmS) = (double.MaxNative(gal, Math.Abs(a)), double.MaxNative(cmS, Math.Abs(v)));
                (last, sample) = (sample, (float)v);
            }

            velocity = filter;
            return ((float)gal, (float)cmS);
        }
    }
}
