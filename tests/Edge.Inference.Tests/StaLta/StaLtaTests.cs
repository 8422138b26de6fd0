using Edge.Acquisition.Simulation;
using Edge.Acquisition.Timeline;
using Edge.Inference.Detection;
using Edge.Inference.StaLta;
using Edge.Inference.Tests.Windowed;

namespace Edge.Inference.Tests.StaLta;

public sealed class StaLtaTests
{
    private static readonly Waveform Wave = DetectorBench.Simulate(40, DetectorBench.Quake);

    [Theory]
    [InlineData(1e-3f, 0)]
    [InlineData(1e8f, 0)]
    [InlineData(1e7f, 500_000)]
    public void It_speaks_within_half_a_second_of_P_whatever_the_gain_and_offset(float gain, float offset)
    {
        (Onset onset, long position) = Play(DetectorBench.Map(Wave, x => gain * x + offset)).Declared[0];

        Assert.InRange(onset.Index, 1990, 2010);
        Assert.InRange(position, 2000, 2050);
    }

    [Fact]
    public void Noise_and_a_flat_line_are_silent()
    {
        Assert.Empty(Play(DetectorBench.Simulate(120)).Declared);
        Assert.Empty(Play(Waveform.Silence(60_000)).Declared);
    }

    [Fact]
    public void It_is_ready_again_for_a_larger_earthquake_in_the_coda() =>
        Assert.Contains(Play(DetectorBench.Simulate(50, new Earthquake(15, 3, 15), new Earthquake(30, 5.5, 15))).SecondsOf(Phase.P), s => Math.Abs(s - 30) < 0.3);

    [Fact]
    public void A_threshold_beyond_the_largest_ratio_silences_it() => Assert.Empty(new DetectorBench(new StaLtaEngine(), threshold: 0.9f).Play(Wave).Declared);

    private static DetectorBench Play(Waveform wave) => new DetectorBench(new StaLtaEngine()).Play(wave);
}
