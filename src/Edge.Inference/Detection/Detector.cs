using Edge.Acquisition.Timeline;

namespace Edge.Inference.Detection;

internal enum Phase
{
    P,
    S,
}

/// <param name="Index">An index into the sensor's ring; it may lie between samples.</param>
internal readonly record struct Onset(Phase Phase, double Index, float Probability);

/// <summary>What one model remembers about one sensor's stream. A restarted stream gets a new detector.</summary>
internal abstract class Detector(SampleRing ring, long start)
{
    public SampleRing Ring { get; } = ring;

    /// <summary>The index of the first sample that the detector was given.</summary>
    public long Start { get; } = start;

    /// <summary>The index after the last sample that it has been given.</summary>
    public long Position { get; private set; } = start;

    public bool HasFrame => Position + SampleRing.FrameLength <= Ring.Count;

    /// <summary>Replaces the model's own threshold, for a site that needs another.</summary>
    public float? ThresholdOverride { get; set; }

    /// <summary>The latest frame's P probability.</summary>
    public float Probability { get; protected set; }

    /// <summary>The arrival that the latest frame declared, if any. Each arrival is declared once.</summary>
    public Onset? Declared { get; protected set; }

    /// <summary>Moves on by one frame, and returns the index of that frame's first sample.</summary>
    protected long TakeFrame()
    {
        Declared = null;
        Position += SampleRing.FrameLength;
        return Position - SampleRing.FrameLength;
    }
}

/// <summary>A loaded model with its buffers. It serves many sensors, from one thread.</summary>
internal interface IDetectorEngine : IDisposable
{
    /// <summary>The model's name and version, as messages give it: <c>stream@1</c>.</summary>
    string Model { get; }

    /// <summary>Where it runs: <c>cpu</c>, <c>cuda</c> or <c>tensorrt</c>.</summary>
    string Provider { get; }

    Detector CreateDetector(SampleRing ring, long start);

    /// <summary>Advances each of this engine's detectors by one frame, which each must have.</summary>
    void Step(ReadOnlySpan<Detector> detectors);
}
