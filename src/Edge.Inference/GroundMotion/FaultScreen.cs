using System.Numerics.Tensors;
using Edge.Acquisition.Streams;
using Edge.Acquisition.Timeline;

namespace Edge.Inference.GroundMotion;

/// <summary>Why the latest second of a signal is not taken for an earthquake.</summary>
internal enum Doubt
{
    None,
    Calibration,

    /// <summary>A velocity that no recent acceleration accounts for: what a step or a tilt leaves in the integrators.</summary>
    Drift,

    /// <summary>Nothing unpredictable stands above the noise for long enough, or on enough axes.</summary>
    Simple,

    /// <summary>The peaks are far larger than the irregular motion that goes with them.</summary>
    OutOfProportion,

    /// <summary>It began at full strength, or is dying away, as after a knock.</summary>
    Impulsive,
    Periodic,
}

/// <summary>
/// Tells ground motion from instrument faults. It asks for the marks of an earthquake, not those of known faults, so
/// a fault that nobody thought of is also refused. The marks are there from the first weak second of the P wave, so
/// they are usually established before the amplitude calls for an alarm. docs/warning.md says how the limits were chosen.
/// </summary>
internal sealed class FaultScreen(SampleRing ring, SensorGain gain)
{
    /// <summary>The samples whose peaks a verdict vouches for.</summary>
    public const int VouchedLength = SampleRing.RateHz;

    private const int Length = SignalShape.Length;
    private const int BandLength = Length - Innovation.BandLength + 1;

    // Blocks of 0.2 s, each of which must show innovation above the noise.
    private const int Blocks = 4, CautiousBlocks = 8;
    private const double AboveNoise = 2, LeastGal = 0.03;

    // The noise is capped so that a stream which begins in an earthquake does not learn to ignore it.
    private const double UnknownNoiseGal = 0.1, MostNoiseGal = 0.3, FlatGal = 1e-6;
    private const int NoiseMemory = 60;

    // The swing is half the range of the acceleration, so a sine of period T has a velocity of T / 2π times its swing.
    private const double MostPeakOverInnovation = 80, MostVelocityOverInnovationS = 10;
    private const double MostVelocityOverSwingS = 0.45, DriftS = 1.5;

    // A P wave from close by can start as suddenly as a knock, but no knock stays both strong and irregular for 1.2 s.
    private const int SustainedBlocks = 6;
    private const double MostSwingOverSustained = 15;

    // A fault outlasts its 3 s in the window: the integrators ring, and a mass or an amplifier settles. Weak real motion
    // must not vouch for that, so the limits on velocity are tighter for a while after a second of refusals.
    private const int DisturbingFrames = 10, WaryLength = 15 * SampleRing.RateHz;
    private const double WaryVelocityOverInnovationS = 3, WaryVelocityOverWaves = 3, LeastResidueCmS = 0.3;

    private const int SteadyFrames = 5;

    private double noiseGal = UnknownNoiseGal;
    private int noiseBlocks;
    private int periodicFrames, disturbedFrames;
    private long periodicUntil, waryUntil;

    /// <summary>Learns the background from the block that ends here. Call about once a second, between earthquakes.</summary>
    public void Listen(long end)
    {
        const int length = Innovation.BlockLength + Innovation.Context, bandLength = length - Innovation.BandLength + 1;
        if (end - length < ring.Oldest)
        {
            return;
        }

        Span<float> gal = stackalloc float[3 * length], band = stackalloc float[3 * bandLength];
        int axes = Read(end, gal, band);
        if (BlockInnovation(band, bandLength, axes) is > FlatGal and var level)
        {
            noiseBlocks = Math.Min(noiseBlocks + 1, NoiseMemory);
            noiseGal += (Math.Min(level, MostNoiseGal) - noiseGal) / noiseBlocks;
        }
    }

