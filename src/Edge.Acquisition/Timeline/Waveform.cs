using Edge.Acquisition.Streams;

namespace Edge.Acquisition.Timeline;

/// <summary>Three components of equal length at 100 Hz. A missing component is constant.</summary>
internal sealed record Waveform(Timestamp Start, float[] Z, float[] N, float[] E)
{
    public int Length => Z.Length;

    /// <summary>The components in the order Z, N, E.</summary>
    public float[] this[int component] => component switch { 0 => Z, 1 => N, _ => E };

    public static Waveform Silence(int length) => new(default, new float[length], new float[length], new float[length]);

    public Timestamp TimeAt(double index) => Start.AddSeconds(index / SampleRing.RateHz);
}
