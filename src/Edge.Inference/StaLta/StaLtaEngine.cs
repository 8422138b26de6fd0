using Edge.Acquisition.Timeline;
using Edge.Inference.Detection;

namespace Edge.Inference.StaLta;

/// <summary>The classical trigger. It needs no bundle and no ONNX Runtime, so it is also what runs when no model loads.</summary>
internal sealed class StaLtaEngine : IDetectorEngine
{
    public const string Name = "stalta";

    public string Model => $"{Name}@1";

    public string Provider => "cpu";

    public Detector CreateDetector(SampleRing ring, long start) => new StaLtaDetector(ring, start);

    public void Step(ReadOnlySpan<Detector> detectors)
    {
        foreach (Detector detector in detectors)
        {
            ((StaLtaDetector)detector).Step();
        }
    }

    public void Dispose()
    {
    }
}
