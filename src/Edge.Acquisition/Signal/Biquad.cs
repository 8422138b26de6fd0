using System.Runtime.CompilerServices;

namespace Edge.Acquisition.Signal;

/// <summary>A causal second-order section with its state, in transposed direct form II. Keep it in a mutable field.</summary>
internal struct Biquad(double b0, double b1, double b2, double a1, double a2)
{
    /// <summary>The quality factor of a two-pole Butterworth filter.</summary>
    public const double ButterworthQ = 0.7071067811865476;

    private double s1;
    private double s2;

    public static Biquad HighPass(double cornerHz, double rateHz, double q = ButterworthQ)
    {
        (double k, double scale) = Warp(cornerHz, rateHz, q);
        return new Biquad(scale, -2 * scale, scale, 2 * (k * k - 1) * scale, (1 - k / q + k * k) * scale);
    }

    public static Biquad LowPass(double cornerHz, double rateHz, double q = ButterworthQ)
    {
        (double k, double scale) = Warp(cornerHz, rateHz, q);
        double b = k * k * scale;
        return new Biquad(b, 2 * b, b, 2 * (k * k - 1) * scale, (1 - k / q + k * k) * scale);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Next(double x)
    {
        double y = b0 * x + s1;
        s1 = b1 * x - a1 * y + s2;
        s2 = b2 * x - a2 * y;
        return y;
    }

    /// <summary>Filters in place.</summary>
    public void Apply(Span<float> samples)
    {
        Biquad section = this;
        foreach (ref float sample in samples)
        {
            sample = (float)section.Next(sample);
        }

        // On a flat input the state decays into subnormal numbers, which are a hundred times slower.
        bool spent = Math.Abs(section.s1) + Math.Abs(section.s2) < 1e-30;
        (s1, s2) = spent ? (0, 0) : (section.s1, section.s2);
    }

    /// <summary>Takes the state that a constant input would have left, so that an offset makes no transient.</summary>
    public void Settle(double x)
    {
        double y = x * (b0 + b1 + b2) / (1 + a1 + a2);
        s2 = b2 * x - a2 * y;
        s1 = y - b0 * x;
    }

    private static (double K, double Scale) Warp(double cornerHz, double rateHz, double q)
    {
        double k = Math.Tan(Math.PI * cornerHz / rateHz);
        return (k, 1 / (1 + k / q + k * k));
    }
}
