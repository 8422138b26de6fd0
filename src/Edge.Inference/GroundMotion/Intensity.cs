using System.Numerics;
using Edge.Acquisition.Timeline;
using MathNet.Numerics.IntegralTransforms;

namespace Edge.Inference.GroundMotion;

/// <summary>The instrumental intensity scales.</summary>
internal static class Intensity
{
    private const int JmaSamples = 3 * SampleRing.RateHz / 10;

    /// <summary>Modified Mercalli intensity after Worden et al. (2012), with ShakeMap's extension below II.</summary>
    public static double MmiFromPgv(double cmS) => Math.Clamp(
        Math.Log10(cmS) switch { < -1.21 and var y => 4.62 + 2.17 * y, < 0.53 and var y => 3.78 + 1.47 * y, var y => 2.89 + 3.16 * y }, 1, 10);

    /// <summary>The product of the JMA's period, high-cut and low-cut filters.</summary>
    public static double JmaGain(double hz)
    {
        double x = hz * hz / 100, low = hz / 0.5;
        double highCut = 1 + x * (0.694 + x * (0.241 + x * (0.0557 + x * (0.009664 + x * (0.00134 + x * 0.000155)))));
        return hz == 0 ? 0 : Math.Sqrt((1 - Math.Exp(-low * low * low)) / (hz * highCut));
    }

    /// <summary>The JMA instrumental intensity, unrounded, of an acceleration in gal that has no offset.</summary>
    public static double Jma(Waveform gal)
    {
        // The filter is real and even, so two components can share one transform as its real and imaginary parts.
        int length = (int)BitOperations.RoundUpToPowerOf2((uint)(gal.Length + SampleRing.RateHz / 2));
        Complex[] horizontal = new Complex[length], vertical = new Complex[length];
        for (int i = 0; i < gal.Length; i++)
        {
            (horizontal[i], vertical[i]) = (new Complex(gal.N[i], gal.E[i]), gal.Z[i]);
        }

        Fourier.Forward(horizontal);
        Fourier.Forward(vertical);
        for (int k = 0; k < length; k++)
        {
            double gain = JmaGain((double)Math.Min(k, length - k) * SampleRing.RateHz / length);
            horizontal[k] *= gain;
            vertical[k] *= gain;
        }

        Fourier.Inverse(horizontal);
        Fourier.Inverse(vertical);
        double[] squares = [.. horizontal.Zip(vertical, (h, z) => h.Real * h.Real + h.Imaginary * h.Imaginary + z.Real * z.Real)];
        Array.Sort(squares);
        return Math.Log10(squares[^JmaSamples]) + 0.94;
    }

    /// <summary>As the JMA reports it: rounded to two decimals, then cut to one. The scale has nothing below 0.</summary>
    public static double RoundJma(double intensity) => Math.Max(0, Math.Floor(Math.Round(intensity * 100, MidpointRounding.AwayFromZero) / 10) / 10);
}
