using System.Numerics.Tensors;
using Edge.Acquisition.Timeline;

namespace Edge.Inference.Windowed;

/// <summary>
/// Takes a window from the ring's 100 Hz to a model's rate with a Lanczos kernel. The whole window is at hand, so
/// unlike the timeline's resampler this one is not causal, and delays nothing.
/// </summary>
internal sealed class WindowResampler
{
    private const int Lobes = 4;

    private readonly double step;
    private readonly int reach;
    private readonly float[] weights;
    private readonly float[] padded;

    public WindowResampler(double rateHz, int samples, int sourceSamples)
    {
        step = SampleRing.RateHz / rateHz;

        // Going down, the kernel is stretched so that it also removes what would alias.
        double stretch = Math.Max(1, step);
        reach = (int)Math.Ceiling(Lobes * stretch);
        weights = new float[samples * 2 * reach];
        padded = new float[sourceSamples + 2 * reach];
        for (int i = 0; i < samples; i++)
        {
            Span<float> kernel = Kernel(i);
            for (int tap = 0; tap < kernel.Length; tap++)
            {
                double x = (tap + 1 - reach - i * step % 1) / stretch;
                kernel[tap] = Math.Abs(x) < Lobes ? (float)(Sinc(x) * Sinc(x / Lobes)) : 0;
            }

            TensorPrimitives.Divide(kernel, TensorPrimitives.Sum(kernel), kernel);
        }
    }

    public void Apply(ReadOnlySpan<float> source, Span<float> destination)
    {
        padded.AsSpan(0, reach).Fill(source[0]);
        source.CopyTo(padded.AsSpan(reach));
        padded.AsSpan(reach + source.Length).Fill(source[^1]);
        for (int i = 0; i < destination.Length; i++)
        {
            destination[i] = TensorPrimitives.Dot(Kernel(i), padded.AsSpan((int)(i * step) + 1, 2 * reach));
        }
    }

    private static double Sinc(double x) => x == 0 ? 1 : Math.Sin(Math.PI * x) / (Math.PI * x);

    private Span<float> Kernel(int sample) => weights.AsSpan(sample * 2 * reach, 2 * reach);
}
