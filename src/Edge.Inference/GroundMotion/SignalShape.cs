using System.Numerics.Tensors;
using Edge.Acquisition.Timeline;

namespace Edge.Inference.GroundMotion;

/// <summary>What the <see cref="FaultScreen"/> reads from the shape of 3 s of acceleration. No offset affects it.</summary>
internal static class SignalShape
{
    public const int Length = 3 * SampleRing.RateHz;

    private const double Jump = 8, JumpShare = 0.4, DecayedShare = 0.25;

    // The first knock of a volley may be well short of the strongest, but it comes out of silence.
    private const double Leap = 100, LeapShare = 0.1;

    private const double MostCorrelation = 0.95, MostFullness = 0.62;

    /// <summary>Whether the signal jumped to its strength or is dying away.</summary>
    /// <param name="gal">Three axes, one after another.</param>
    public static bool IsImpulsive(ReadOnlySpan<float> gal)
    {
        // The envelope of the change from sample to sample, which no offset disturbs, in bins of 0.05 s.
        const int bin = 5, binsBefore = 5, binsLately = 6;
        Span<float> envelope = stackalloc float[Length / bin], largest = stackalloc float[Length], change = stackalloc float[Length - 1];
        for (int c = 0; c < 3; c++)
        {
            TensorPrimitives.Subtract(gal.Slice(c * Length + 1, Length - 1), gal.Slice(c * Length, Length - 1), change);
            TensorPrimitives.MaxMagnitude(largest[1..], change, largest[1..]);
        }

        for (int i = 0; i < Length; i++)
        {
            envelope[i / bin] = float.MaxNative(envelope[i / bin], Math.Abs(largest[i]));
        }

        float peak = TensorPrimitives.Max<float>(envelope);
        for (int k = binsBefore + 1; k < envelope.Length; k++)
        {
            // One bin is skipped, since a jump may straddle two.
            if (envelope[k] > LeapShare * peak
                && envelope[k] > (envelope[k] > JumpShare * peak ? Jump : Leap) * TensorPrimitives.Max<float>(envelope.Slice(k - 1 - binsBefore, binsBefore)))
            {
                return true;
            }
        }

        return TensorPrimitives.Max<float>(envelope[^binsLately..]) < DecayedShare * peak;
    }

    /// <param name="gal">One axis.</param>
    public static bool IsPeriodic(ReadOnlySpan<float> gal, double swingGal, ReadOnlySpan<float> band)
    {
        // A sine or a square wave spends its time near its extremes; ground motion seldom visits them.
        if (TensorPrimitives.StdDev(gal) > MostFullness * swingGal)
        {
            return true;
        }

        const int length = 60, leastLag = 10, mostLag = 60;
        for (int lag = leastLag; lag <= mostLag; lag++)
        {
            if (TensorPrimitives.CosineSimilarity(band[^length..], band[^(length + lag)..^lag]) > MostCorrelation)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Half the range of the velocity that one axis's waves account for, once a straight line is taken out of them.</summary>
    public static double WaveCmS(ReadOnlySpan<float> gal)
    {
        const double middle = (Length - 1) / 2.0, squares = Length * (Length * Length - 1) / 12.0;
        double mean = TensorPrimitives.Sum(gal) / Length, slope = 0, cmS = 0, lowest = 0, highest = 0;
        for (int i = 0; i < Length; i++)
        {
            slope += (i - middle) * (gal[i] - mean) / squares;
        }

        for (int i = 0; i < Length; i++)
        {
            cmS += (gal[i] - mean - slope * (i - middle)) / SampleRing.RateHz;
            (lowest, highest) = (Math.Min(lowest, cmS), Math.Max(highest, cmS));
        }

        return (highest - lowest) / 2;
    }
}
