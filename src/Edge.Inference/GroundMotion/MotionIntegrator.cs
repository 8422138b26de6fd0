using System.Numerics.Tensors;
using Edge.Acquisition;
using Edge.Acquisition.Signal;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;

namespace Edge.Inference.GroundMotion;

/// <summary>
/// Turns counts into acceleration, velocity and displacement, and remembers the latest frames.
/// Each integration has a causal two-pole Butterworth high-pass at 0.075 Hz, and runs all the time.
/// </summary>
internal sealed class MotionIntegrator(SampleRing ring, SensorGain gain)
{
    public const int HistoryLength = 10 * SampleRing.RateHz;

    public const double CornerHz = 0.075;

    private const int Frame = SampleRing.FrameLength;

    // The offset is the mean so far, and later that of the last 30 s. It needs 2 s before it can be integrated over.
    private const int OffsetFrames = 300;
    private const int WarmUpFrames = 20;

    // Keeps the state of a filter on a flat line out of the subnormal numbers, which are a hundred times slower.
    private const double Tiny = 1e-20;

    private static readonly Biquad AtRest = Integrating(CornerHz);

    private readonly FrameMotion[] history = Bulk.Array<FrameMotion>(HistoryLength / Frame);
    private readonly Axis[] axes = [.. Enumerable.Range(0, 3).Select(c => new Axis(gain.Kind, gain.CentimetresPerCount((Component)c)))];
    private int frames;
    private int newest;
    private long position;

    public FrameMotion Latest => history[newest];

    /// <summary>Takes the frame that ends at this index.</summary>
    public void Step(long end)
    {
        frames = Math.Min(frames + 1, OffsetFrames);
        AxisMotion z = Step(Component.Vertical, end), n = Step(Component.North, end), e = Step(Component.East, end);
        (position, newest) = (end, (newest + 1) % history.Length);
        var peaks = new MotionPeaks(z.Gal, z.CmS, z.Cm, n.Gal, e.Gal, Math.Max(n.CmS, e.CmS), Math.Max(n.Cm, e.Cm));
        history[newest] = new FrameMotion(
            peaks, z.Energy, Math.Max(n.Energy, e.Energy), z.VelocityEnergy, z.DisplacementEnergy,
            z.Energy + n.Energy + e.Energy, z.MeanGal * z.MeanGal + n.MeanGal * n.MeanGal + e.MeanGal * e.MeanGal);
    }

    /// <summary>
    /// A step, a tilt or a spike leaves the integrators ringing for a minute, with a velocity that no recent acceleration
    /// accounts for. Each axis in that state starts again from rest, at its new offset. Not for use in an earthquake.
    /// </summary>
    public void ForgetFault(long end)
    {
        const int Length = 3 * SampleRing.RateHz;
        if (gain.Kind != MotionKind.Acceleration || end % (5 * Frame) != 0 || end - Length < ring.Oldest)
        {
            return;
        }

        Span<float> counts = stackalloc float[Length];
        for (int c = 0; c < 3; c++)
        {
            ring.Read((Component)c, end - Length, counts);
            axes[c].ForgetFault(counts);
        }
    }

    public MotionPeaks Peaks(long start, long end) => Sum(start, end).Peaks;

    /// <summary>The remembered frames that end after <paramref name="start"/>, up to <paramref name="end"/>.</summary>
    public FrameMotion Sum(long start, long end)
    {
        FrameMotion sum = default;
        for (int age = 0; age < history.Length && position - age * Frame > start; age++)
        {
            if (position - age * Frame <= end)
            {
                sum = sum.Plus(history[(newest - age + history.Length) % history.Length]);
            }
        }

        return sum;
    }

    /// <summary>The trapezoid rule and the high-pass in one section: the integrator's pole cancels one of the filter's zeros.</summary>
    public static Biquad Integrating(double cornerHz)
    {
        double k = Math.Tan(Math.PI * cornerHz / SampleRing.RateHz), damping = k / Biquad.ButterworthQ;
        double scale = 1 / (1 + damping + k * k), b = scale / (2 * SampleRing.RateHz);
        return new Biquad(b, 0, -b, 2 * (k * k - 1) * scale, (1 - damping + k * k) * scale);
    }

    private AxisMotion Step(Component component, long end)
    {
        Span<float> samples = stackalloc float[Frame];
        Repairs.ReadFrame(ring, gain, component, end, axes[(int)component].Offset, samples);
        return axes[(int)component].Step(samples, frames);
    }

    private readonly record struct AxisMotion(float Gal, float CmS, float Cm, float Energy, float VelocityEnergy, float DisplacementEnergy, float MeanGal);

    private struct Axis(MotionKind kind, double centimetresPerCount)
    {
        private Biquad velocity, displacement;
        private double offset;
        private double previous;
        private double latestCmS;

        public readonly double Offset => offset;

        public void ForgetFault(ReadOnlySpan<float> counts)
        {
            // Waves of up to 12 s have less velocity than this many seconds of half their acceleration's range.
            const double MostVelocityOverSwingS = 2.5;
            float lowest = float.MaxValue, highest = float.MinValue;
            for (int at = 0; at < counts.Length; at += Frame)
            {
                float mean = TensorPrimitives.Sum(counts.Slice(at, Frame)) / Frame;
                lowest = Math.Min(lowest, mean);
                highest = Math.Max(highest, mean);
            }

            if (latestCmS > MostVelocityOverSwingS * Math.Abs(centimetresPerCount) * (highest - lowest) / 2)
            {
                offset = TensorPrimitives.Sum(counts) / counts.Length;
                velocity = displacement = AtRest;
            }
        }

        public AxisMotion Step(ReadOnlySpan<float> counts, int frames)
        {
            double sum = 0, last = frames == 1 ? counts[0] : previous;
            foreach (float count in counts)
            {
                sum += count;
            }

            offset += (sum / counts.Length - offset) / frames;
            previous = counts[^1];
            if (frames <= WarmUpFrames)
            {
                (velocity, displacement) = (kind == MotionKind.Acceleration ? AtRest : Biquad.HighPass(CornerHz, SampleRing.RateHz), AtRest);
            }

            (Biquad first, Biquad second) = (velocity, displacement);
            double gal = 0, cmS = 0, cm = 0, energy = 0, velocityEnergy = 0, displacementEnergy = 0, meanGal = 0;
            foreach (float count in counts)
            {
                double x = (count - offset) * centimetresPerCount, v = first.Next(x + Tiny), u = second.Next(v + Tiny);
                double a = kind == MotionKind.Acceleration ? x : (count - last) * centimetresPerCount * SampleRing.RateHz;
                (gal, cmS, cm) = (double.MaxNative(gal, Math.Abs(a)), double.MaxNative(cmS, Math.Abs(v)), double.MaxNative(cm, Math.Abs(u)));
                (energy, velocityEnergy, displacementEnergy) = (energy + a * a, velocityEnergy + v * v, displacementEnergy + u * u);
                meanGal += a / Frame;
                last = count;
            }

            (velocity, displacement) = (first, second);
            latestCmS = cmS;
            return new AxisMotion((float)gal, (float)cmS, (float)cm, (float)energy, (float)velocityEnergy, (float)displacementEnergy, (float)meanGal);
        }
    }
}
