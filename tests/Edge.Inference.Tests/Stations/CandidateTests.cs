using Edge.Acquisition.Simulation;
using Edge.Acquisition.Timeline;
using Edge.Inference.Detection;
using Edge.Inference.StaLta;
using Edge.Inference.Stations;

namespace Edge.Inference.Tests.Stations;

public class CandidateTests
{
    private static readonly Waveform Quake = PipelineRig.Ground(80, new Earthquake(45, Magnitude: 4.5, DistanceKm: 20));

    [Fact]
    public void A_promoted_model_is_primed_and_hears_a_P_one_second_later()
    {
        using var always = new PipelineRig().Play(Quake);
        using var rig = new PipelineRig(engine: new StaLtaEngine()).Play(Quake, toS: 43);
        Candidate candidate = rig.Pipeline.Propose(PipelineRig.Shipped());
        candidate.Promote();

        rig.Play(Quake, 43, 44);
        Assert.Equal(CandidateState.Live, candidate.State);
        rig.Play(Quake, 44);

        Assert.Equal(always.Triggers[0].Model, Assert.Single(rig.Triggers).Model);
        Assert.Equal(always.OnsetsS[0], rig.OnsetsS[0], 0.02);
        Assert.Equal(800, rig.Pipeline.Frames);
    }

    [Fact]
    public void A_shadow_is_compared_with_the_live_model_and_says_nothing()
    {
        using var rig = new PipelineRig().Play(Quake, toS: 30);
        Candidate candidate = rig.Pipeline.Propose(PipelineRig.Shipped());

        rig.Play(Quake, 30);

        Assert.Equal((500, 1, 1, 1), (candidate.Frames, candidate.LiveTriggers, candidate.ShadowTriggers, candidate.AgreedTriggers));
        Assert.Single(rig.Triggers);
    }

    [Fact]
    public void No_model_is_swapped_during_an_earthquake()
    {
        using var rig = new PipelineRig().Play(Quake, toS: 46);
        Candidate candidate = rig.Pipeline.Propose(new StaLtaEngine());
        candidate.Promote();

        rig.Play(Quake, 46, 60);
        Assert.Equal(CandidateState.Promoting, candidate.State);
        rig.Play(Quake, 60);
        Assert.Equal(CandidateState.Live, candidate.State);
    }

    [Fact]
    public void A_candidate_that_fails_is_dropped_and_the_live_model_goes_on()
    {
        using var rig = new PipelineRig().Play(Quake, toS: 40);
        var failing = new FailingEngine(afterSteps: 20);
        Candidate candidate = rig.Pipeline.Propose(failing);
        candidate.Promote();

        rig.Play(Quake, 40);

        Assert.Equal(CandidateState.Failed, candidate.State);
        Assert.True(failing.Disposed);
        Assert.Single(rig.Triggers);
    }

    [Fact]
    public void A_live_model_that_fails_just_before_a_P_gives_way_to_a_primed_fallback()
    {
        using var rig = new PipelineRig(new PipelineOptions { Fallback = _ => PipelineRig.Shipped() }, new FailingEngine(afterSteps: 448)).Play(Quake);

        Assert.IsType<ArithmeticException>(rig.Pipeline.Failure);
        Assert.Equal(45, Assert.Single(rig.OnsetsS), 0.15);
    }

    private sealed class FailingEngine(int afterSteps) : IDetectorEngine
    {
        private readonly StaLtaEngine inner = new();
        private int steps;

        public bool Disposed { get; private set; }

        public string Model => "failing";

        public string Provider => "cpu";

        public Detector CreateDetector(SampleRing ring, long start) => inner.CreateDetector(ring, start);

        public void Step(ReadOnlySpan<Detector> detectors) => inner.Step(++steps > afterSteps ? throw new ArithmeticException() : detectors);

        public void Dispose() => Disposed = true;
    }
}
