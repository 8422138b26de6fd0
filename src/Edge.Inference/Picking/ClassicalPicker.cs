using System.Numerics.Tensors;
using Edge.Acquisition.Signal;
using Edge.Acquisition.Timeline;
using Edge.Inference.Messages;

namespace Edge.Inference.Picking;

/// <summary>What can be read from one component above 1 Hz without a model. Indices are into the waveform.</summary>
internal sealed class ClassicalPicker
{
    public const int SamplesBefore = 5 * RateHz;
    public const int SamplesAfter = 2 * RateHz;

    private const int RateHz = SampleRing.RateHz;
    private const int NoiseLength = 2 * RateHz, Guard = RateHz / 10;
    private const double MaxSnr = 1e6;

    private readonly float[] trace;

    /// <summary>Reads the vertical, or a horizontal where the vertical is dead.</summary>
    public ClassicalPicker(Waveform motion)
    {
        HasVertical = Moves(motion.Z);
        trace = [.. HasVertical ? motion.Z : Moves(motion.N) ? motion.N : motion.E];
        Biquad filter = Biquad.HighPass(1, RateHz);
        filter.Settle(trace.FirstOrDefault());
        filter.Apply(trace);
    }

    public bool HasVertical { get; }

    /// <summary>The AIC onset, if it is within half a second of the trial; otherwise the trial.</summary>
    public double Onset(double trial)
    {
        int from = Math.Clamp((int)trial - NoiseLength, 0, trace.Length);
        int onset = from + Aic.Onset(Between(from, trial + 0.4 * RateHz));
        return Math.Abs(onset - trial) <= RateHz / 2 && onset < trial + 0.35 * RateHz ? onset : trial;
    }

    /// <summary>The root mean square of a stretch after the onset, over that of the two seconds before it.</summary>
    public double Snr(double onset, double fromS = 0, double toS = 1)
    {
        double signal = Rms(Between(onset + fromS * RateHz, onset + toS * RateHz));
        return signal > 0 ? Math.Min(MaxSnr, signal / Noise(onset)) : 0;
    }

    /// <summary>The sign of the first swing that leaves the noise, where that swing is clear and at the onset.</summary>
    /// <param name="sigmas">How many times the noise's root mean square the swing must reach.</param>
    public Polarity FirstMotion(double onset, double sigmas = 5)
    {
        double noise = Noise(onset);
        ReadOnlySpan<float> near = Between(onset - 0.05 * RateHz, onset + 0.12 * RateHz);
        int first = 0;
        while (first < near.Length && Math.Abs(near[first]) <= 2.5 * noise)
        {
            first++;
        }

        for (int i = first; HasVertical && i < near.Length && near[i] > 0 == near[first] > 0; i++)
        {
            if (Math.Abs(near[i]) > sigmas * noise)
            {
                return near[i] > 0 ? Polarity.Positive : Polarity.Negative;
            }
        }

        return Polarity.Undecidable;
    }

    private static bool Moves(ReadOnlySpan<float> samples) => !samples.IsEmpty && samples.ContainsAnyExcept(samples[0]);

    private static double Rms(ReadOnlySpan<float> samples) => samples.IsEmpty ? 0 : Math.Sqrt(TensorPrimitives.SumOfSquares(samples) / samples.Length);

    private double Noise(double onset) => Rms(Between(onset - Guard - NoiseLength, onset - Guard));

    private ReadOnlySpan<float> Between(double from, double to) =>
        trace.AsSpan((int)Math.Clamp(from, 0, trace.Length)..(int)Math.Clamp(Math.Max(from, to), 0, trace.Length));
}
