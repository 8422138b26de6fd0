using System.Numerics.Tensors;

namespace Edge.Inference.GroundMotion;

/// <summary>
/// Measures the part of 0.2 s of acceleration that nothing explains. An earthquake is scattered on its way, so it
/// brings something new in every instant and along every axis. A fault is a simple curve (a constant, a ramp, a sine,
/// a decay) between a few edges, or one signal on all axes, and leaves only the background noise.
/// </summary>
internal static class Innovation
{
    public const int BlockLength = 20;

    /// <summary>The samples that a block needs before its own.</summary>
    public const int Context = 2 * Lag + BandLength - 1;

    /// <summary>The samples that go into one of <see cref="BandPass"/>.</summary>
    public const int BandLength = 2 * Lag;

    private const int Lag = 4;

    /// <summary>
    /// The mean of four samples less that of the four before. It passes about 2 to 15 Hz, which every sensor records,
    /// and has no memory to ring with.
    /// </summary>
    /// <param name="band">Shorter than <paramref name="gal"/> by one less than <see cref="BandLength"/>.</param>
    public static void BandPass(ReadOnlySpan<float> gal, Span<float> band)
    {
        Span<float> rise = stackalloc float[gal.Length - Lag];
        TensorPrimitives.Subtract(gal[Lag..], gal[..^Lag], rise);
        rise[..band.Length].CopyTo(band);
        for (int k = 1; k < Lag; k++)
        {
            TensorPrimitives.Add(band, rise.Slice(k, band.Length), band);
        }

        TensorPrimitives.Multiply(band, 1f / Lag, band);
    }

    /// <summary>The RMS of what a two-term autoregression leaves of the last block.</summary>
    public static double InTime(ReadOnlySpan<float> band)
    {
        ReadOnlySpan<float> now = band[^BlockLength..], before = band[^(BlockLength + Lag)..^Lag], earlier = band[^(BlockLength + 2 * Lag)..^(2 * Lag)];
        Span<float> rest = stackalloc float[BlockLength], second = stackalloc float[BlockLength];
        Remove(now, before, rest);
        Remove(earlier, before, second);
        Remove(rest, second, rest);
        return Rms(rest);
    }

    /// <summary>The RMS of the most that another component has in the last block which the strongest has not.</summary>
    public static double InSpace(ReadOnlySpan<float> a, ReadOnlySpan<float> b, ReadOnlySpan<float> c)
    {
        a = a[^BlockLength..];
        b = b[^BlockLength..];
        c = c[^BlockLength..];
        double rmsA = Rms(a), rmsB = Rms(b), rmsC = Rms(c);
        return rmsA >= rmsB && rmsA >= rmsC ? Beyond(a, b, c) : rmsB >= rmsC ? Beyond(b, a, c) : Beyond(c, a, b);
    }

    private static double Beyond(ReadOnlySpan<float> strongest, ReadOnlySpan<float> one, ReadOnlySpan<float> other)
    {
        Span<float> rest = stackalloc float[BlockLength];
        Remove(one, strongest, rest);
        double first = Rms(rest);
        Remove(other, strongest, rest);
        return Math.Max(first, Rms(rest));
    }

    /// <summary>Takes the least-squares multiple of <paramref name="basis"/> out of a signal.</summary>
    private static void Remove(ReadOnlySpan<float> signal, ReadOnlySpan<float> basis, Span<float> rest)
    {
        float energy = TensorPrimitives.SumOfSquares(basis);
        TensorPrimitives.MultiplyAdd(basis, energy > 1e-20f ? -TensorPrimitives.Dot(signal, basis) / energy : 0, signal, rest);
    }

    private static double Rms(ReadOnlySpan<float> block) => Math.Sqrt(TensorPrimitives.SumOfSquares(block) / block.Length);
}
