using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Timeline;

/// <summary>What is known to be wrong with a three-component sample.</summary>
[Flags]
internal enum SampleFlaws : byte
{
    None = 0,

    /// <summary>Made up or spliced: a bridged gap, a NaN, a component that comes or goes. No onset here is believed.</summary>
    Mended = 1,
    Calibration = 2,
    Clipped = 4,

    /// <summary>The component is absent or dead, and holds its last value or, on an accelerometer, its level of rest.</summary>
    NoVertical = 8,
    NoNorth = 16,
    NoEast = 32,

    /// <summary>Part of a long bridge, which is used only if no other component has real data. It does not leave the timeline.</summary>
    Filler = 64,

    /// <summary>A fifth or more of the sensor's recent data never came.</summary>
    Patchy = 128,
}

/// <summary>
/// Finite 100 Hz samples of one sensor, in counts less a constant offset for each component. <see cref="Start"/> is
/// the time of the ground motion: the resampler's delay is already taken out.
/// </summary>
internal readonly ref struct MotionBlock(Timestamp start, ReadOnlySpan<float> z, ReadOnlySpan<float> n, ReadOnlySpan<float> e, ReadOnlySpan<SampleFlaws> flaws)
{
    /// <summary>The most samples that a timeline hands over at once.</summary>
    public const int MaxLength = 200;

    public Timestamp Start { get; } = start;

    public ReadOnlySpan<float> Z { get; } = z;

    public ReadOnlySpan<float> N { get; } = n;

    public ReadOnlySpan<float> E { get; } = e;

    public ReadOnlySpan<SampleFlaws> Flaws { get; } = flaws;

    public int Length => Z.Length;
}

/// <summary>Takes a sensor's stream from its timeline.</summary>
internal interface IMotionSink
{
    /// <summary>The next block does not continue the last. Also called before the first block.</summary>
    void Restart();

    void Append(in MotionBlock block);
}
