using Edge.Acquisition.Timeline;
using Edge.Inference.Detection;
using Edge.Inference.Runtime;
using Edge.Inference.Tests.Windowed;

namespace Edge.Inference.Tests.Streaming;

public sealed class HindsightTests
{
    [Fact]
    public void The_default_trigger_grows_sure_of_an_earthquake_and_drops_one_that_stops_at_once()
    {
        static double LogOdds(Waveform wave)
        {
            using IDetectorEngine engine = DetectorEngines.Create("stream", new RuntimeOptions());
            return new DetectorBench(engine).Play(wave).Declared[0].Onset.Hindsight.LogOdds;
        }

        Waveform quake = DetectorBench.Simulate(23, DetectorBench.Quake), bump = DetectorBench.Simulate(23);
        for (int c = 0; c < 3; c++)
        {
            quake[c].AsSpan(0, 2020).CopyTo(bump[c]);
        }

        Assert.InRange(LogOdds(quake), 2, 10);
        Assert.InRange(LogOdds(bump), -10, 0);
    }
}
