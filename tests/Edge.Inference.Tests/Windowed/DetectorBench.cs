using Edge.Acquisition.Simulation;
using Edge.Acquisition.Timeline;
using Edge.Inference.Detection;

namespace Edge.Inference.Tests.Windowed;

/// <summary>Feeds one detector a waveform, frame by frame.</summary>
internal sealed class DetectorBench(IDetectorEngine engine, float? threshold = null)
{
    private readonly Detector[] detectors = [Create(engine, threshold)];
    private readonly SampleFlaws[] flaws = new SampleFlaws[SampleRing.FrameLength];

    /// <summary>A clear local earthquake whose P is at 20 s.</summary>
    public static Earthquake Quake { get; } = new(20, 4.5, 35);

    public List<(Onset Onset, long Position)> Declared { get; } = new(64);

    public IEnumerable<double> SecondsOf(Phase phase) => Declared.Where(d => d.Onset.Phase == phase).Select(d => d.Onset.Index / SampleRing.RateHz);

    public static Waveform Simulate(double seconds, params Earthquake[] quakes) => GroundSimulator.Generate(new Scenario(3, quakes) { NoiseMS2 = 2e-5 }, seconds);

    public static Waveform Map(Waveform wave, Func<float, float> change) => new(wave.Start, [.. wave.Z.Select(change)], [.. wave.N.Select(change)], [.. wave.E.Select(change)]);

    public DetectorBench Play(Waveform wave)
    {
        const int Frame = SampleRing.FrameLength;
        for (int at = 0; at + Frame <= wave.Length; at += Frame)
        {
            detectors[0].Ring.Append(new MotionBlock(wave.TimeAt(at), wave.Z.AsSpan(at, Frame), wave.N.AsSpan(at, Frame), wave.E.AsSpan(at, Frame), flaws));
            engine.Step(detectors);
            if (detectors[0].Declared is { } onset)
            {
                Declared.Add((onset, detectors[0].Position));
            }
        }

        return this;
    }

    private static Detector Create(IDetectorEngine engine, float? threshold)
    {
        Detector detector = engine.CreateDetector(new SampleRing(), 0);
        detector.ThresholdOverride = threshold;
        return detector;
    }
}
