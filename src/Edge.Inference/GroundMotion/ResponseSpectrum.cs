using Edge.Acquisition.Signal;
using Edge.Acquisition.Timeline;

namespace Edge.Inference.GroundMotion;

internal static class ResponseSpectrum
{
    private const double Damping = 0.05;

    /// <summary>The peak pseudo-acceleration of a 5 % damped oscillator that starts at rest.</summary>
    public static double PseudoAccelerationGal(ReadOnlySpan<float> gal, double periodS)
    {
        // ω² times the oscillator's displacement is the ground acceleration through a resonant two-pole low-pass.
        Biquad oscillator = Biquad.LowPass(1 / periodS, SampleRing.RateHz, q: 1 / (2 * Damping));
        double peak = 0;
        foreach (float sample in gal)
        {
            peak = Math.Max(peak, Math.Abs(oscillator.Next(sample)));
        }

        return peak;
    }
}