    /// <param name="peaks">Those of the last <see cref="VouchedLength"/> samples.</param>
    /// <param name="cautious">Asks for twice as long a stretch of evidence.</param>
    public Doubt Examine(long end, in MotionPeaks peaks, bool cautious)
    {
        if (ring.FlawsIn(end - Length, end).HasFlag(SampleFlaws.Calibration))
        {
            return Doubt.Calibration;
        }

        if (end - Length < ring.Oldest)
        {
            return Doubt.Simple;
        }

        Span<float> gal = stackalloc float[3 * Length], band = stackalloc float[3 * BandLength];
        int axes = Read(end, gal, band), strongest = 0;
        double swingGal = 0;
        for (int c = 0; c < 3; c++)
        {
            Span<float> axis = gal.Slice(c * Length, Length);
            double swing = (TensorPrimitives.Max<float>(axis) - TensorPrimitives.Min<float>(axis)) / 2;
            (strongest, swingGal) = swing > swingGal ? (c, swing) : (strongest, swingGal);
        }

        // The oldest block must be above the noise, but a P wave outgrows it so fast that the peaks are measured against the others.
        int blocks = cautious || axes < 2 ? CautiousBlocks : Blocks;
        double latelyGal = LeastInnovation(band, axes, 0, blocks - 1), innovationGal = Math.Min(latelyGal, LeastInnovation(band, axes, blocks - 1, blocks));

        // A test signal is least regular as it ends, so one that was steady stays suspect until it has left the window.
        bool periodic = SignalShape.IsPeriodic(gal.Slice(strongest * Length, Length), swingGal, band.Slice(strongest * BandLength, BandLength));
        periodicFrames = periodic ? periodicFrames + 1 : 0;
        periodicUntil = periodicFrames >= SteadyFrames ? end + Length : periodicUntil;

        bool wary = end < waryUntil;
        Doubt doubt = peaks.AnyCmS > DriftS * swingGal || (wary && peaks.AnyCmS > LeastResidueCmS && IsResidue(peaks, gal)) ? Doubt.Drift
            : innovationGal < Math.Max(LeastGal, AboveNoise * noiseGal) ? Doubt.Simple
            : periodic || end < periodicUntil ? Doubt.Periodic
            : IsOutOfProportion(peaks, latelyGal, swingGal) || (wary && peaks.AnyCmS > WaryVelocityOverInnovationS * latelyGal) ? Doubt.OutOfProportion
            : SignalShape.IsImpulsive(gal) && (axes < 2 || swingGal > MostSwingOverSustained * LeastInnovation(band, axes, 0, SustainedBlocks)) ? Doubt.Impulsive
            : Doubt.None;

        // Against a cautious stretch, which reaches back into the noise, every P wave would be a disturbance.
        bool disturbed = doubt == Doubt.Impulsive || (doubt != Doubt.None && IsOutOfProportion(peaks, LeastInnovation(band, axes, 0, Blocks - 1), swingGal));
        disturbedFrames = disturbed ? disturbedFrames + 1 : 0;
        waryUntil = disturbedFrames >= DisturbingFrames ? end + WaryLength : waryUntil;
        return doubt;
    }

    private static bool IsOutOfProportion(in MotionPeaks peaks, double innovationGal, double swingGal) =>
        peaks.AnyGal > MostPeakOverInnovation * innovationGal || peaks.AnyCmS > Math.Min(MostVelocityOverInnovationS * innovationGal, MostVelocityOverSwingS * swingGal);

    /// <summary>Whether the integrators hold far more velocity than the window's waves have. The vertical is allowed half of the horizontals'.</summary>
    private static bool IsResidue(in MotionPeaks peaks, ReadOnlySpan<float> gal)
    {
        double horizontalCmS = Math.Max(SignalShape.WaveCmS(gal.Slice(Length, Length)), SignalShape.WaveCmS(gal[^Length..]));
        return peaks.HorizontalCmS > WaryVelocityOverWaves * horizontalCmS
            || peaks.PvCmS > WaryVelocityOverWaves * Math.Max(SignalShape.WaveCmS(gal[..Length]), horizontalCmS / 2);
    }

    /// <summary>Of the blocks from <paramref name="first"/> up to <paramref name="last"/>, counted back from the newest.</summary>
    private static double LeastInnovation(ReadOnlySpan<float> band, int axes, int first, int last)
    {
        double least = double.MaxValue;
        for (int block = first; block < last; block++)
        {
            least = Math.Min(least, BlockInnovation(band, BandLength - block * Innovation.BlockLength, axes));
        }

        return least;
    }

    /// <summary>The innovation that at least two axes have, or the only one, in the block that ends at an index of each axis's band.</summary>
    private static double BlockInnovation(ReadOnlySpan<float> band, int end, int axes)
    {
        int length = band.Length / 3;
        ReadOnlySpan<float> z = band[..end], n = band.Slice(length, end), e = band.Slice(2 * length, end);
        double a = Innovation.InTime(z), b = Innovation.InTime(n), c = Innovation.InTime(e);
        double largest = Math.Max(a, Math.Max(b, c)), median = Math.Max(Math.Min(a, b), Math.Min(Math.Max(a, b), c));
        return axes < 2 ? largest : Math.Min(median, Innovation.InSpace(z, n, e));
    }

    /// <summary>Fills in each axis's acceleration and its band-passed form, one axis after another.</summary>
    /// <returns>How many axes are measured.</returns>
    private int Read(long end, Span<float> gal, Span<float> band)
    {
        int length = gal.Length / 3, bandLength = band.Length / 3, axes = 0;

        // An axis that fails counts for a while yet, so that its failure is not judged by the easier rule for one axis.
        SampleFlaws always = ring.FlawsIn(end - length, end - length + 1) & ring.FlawsIn(end - 1, end);
        for (int c = 0; c < 3; c++)
        {
            Span<float> axis = gal.Slice(c * length, length);
            ring.Read((Component)c, end - length, axis);
            gain.ToAcceleration((Component)c, axis);
            Innovation.BandPass(axis, band.Slice(c * bandLength, bandLength));
            axes += gain.Measures((Component)c, always) ? 1 : 0;
        }

        return axes;
    }
}
